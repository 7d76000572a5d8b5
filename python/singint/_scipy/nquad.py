"""Translates SciPy's ranges and options, which list the innermost variable first."""

import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from .._integrate import solve
from .._options import real_number
from .._result import Result, Status
from .conventions import (
    DEFAULT_LIMIT,
    DEFAULT_TOLERANCE,
    LEAST_EPSREL,
    Options,
    evaluation_ceiling,
    flat_points,
    for_scipy,
    judged,
    meets_tolerance,
    solve_real,
    tolerances,
    total,
)
from .weights import weighted

_INNER_SHARE = 0.1  # of the tolerance, so that inner errors do not look like structure
# The costs of the levels multiply. So they have the resolution of one run in several dimensions,
# and spend nothing on trying arrays.
_AS_ONE_OF_MANY: Options = {"resolution": 1 / 8, "vectorized": False}
# SciPy's nested rules report errors well within their tolerance, and programs test for that.
_AIMED_SHARE = 0.5
_OPTIONS = {"epsabs", "epsrel", "limit", "points", "weight", "wvar", "wopts", "maxp1", "limlst"}
_INNER_FAILURE = "The inner integrals miss the tolerance."


def over_box(func: Any, bounds: list[Any], args: tuple[Any, ...], opts: list[Options]) -> Result:
    """Integrate in one run. Only `bounds` is in singint's order."""
    options = _run_options(opts)
    if len(bounds) < 2:
        return solve_real(func, bounds, args, options)
    aim = {name: _AIMED_SHARE * options[name] for name in ("rtol", "atol")}
    result = solve_real(func, bounds, args, options | aim)
    if result.status == Status.ROUNDOFF and meets_tolerance(result, options):
        result.status, result.message = Status.SUCCESS, "The tolerance was met."
    return result


def over_ranges(
    func: Any, ranges: list[Any], args: tuple[Any, ...], opts: list[Any], is_inner: bool = False
) -> Result:
    """Integrate in one run, or in nested ones where options vary or there is a weight."""
    if opts and callable(opts[-1]):
        opts = [*opts[:-1], opts[-1](*args)]
    apart = [i for i, opt in enumerate(opts) if callable(opt) or opt.get("weight") is not None]
    if apart and apart[-1] == len(ranges) - 1:
        return _weighted(func, ranges, args, opts)
    if apart:
        return _nested(func, ranges, args, opts, apart[-1] + 1)
    if is_inner and len(ranges) == 1:
        return _between_points(func, _bounds(ranges, args)[0], args, opts[0])
    return over_box(func, _bounds(ranges, args), args, opts)


def _run_options(opts: list[Options]) -> Options:
    hints = []
    for level, opt in enumerate(opts):
        if unknown := opt.keys() - _OPTIONS:
            raise TypeError(f"opts has the unknown key {unknown.pop()!r}")
        points = flat_points(opt.get("points"))
        for point in () if points is None else points.tolist():
            hints.append([point if i == level else None for i in reversed(range(len(opts)))])
    rtol, atol = tolerances(_tightest(opts, "epsabs"), _tightest(opts, "epsrel"))
    ceiling = evaluation_ceiling([opt.get("limit", DEFAULT_LIMIT) for opt in opts] or [1])
    return {"rtol": rtol, "atol": atol, "max_evals": ceiling, "points": hints or None}


def _tightest(opts: list[Options], name: str) -> float:
    return float(min((opt.get(name, DEFAULT_TOLERANCE) for opt in opts), default=DEFAULT_TOLERANCE))


def _bounds(ranges: list[Any], args: tuple[Any, ...]) -> list[Any]:
    def side(pair: Callable[..., Any], index: int) -> Callable[..., Any]:
        return lambda *outer: pair(*reversed(outer), *args)[index]

    return [
        pair if not callable(pair) else (side(pair, 0), side(pair, 1)) if axis else pair(*args)
        for axis, pair in enumerate(reversed(ranges))
    ]


class _Inner:
    """The integral over the first ranges, as a function of the other variables."""

    def __init__(self, func: Any, ranges: list[Any], opts: list[Any]) -> None:
        self._func, self._ranges = func, ranges
        self._opts = [_tightened(opt) for opt in opts]
        self.nfev = 0

    def __call__(self, *arguments: Any) -> complex:
        """Return the value, and as imaginary part the value plus its error, to integrate both.

        The error alone is rough, and would be refined for its own sake.
        """
        result = over_ranges(self._func, self._ranges, arguments, self._opts, is_inner=True)
        self.nfev += result.nfev
        return complex(result.integral, result.integral + result.error)


def _tightened(opt: Any) -> Any:
    if callable(opt):
        return lambda *arguments: _tightened(opt(*arguments))
    epsabs, epsrel = (_INNER_SHARE * _tightest([opt], name) for name in ("epsabs", "epsrel"))
    return opt | {"epsabs": epsabs, "epsrel": max(epsrel, LEAST_EPSREL)}


def _between_points(func: Any, pair: Any, args: tuple[Any, ...], opt: Options) -> Result:
    """One of many lines, cut at its points: a search around each would cost five times as much."""
    options = _run_options([opt]) | _AS_ONE_OF_MANY
    a, b = (real_number(limit, "a limit") for limit in pair)
    cuts = sorted(
        {p for (p,) in options["points"] or () if min(a, b) < p < max(a, b)}, reverse=b < a
    )
    if not cuts:
        return solve_real(func, [(a, b)], args, options)

    def without_cuts(x: Any) -> Any:
        """The value on a jump belongs to one side only."""
        return np.where(np.equal.outer(cuts, x).any(axis=0), np.nan, 1.0)

    options |= {"points": None, "atol": options["atol"] / (len(cuts) + 1)}
    pieces = itertools.pairwise([a, *cuts, b])
    return total([solve_real(func, [piece], args, options, without_cuts) for piece in pieces])


def _nested(func: Any, ranges: list[Any], args: tuple[Any, ...], opts: list[Any], n: int) -> Result:
    inner = _Inner(func, ranges[:n], opts[:n])
    options = _run_options(opts[n:])
    bounds = _bounds(ranges[n:], args)
    outer = for_scipy(inner, bounds, options["points"])
    result = solve(outer, bounds, args=args, returns=complex, **options, **_AS_ONE_OF_MANY)
    inner_error = abs(result.integral.imag - result.integral.real)
    result.error += math.inf if math.isnan(inner_error) else inner_error
    result.integral = result.integral.real
    result.nfev = inner.nfev
    return judged(result, options, _INNER_FAILURE)


def _weighted(func: Any, ranges: list[Any], args: tuple[Any, ...], opts: list[Any]) -> Result:
    """The outermost range has a weight."""
    low, high = _bounds(ranges[-1:], args)[0]
    options, weight = _run_options(opts[-1:]), (opts[-1]["weight"], opts[-1].get("wvar"))
    options["points"] = flat_points(opts[-1].get("points"))
    if len(ranges) == 1:
        return weighted(func, low, high, args, *weight, options)
    inner = _Inner(func, ranges[:-1], opts[:-1])
    worst = 0.0

    def outer(x: float, *rest: Any) -> float:
        nonlocal worst
        value = inner(x, *rest)
        if x not in (low, high):
            worst = max(worst, value.imag - value.real)
        return value.real

    result = weighted(outer, low, high, args, *weight, options | _AS_ONE_OF_MANY)
    result.error += worst * (abs(high - low) if math.isfinite(high - low) else 1)
    result.nfev = inner.nfev
    return judged(result, options, _INNER_FAILURE)
