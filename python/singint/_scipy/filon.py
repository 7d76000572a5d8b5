"""Filon's method: integrates f(x) exp(iwx) at a cost that hardly depends on the frequency w.

1. Survey the range, since the nodes of a long panel would let a pulse slip between them.
2. Cut it around spikes, and into panels that grow geometrically from its point nearest to zero.
3. Interpolate f on each panel by a Chebyshev series. Halve the panels where that is too coarse, or
   misses an earlier sample.
4. Integrate each series times the wave exactly.

The stretch at that point, and any panel still rough at a few cycles, is left to the caller.
"""

import functools
import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev, legendre
from numpy.typing import NDArray

from .survey import Survey

Array = NDArray[Any]

_DEGREE = 32
_GROWTH = 8  # from panel to panel; on such a one, the series of a power of x gives ten digits
_FAR = 1e8  # an infinite range is followed to so many units, or cycles if they are longer
_FALL = 0.9  # over the last panel, or f is not taken to die out
_FEW_CYCLES = 2
_MANY_RADIANS = 100  # in half a panel. From here on, integration by parts is stable.
_GAUSS_POINTS = 128  # exact to rounding for the series times fewer radians than that
_EPSILON = 2.0**-52
_ROUNDING = 16 * _EPSILON  # of a coefficient, relative to the largest value
_SURVEY_SHARE = 1 / 3  # of a ceiling that the caller has set
_CONTRADICTS = 64  # times what a series admits to lack. A smaller miss may be its own rounding.


@dataclass
class Sum:
    integral: complex
    error: float
    left_over: list[tuple[float, float]]
    spikes: Array


class Filon:
    """It takes no more than `patience` evaluations for its panels, and `max_evals` in all."""

    def __init__(
        self, f: Callable[[Array], Array], frequency: float, patience: int, max_evals: float
    ) -> None:
        self._survey, self._frequency = Survey(f), frequency
        self._patience, self._max_evals = patience, max_evals
        self._shortest = _FEW_CYCLES * math.tau / abs(frequency)

    @property
    def nfev(self) -> int:
        return self._survey.nfev

    def integrate(
        self, low: float, high: float, hints: Array, rtol: float, atol: float
    ) -> Sum | None:
        """Returns None if f is too rough, is undefined on a stretch, or does not die out."""
        origin = min(max(0.0, low), high)
        left, right = self._cuts(origin, low), self._cuts(origin, high)
        is_infinite = math.isinf(low) or math.isinf(high)
        spikes = self._survey.cover(
            left[-1], right[-1], origin if is_infinite else None, _SURVEY_SHARE * self._max_evals
        )
        hints = np.r_[hints, spikes]
        self._max_evals = min(self._max_evals, self.nfev + self._patience)
        left = sorted({*left, *hints[(left[-1] < hints) & (hints < left[0])]}, reverse=True)
        right = sorted({*right, *hints[(right[0] < hints) & (hints < right[-1])]})
        pairs = [*itertools.pairwise(left[::-1]), *itertools.pairwise(right)]
        panels = np.array(pairs).reshape(-1, 2)
        if is_infinite:
            is_empty = self._survey.finds_nothing(panels, origin)
            panels = panels[~is_empty | np.isin(panels, hints).any(axis=1)]
        # The ends that stand for infinity. NaN equals no end.
        far = [
            left[-1] if math.isinf(low) else math.nan,
            right[-1] if math.isinf(high) else math.nan,
        ]
        left_over = [(left[0], right[0])]
        done, integrals, errors = np.empty((0, 2)), np.empty(0, complex), np.empty(0)
        floors = np.empty(0)
        is_first = True
        while len(panels):
            values, is_first = self._sample(panels, far, is_first), False
            if values is None:
                return None
            new = (panels, *self._rule(panels, values, panels == far))
            old = (done, integrals, errors, floors)
            done, integrals, errors, floors = map(np.concatenate, zip(old, new, strict=True))
            goal = max(atol, rtol * abs(np.nansum(integrals)))
            is_coarse = ~(errors <= np.maximum(goal / len(errors), floors))
            coarse = done[is_coarse]
            done, integrals, errors, floors = (
                a[~is_coarse] for a in (done, integrals, errors, floors)
            )
            is_short = coarse[:, 1] - coarse[:, 0] <= self._shortest
            left_over += map(tuple, coarse[is_short].tolist())
            starts, ends = coarse[~is_short].T
            middles = self._off_zeros(starts / 2 + ends / 2)
            panels = np.concatenate([np.c_[starts, middles], np.c_[middles, ends]])
        return Sum(complex(integrals.sum()), float(errors.sum()), left_over, spikes)

    def _off_zeros(self, cuts: Any) -> Any:
        """Put cuts midway between the zeros of sine and cosine, which would hide a jump nearby."""
        quarter = math.pi / 2 / abs(self._frequency)
        return cuts + (quarter / 2 - cuts % quarter)

    def _cuts(self, origin: float, end: float) -> list[float]:
        reach = abs(end - origin)
        if math.isinf(end):
            reach = _FAR * max(1, abs(origin), self._shortest)
        cuts, distance = [], max(self._shortest, 1024 * _EPSILON * abs(origin))
        while 2 * distance < reach:
            cuts.append(float(self._off_zeros(origin + math.copysign(distance, end - origin))))
            distance *= _GROWTH
        return [*cuts, origin + math.copysign(reach, end) if math.isinf(end) else end]

    def _sample(self, panels: Array, far: list[float], is_first: bool) -> Array | None:
        if self.nfev + len(panels) * (_DEGREE + 1) > self._max_evals:
            return None
        share = (1 + _tables().nodes) / 2
        x = panels[:, :1] * (1 - share) + panels[:, 1:] * share
        values = self._survey.sample(x)
        if np.any(np.sum(~np.isfinite(values), axis=1) > 1):
            return None
        ends = np.abs(values[:, [0, -1]])
        if is_first and not np.all((ends <= _FALL * ends[:, ::-1])[panels == far]):
            return None
        return values

    def _misses(self, panels: Array, series: Array) -> Array:
        """How far each series is from the samples in its panel."""
        owners, index = self._survey.within(panels)
        low, high = panels[owners].T
        t = 2 * (self._survey.x[index] - low) / (high - low) - 1
        fitted = chebyshev.chebval(t, series[owners].T, tensor=False)
        misses = np.zeros(len(panels))
        np.maximum.at(misses, owners, np.abs(fitted - self._survey.values[index]))
        return misses

    def _rule(self, panels: Array, values: Array, is_far: Array) -> tuple[Array, Array, Array]:
        """The integral of each panel, its error, and the part of that which is due to rounding."""
        tables, w = _tables(), self._frequency
        half = (panels[:, 1] - panels[:, 0]) / 2
        series = values @ tables.to_series
        is_long = abs(w) * half >= _MANY_RADIANS
        waves = np.exp(1j * w * panels)

        # By parts, the antiderivative is exp(iwx) / (iw) times the sum of (i / w)^k f^(k)(x).
        # At infinity it is zero. Neighbours share the wave at their cut, so its rounding cancels.
        powers = (1j / np.where(is_long, w * half, 1))[:, None] ** np.arange(_DEGREE + 1)
        sums = np.stack(
            [np.sum(series @ table * powers, axis=1) for table in tables.derivatives], 1
        )
        ends = np.where(is_far, 0, sums * waves / (1j * w))
        integrals = ends[:, 1] - ends[:, 0]
        short = ~is_long
        inner = np.exp(1j * w * half[short, None] * (1 + tables.gauss_nodes))
        by_gauss = np.sum(series[short] @ tables.to_gauss * inner, axis=1)
        integrals[short] = half[short] * waves[short, 0] * by_gauss

        # What the series lacks may resonate with the wave, so it counts over the whole width.
        size = np.max(np.abs(values), axis=1)
        lacking = 2 * np.max(np.abs(series[:, -4:]), axis=1)
        misses = self._misses(panels, series)
        lacking = np.where(misses > _CONTRADICTS * (lacking + _ROUNDING * size), misses, lacking)
        truncation = np.where(lacking <= _ROUNDING * size, 0, 2 * half * lacking)
        phase = _EPSILON * np.max(np.abs(np.where(is_far, 0, panels * values[:, [0, -1]])), axis=1)
        rounding = _ROUNDING * size * np.minimum(2 * half, 2 * _MANY_RADIANS / abs(w)) + phase
        return integrals, truncation + rounding, np.where(np.isfinite(size), rounding, np.nan)


@dataclass
class _Tables:
    nodes: Array
    to_series: Array
    derivatives: tuple[Array, Array]  # [n, k] is the k-th of T_n, at -1 and at 1
    gauss_nodes: Array
    to_gauss: Array  # from a series to its weighted values at those nodes


@functools.cache
def _tables() -> _Tables:
    n = np.arange(_DEGREE + 1)
    halved_ends = np.where((n == 0) | (n == _DEGREE), 0.5, 1)
    angles = np.pi * (np.outer(_DEGREE - n, n) % (2 * _DEGREE)) / _DEGREE
    to_series = 2 / _DEGREE * np.outer(halved_ends, halved_ends) * np.cos(angles)
    steps = (n[:, None] ** 2 - n[:-1] ** 2) / (2 * n[:-1] + 1)
    at_one = np.cumprod(np.c_[np.ones(n.size), steps], axis=1)
    derivatives = (-1.0) ** np.add.outer(n, n) * at_one, at_one
    gauss_nodes, gauss_weights = legendre.leggauss(_GAUSS_POINTS)
    to_gauss = chebyshev.chebvander(gauss_nodes, _DEGREE).T * gauss_weights
    return _Tables(np.cos(angles[:, 1]), to_series, derivatives, gauss_nodes, to_gauss)
