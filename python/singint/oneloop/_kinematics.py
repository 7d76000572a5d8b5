"""Makes and checks the matrix S, on which a one-loop integral depends."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

_METRIC = np.array([1.0, -1.0, -1.0, -1.0])
# Input may have been through a phase-space generator, or a file with a dozen digits.
_INPUT_ROUNDING = 1e-10
# Beyond this condition number, less than two digits of a solution survive rounding.
_SINGULAR_CONDITION = 1e14


def cayley_matrix(masses: ArrayLike, momenta: ArrayLike) -> Array:
    """Return ``S[i, j] = m[i]**2 + m[j]**2 - (r[i] - r[j])**2``, with ``r[i] = p[0] + ... + p[i]``.

    Parameters
    ----------
    masses : array_like, shape (N,)
        The positive masses in the loop. Propagator ``i`` is ``(k + r[i])**2 - m[i]**2 + i0``.
    momenta : array_like, shape (N, 4)
        The external momenta ``(E, px, py, pz)``, all incoming, so that they sum to zero.
    """
    m, p = _real_array(masses, "masses"), _real_array(momenta, "momenta")
    if m.ndim != 1 or m.size == 0 or p.shape != (m.size, 4):
        raise ValueError(
            f"N masses need N momenta of 4 components, but the shapes are {m.shape} and {p.shape}"
        )
    if (m < 0).any():
        raise ValueError(f"a mass cannot be negative, but the masses are {m.tolist()}")
    _refuse_massless(m)
    r = np.cumsum(p, axis=0)
    if abs(r[-1]).max() > _INPUT_ROUNDING * abs(p).max():
        raise ValueError(
            f"the momenta must sum to zero, but sum to {r[-1].tolist()}; negate the outgoing ones"
        )
    matrix: Array = m[:, None] ** 2 + m**2 - (r[:, None] - r) ** 2 @ _METRIC
    return matrix


def checked_matrix(matrix: ArrayLike, size: int) -> Array:
    s = _real_array(matrix, "S")
    if s.shape != (size, size):
        raise ValueError(f"S must be {size} by {size}, but has the shape {s.shape}")
    asymmetry = abs(s - s.T)
    if asymmetry.max() > _INPUT_ROUNDING * abs(s).max():
        i, j = divmod(int(asymmetry.argmax()), size)
        raise ValueError(
            f"S must be symmetric, but S[{i}, {j}] is {s[i, j]} and S[{j}, {i}] is {s[j, i]}"
        )
    if (s.diagonal() < 0).any():
        raise ValueError("the diagonal of S holds twice the squared masses, and cannot be negative")
    _refuse_massless(s.diagonal())
    s = np.ascontiguousarray((s + s.T) / 2)
    if inverse(s) is None:
        raise singular("S")
    return s


def inverse(s: Array) -> Array | None:
    """Invert a matrix, or each of a stack. Return None if any is singular."""
    try:
        result: Array = np.linalg.inv(s).astype(float, copy=False)
    except np.linalg.LinAlgError:
        return None
    # Skeel's condition number, which light masses beside large invariants do not inflate.
    return result if (abs(result) @ abs(s)).max() < _SINGULAR_CONDITION else None


def singular(name: str) -> ValueError:
    return ValueError(
        f"{name} is singular: the kinematics are degenerate, or lie on a Landau singularity"
    )


def count_thresholds(s: Array) -> int:
    """How many pairs of propagators can be on shell together."""
    scales = np.sqrt(s.diagonal())
    return int(np.count_nonzero(s < -scales * scales[:, None])) // 2


def _refuse_massless(masses: Array) -> None:
    if not masses.all():
        raise ValueError(
            f"propagator {masses.argmin()} is massless; every mass in the loop must be positive"
        )


def _real_array(values: Any, name: str) -> Array:
    try:
        array = np.asarray(values)
        if array.dtype.kind in "iufO":
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if array.dtype != float:
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite")
    return array
