"""Translates SciPy's ranges and options, which list the innermost variable first."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._integrate import solve
from ._options import hint_rows
from ._region import is_inside
from ._result import Result, Status
from ._values import ForSciPy

DEFAULT_TOLERANCE = 1.49e-8
DEFAULT_LIMIT = 50
RULE_POINTS = 21  # what SciPy spends on one interval
LEAST_CEILING = 200  # enough for a first estimate in a few dimensions

_LEAST_EPSREL = 50 * 2.0**-52  # SciPy's floor when there is no epsabs
_LIMIT_WITHIN_DEFAULT = 50_000  # so many intervals fit in singint's own ceiling for 1-D
_INNER_SHARE = 0.1  # of the tolerance, so that inner errors do not look like structure
_OPTIONS = {"epsabs", "epsrel", "limit", "points", "weight", "wvar", "wopts", "maxp1", "limlst"}

Options = dict[str, Any]


def as_args(args: Any) -> tuple[Any, ...]:
    return () if args is None else tuple(args) if np.iterable(args) else (args,)


def scipy_quad(*arguments: Any, **options: Any) -> tuple[Any, ...]:
    try:
        from scipy.integrate import quad
    except ImportError as error:
        raise ImportError(
            "weight= is handed to SciPy: install it, or multiply the weight into the integrand"
        ) from error
    return tuple(quad(*arguments, **options))


def tolerances(epsabs: float, epsrel: float) -> tuple[float, float]:
    """Return (rtol, atol). In SciPy a negative tolerance stands for none."""
    if epsabs <= 0 and epsrel < _LEAST_EPSREL:
        raise ValueError("if epsabs <= 0, epsrel must be greater than 50 times the machine epsilon")
    return 0.0 if epsrel < 0 else epsrel, 0.0 if epsabs < 0 else epsabs


def evaluation_ceiling(limits: Sequence[int]) -> int | None:
    """Turn limits on intervals into max_evals. SciPy's default would stop most singular runs."""
    if min(limits) < 1:
        raise ValueError(f"limit must be at least 1, not {min(limits)}")
    if min(limits) >= DEFAULT_LIMIT and max(limits) <= _LIMIT_WITHIN_DEFAULT:
        return None
    return max(math.prod(RULE_POINTS * (2 * int(limit) - 1) for limit in limits), LEAST_CEILING)


def as_real(result: Result) -> Result:
    if type(result.integral) is not float:
        if np.iscomplexobj(result.integral):
            raise TypeError(
                "the integrand must be real: use quad's complex_func=True or singint.integrate"
            )
        if result.integral.size != 1:
            raise TypeError(
                "the integrand must return one number: use cubature or singint.integrate"
            )
        result.integral, result.error = result.integral.item(), result.error.item()
    return result


def for_scipy(func: Any, bounds: Sequence[Any], points: Any) -> ForSciPy:
    """SciPy evaluates neither on the boundary nor at `points`, so `func` owes no value there."""

    def is_excused(x: Any) -> bool:
        hints = hint_rows(() if points is None else points, len(x))[:, :, None]
        at_hint = ((hints == x) | np.isnan(hints)).all(axis=1)
        return bool(at_hint.any() or not is_inside(bounds, x).all())

    return ForSciPy(func, is_excused)


def over_box(func: Any, bounds: list[Any], args: tuple[Any, ...], opts: list[Options]) -> Result:
    """Integrate in one run. Only `bounds` is in singint's order."""
    options = _run_options(opts)
    return as_real(solve(for_scipy(func, bounds, options["points"]), bounds, args=args, **options))


def over_ranges(func: Any, ranges: list[Any], args: tuple[Any, ...], opts: list[Any]) -> Result:
    """Integrate in one run, or in nested ones where options vary or a weight needs SciPy."""
    if opts and callable(opts[-1]):
        opts = [*opts[:-1], opts[-1](*args)]
    apart = [i for i, opt in enumerate(opts) if callable(opt) or opt.get("weight") is not None]
    if not apart:
        return over_box(func, _bounds(ranges, args), args, opts)
    if apart[-1] == len(ranges) - 1:
        return _weighted(func, ranges, args, opts)
    return _nested(func, ranges, args, opts, apart[-1] + 1)


def _run_options(opts: list[Options]) -> Options:
    hints = []
    for level, opt in enumerate(opts):
        if unknown := opt.keys() - _OPTIONS:
            raise TypeError(f"opts has the unknown key {unknown.pop()!r}")
        for point in () if opt.get("points") is None else opt["points"]:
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
        """Return the value, with its error as the imaginary part so that both get integrated."""
        result = over_ranges(self._func, self._ranges, arguments, self._opts)
        self.nfev += result.nfev
        return complex(result.integral, result.error)


def _tightened(opt: Any) -> Any:
    if callable(opt):
        return lambda *arguments: _tightened(opt(*arguments))
    epsabs, epsrel = (_INNER_SHARE * _tightest([opt], name) for name in ("epsabs", "epsrel"))
    return opt | {"epsabs": epsabs, "epsrel": max(epsrel, _LEAST_EPSREL)}


def _nested(func: Any, ranges: list[Any], args: tuple[Any, ...], opts: list[Any], n: int) -> Result:
    inner = _Inner(func, ranges[:n], opts[:n])
    options = _run_options(opts[n:])
    bounds = _bounds(ranges[n:], args)
    outer = for_scipy(inner, bounds, options["points"])
    result = solve(outer, bounds, args=args, vectorized=False, **options)
    result.integral, result.error = result.integral.real, result.error + abs(result.integral.imag)
    result.nfev = inner.nfev
    if result.success and result.error > max(options["atol"], options["rtol"] * abs(result[0])):
        result.status, result.message = Status.ROUNDOFF, "The inner integrals miss the tolerance."
    return result


def _weighted(func: Any, ranges: list[Any], args: tuple[Any, ...], opts: list[Any]) -> Result:
    """Hand the outermost range, which has a weight, to SciPy."""
    low, high = ranges[-1](*args) if callable(ranges[-1]) else ranges[-1]
    inner = _Inner(func, ranges[:-1], opts[:-1])
    worst = 0.0

    def outer(*arguments: Any) -> float:
        nonlocal worst
        value = inner(*arguments)
        worst = max(worst, value.imag)
        return value.real

    is_nested = len(ranges) > 1
    value, error, info, *failure = scipy_quad(
        outer if is_nested else func, low, high, args, full_output=1, **opts[-1]
    )
    error += worst * (abs(high - low) if math.isfinite(high - low) else 1)
    rtol, atol = tolerances(_tightest(opts[-1:], "epsabs"), _tightest(opts[-1:], "epsrel"))
    if not failure and worst > max(atol, rtol * abs(value)):
        failure = ["The inner integrals miss the tolerance."]
    status, message = (Status.ROUNDOFF, failure[0]) if failure else (Status.SUCCESS, "")
    nfev = inner.nfev if is_nested else info["neval"]
    return Result(value, error, status, message, nfev, "scipy", np.empty((0, len(ranges))))
