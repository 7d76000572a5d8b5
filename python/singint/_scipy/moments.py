"""Integrates f times d**power, or that times log(d), near the end from which d is the distance.

For a power near -1, most of the weight lies closer to the end than any float. So f is interpolated
by a Chebyshev series, whose terms have exact integrals under the weight: the moments. The piece
shrinks until the series has converged, and agrees with a ladder of samples that leads to the end.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Array = NDArray[Any]

_TERMS = 24
_LAST_TERMS = 4  # they show what the series lacks, also where every other one vanishes
_SHRINKAGE = 16  # from piece to piece, and from rung to rung
_RUNGS = float(_SHRINKAGE) ** -np.arange(3, 14)  # from just below the nodes down to rounding
_DEEPEST_RUNG = 1e-300  # if the end is at zero
_MAX_PIECES = 24  # then a root of the distance in f has fallen to rounding
_LEAST_ULPS = 2**16  # in a piece, so that its nodes are distinct and off the end
_ROUNDING = 16 * 2.0**-52  # of a series, relative to the largest value


@dataclass
class Piece:
    cut: float
    integral: float
    error: float
    series_error: float  # the part of the error that the nodes show
    end_error: float  # what it would add if the value at the end itself were to be believed


@dataclass
class End:
    f: Callable[[Array], Array]
    place: float
    power: float
    has_logarithm: bool
    rtol: float
    atol: float
    nfev: int = 0

    def integrate(self, width: float, max_evals: float) -> Piece | None:
        """The best piece within a signed `width` of the end, or None if f has no values there."""
        pieces: list[Piece] = []
        for _ in range(_MAX_PIECES):
            piece = self._piece(self.place + width)
            pieces += [piece] if math.isfinite(piece.error) else []
            width /= _SHRINKAGE
            is_least = abs(width) < _LEAST_ULPS * math.ulp(self.place)
            if self.accepts(piece) or is_least or self.nfev >= max_evals:
                break
        return self._best(pieces) if pieces else None

    def accepts(self, piece: Piece) -> bool:
        return piece.error <= self._goal(piece)

    def _goal(self, piece: Piece) -> float:
        return max(self.atol, self.rtol * abs(piece.integral))

    def _best(self, pieces: list[Piece]) -> Piece:
        """If a ladder leaves a converged series, f has a layer at the end, or its formula cancels.

        Only the value at the end itself can tell which.
        """
        best = min(pieces, key=lambda piece: piece.error)
        smooth = next((p for p in pieces if p.series_error <= self._goal(p)), best)
        if smooth.end_error <= self._goal(smooth) and not best.end_error <= self._goal(best):
            return replace(smooth, error=smooth.series_error + smooth.end_error)
        chosen = best if best.end_error <= self._goal(best) else smooth
        if not self.accepts(chosen) and math.isfinite(chosen.end_error):
            chosen.error += chosen.end_error  # f may go on changing below the last rung
        return chosen

    def _piece(self, cut: float) -> Piece:
        width, (nodes, to_series) = cut - self.place, _interpolation()
        deepest = math.copysign(max(math.ulp(self.place), _DEEPEST_RUNG), width)
        rungs = width * _RUNGS
        offsets = np.r_[width * nodes, rungs[np.abs(rungs) > abs(deepest)], deepest, 0]
        x = self.place + offsets
        values, shares = self.f(x), (x - self.place) / width
        self.nfev += x.size

        series = to_series @ values[:_TERMS]
        # Far from zero, rounding has moved the nodes.
        moved = values[:_TERMS] - chebyshev.chebval(2 * shares[:_TERMS] - 1, series)
        series += to_series @ moved
        plain, logarithmic = _moments(self.power + 1)
        moments = logarithmic + math.log(abs(width)) * plain if self.has_logarithm else plain
        integral = np.float64(abs(width)) ** (self.power + 1) * (series @ moments)

        rounding = _ROUNDING * np.max(np.abs(values[:_TERMS]))
        lacking = 2 * np.sum(np.abs(series[-_LAST_TERMS:]))
        whole = self._mass(np.abs(width))
        series_error = max(lacking, rounding) * whole
        misses = np.abs(chebyshev.chebval(2 * shares[_TERMS:] - 1, series) - values[_TERMS:])
        # A rung answers for the weight between its neighbours. One without a value drops out.
        has_value = np.isfinite(misses[:-1])
        masses = self._mass(abs(width) * np.r_[shares[0], shares[_TERMS:-1][has_value]])
        masses = np.r_[masses, 0]
        ladder_error = misses[:-1][has_value] @ (masses[:-2] - masses[2:])
        errors = series_error + ladder_error, series_error, misses[-1] * whole
        return Piece(cut, float(integral), *map(float, errors))

    def _mass(self, distance: Any) -> Any:
        """A bound on the integral of the size of the weight, up to a distance from the end."""
        p = self.power + 1
        if not self.has_logarithm:
            return distance**p / p
        return distance**p / p * (np.abs(np.log(distance)) + 1 / p)


@functools.cache
def _interpolation() -> tuple[Array, Array]:
    """Rising nodes inside (0, 1), since f owes no value at the end; and the way to their series."""
    angles = np.pi * (np.arange(_TERMS, 0, -1) - 0.5) / _TERMS
    to_series = 2 / _TERMS * np.cos(np.outer(np.arange(_TERMS), angles))
    to_series[0] /= 2
    return np.cos(angles / 2) ** 2, to_series


@functools.lru_cache
def _moments(p: float) -> tuple[Array, Array]:
    """The integrals over (0, 1) of T_n(2t - 1) t**(p - 1), and their derivatives by p.

    Integrate T_n + T_(n-1) = t d/dt (T_n / n - T_(n-1) / (n - 1)) by parts to get the recurrence.
    """
    plain = [1 / p, 2 / (p + 1) - 1 / p]
    logarithmic = [-1 / p**2, 1 / p**2 - 2 / (p + 1) ** 2]
    for n in range(2, _TERMS):
        scale = n / ((n - 1) * (n + p))
        plain.append(-scale * (1 / n + (n - 1 - p) * plain[-1]))
        carried = plain[-2] - (n - 1 - p) * logarithmic[-1]
        logarithmic.append(scale * carried - plain[-1] / (n + p))
    return np.array(plain), np.array(logarithmic)
