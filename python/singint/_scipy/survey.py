"""Samples a range as finely as an ordinary run would, for a rule whose nodes lie wider apart."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# About the gaps of an ordinary run: a share of a finite range, or else of the distance.
_FINITE_GAP, _INFINITE_GAP = 1 / 192, 1 / 14
_GAP_WITHIN_UNIT = 1 / 4  # Filon's panels are fine enough there. This only tells if all is zero.
_DENSITIES = (1, 4, 16, 64)  # while all is zero. The last finds a thousandth of the distance.
# The flank of a pulse may be far below any tolerance, but it towers over the samples around it.
_SPIKE_RATIO, _SPIKE_REACH = 1e3, 4


class Survey:
    """Holds every finite sample of f, in the order of x."""

    def __init__(self, f: Callable[[Array], Array]) -> None:
        self._f = f
        self.x, self.values = np.empty(0), np.empty(0)
        self.nfev = 0

    def sample(self, x: Array) -> Array:
        distinct, index = np.unique(x.ravel(), return_inverse=True)
        self.nfev += distinct.size
        values = self._f(distinct).reshape(distinct.shape)
        is_finite = np.isfinite(values)
        places = np.searchsorted(self.x, distinct[is_finite])
        self.x = np.insert(self.x, places, distinct[is_finite])
        self.values = np.insert(self.values, places, values[is_finite])
        return values[index].reshape(x.shape)

    def cover(self, low: float, high: float, origin: float | None, max_evals: float) -> Array:
        """Return the points that enclose the spikes. An infinite range has an `origin`."""
        for density in _DENSITIES:
            x = _grid(low, high, origin, density)
            if density > 1 and self.nfev + x.size > max_evals:
                break
            x = x[:: max(1, math.ceil(x.size / max_evals))]
            sizes = np.abs(self.sample(x))
            if sizes.any():
                return x[_is_near_spike(sizes)]
        return np.empty(0)

    def finds_nothing(self, panels: Array, origin: float) -> Array:
        """Which panels lie beyond the unit, and have only zeros in and next to them."""
        live = np.r_[0, np.cumsum(self.values != 0)]
        starts, ends = np.searchsorted(self.x, panels.T)
        is_zero = live[np.maximum(starts - 1, 0)] == live[np.minimum(ends + 1, self.x.size)]
        return np.asarray(is_zero & (starts < ends) & (np.abs(panels - origin).min(axis=1) >= 1))

    def within(self, panels: Array) -> tuple[Array, Array]:
        """For each sample strictly inside a panel, the index of the panel and its own."""
        starts = np.searchsorted(self.x, panels[:, 0], "right")
        counts = np.maximum(np.searchsorted(self.x, panels[:, 1]) - starts, 0)
        owners = np.repeat(np.arange(len(panels)), counts)
        return owners, np.arange(owners.size) + (starts - counts.cumsum() + counts)[owners]


def _grid(low: float, high: float, origin: float | None, density: int) -> Array:
    if origin is None:
        return np.linspace(low, high, round(density / _FINITE_GAP) + 1)
    reach = max(high - origin, origin - low)
    near = np.arange(0, 1, _GAP_WITHIN_UNIT / density**2)  # which soon catches up with the rest
    distances = np.r_[near, np.exp(np.arange(0, math.log(reach), _INFINITE_GAP / density))]
    x = np.unique(np.r_[origin - distances, origin + distances])
    return x[(low <= x) & (x <= high)]


def _is_near_spike(sizes: Array) -> Array:
    padded = np.pad(sizes, _SPIKE_REACH)

    def shifted(by: int) -> Array:
        return padded[_SPIKE_REACH + by :][: sizes.size]

    is_spike = sizes >= np.maximum(shifted(-1), shifted(1))
    is_spike &= sizes > _SPIKE_RATIO * np.maximum(shifted(-_SPIKE_REACH), shifted(_SPIKE_REACH))
    is_spike[[0, -1]] = False  # the ends are cuts already
    return np.asarray(is_spike | np.roll(is_spike, 1) | np.roll(is_spike, -1))
