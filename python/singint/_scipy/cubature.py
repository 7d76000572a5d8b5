"""cubature, whose integrand takes a point in each row of one array."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._integrand.foreign import plain
from .._integrate import Points
from .._parallel.workers import count_cores
from .conventions import LEAST_CEILING, RULE_POINTS, as_args, for_scipy, solve_array, warned_pair

_RULES = ("gauss-kronrod", "gk21", "gk15", "genz-malik")
_DEFAULT_SUBDIVISIONS = 10000


@dataclass
class CubatureRegion:
    """A box with its share of the integral."""

    estimate: NDArray[Any]
    error: NDArray[np.float64]
    a: NDArray[np.float64]
    b: NDArray[np.float64]


@dataclass
class CubatureResult:
    """What `cubature` returns. `regions` holds the whole box as one region."""

    estimate: NDArray[Any]
    error: NDArray[np.float64]
    status: str
    regions: list[CubatureRegion]
    subdivisions: int
    atol: float
    rtol: float


def cubature(
    f: Callable[..., ArrayLike],
    a: ArrayLike,
    b: ArrayLike,
    *,
    rule: Any = "gk21",
    rtol: float = 1e-8,
    atol: float = 0,
    max_subdivisions: int | None = _DEFAULT_SUBDIVISIONS,
    args: Any = (),
    workers: Any = 1,
    points: Points | None = None,
) -> CubatureResult:
    """Integrate ``f(x, *args)``, with a point in each row of x, like `scipy.integrate.cubature`.

    singint chooses its own rules, so `rule` is only checked.
    """
    corners = [np.asarray(plain(corner, "a limit")) for corner in (a, b)]
    lower, upper = (corner.astype(float) for corner in corners)
    if lower.ndim != 1 or lower.shape != upper.shape or not lower.size:
        raise ValueError("a and b must be nonempty 1-D arrays of one length")
    if isinstance(rule, str) and rule not in _RULES:
        raise ValueError(f"unknown rule {rule}")
    ceiling = None
    if max_subdivisions is not None and max_subdivisions < _DEFAULT_SUBDIVISIONS:
        regions = 1 + 2**lower.size * max_subdivisions
        ceiling = max(RULE_POINTS**lower.size * regions, LEAST_CEILING)
    mapper = workers if callable(workers) else None
    on_rows = functools.partial(_on_rows, functools.partial(_call, f, as_args(args)), mapper)
    bounds = list(zip(lower, upper, strict=True))
    result = solve_array(
        for_scipy(on_rows, bounds, points),
        bounds,
        rtol=rtol,
        atol=atol,
        max_evals=ceiling,
        points=points,
        vectorized=True,
        workers=1 if mapper else workers,
    )
    estimate, error = (np.asarray(number)[()] for number in warned_pair(result))
    if np.result_type(*corners) == np.float32:
        single = estimate.astype(np.complex64 if np.iscomplexobj(estimate) else np.float32)
        estimate, error = single, (error + abs(estimate - single)).astype(np.float32)
    status = "converged" if result.success else "not_converged"
    whole = CubatureRegion(estimate, error, lower, upper)
    return CubatureResult(estimate, error, status, [whole], 0, atol, rtol)


def _call(f: Callable[..., ArrayLike], args: tuple[Any, ...], x: NDArray[Any]) -> NDArray[Any]:
    values = np.asarray(plain(f(x, *args), "a value of f"))
    if values.shape[:1] != x.shape[:1]:
        raise ValueError(
            f"f returned the shape {values.shape} for {len(x)} points; "
            "the first axis must run over the points"
        )
    return values


def _on_rows(f: Callable[[Any], NDArray[Any]], mapper: Any, *variables: Any) -> NDArray[Any]:
    x = np.stack(variables[::-1], axis=-1)
    if mapper is None:
        return np.moveaxis(f(x), 0, -1)
    parts = np.array_split(x, min(count_cores(), max(len(x), 1)))
    return np.moveaxis(np.concatenate(list(mapper(f, parts))), 0, -1)
