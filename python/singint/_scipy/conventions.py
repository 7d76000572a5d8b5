"""SciPy's tolerances, limits on work and ways of calling an integrand, in singint's terms."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import SUCCESS_MESSAGE
from .._integrand.compiled import as_scipy_reads
from .._integrand.values import ForSciPy, NoComponents
from .._integrate import solve
from .._options import hint_rows
from .._region import is_inside
from .._result import Result, Status, warn

DEFAULT_TOLERANCE = 1.49e-8
DEFAULT_LIMIT = 50
RULE_POINTS = 21  # what SciPy spends on one interval
LEAST_CEILING = 200  # enough for a first estimate in a few dimensions
LEAST_EPSREL = 50 * 2.0**-52  # SciPy's floor when there is no epsabs

_LIMIT_WITHIN_DEFAULT = 50_000  # so many intervals fit in singint's own ceiling for 1-D
_SECOND_RUN_COST = 2  # times the first, which has found all that is there
_LEAST_SECOND_RUN = 2000  # with less, the samples of an infinite range would be coarser
_BELOW_CANCELLATION = 1e-20  # an error above both this and the integral suggests an exact zero
_NOT_REAL = "the integrand must be real: use quad's complex_func=True or singint.integrate"

Options = dict[str, Any]


def as_args(args: Any) -> tuple[Any, ...]:
    return () if args is None else tuple(args) if np.iterable(args) else (args,)


def tolerances(epsabs: float, epsrel: float) -> tuple[float, float]:
    """Return (rtol, atol). In SciPy a negative tolerance stands for none."""
    if epsabs <= 0 and epsrel < LEAST_EPSREL:
        raise ValueError("if epsabs <= 0, epsrel must be greater than 50 times the machine epsilon")
    return 0.0 if epsrel < 0 else epsrel, 0.0 if epsabs < 0 else epsabs


def evaluation_ceiling(limits: Sequence[int]) -> int | None:
    """Turn limits on intervals into max_evals. SciPy's default would stop most singular runs."""
    if min(limits) < 1:
        raise ValueError(f"limit must be at least 1, not {min(limits)}")
    if min(limits) >= DEFAULT_LIMIT and max(limits) <= _LIMIT_WITHIN_DEFAULT:
        return None
    return max(math.prod(RULE_POINTS * (2 * int(limit) - 1) for limit in limits), LEAST_CEILING)


def flat_points(points: Any) -> NDArray[np.float64] | None:
    """SciPy takes the break points of one variable in an array of any shape."""
    if points is None:
        return None
    return hint_rows(np.ravel(list(points) if np.iterable(points) else points), 1).ravel()


def for_scipy(func: Any, bounds: Sequence[Any], points: Any) -> ForSciPy:
    """SciPy evaluates neither on the boundary nor at `points`, so `func` owes no value there."""

    def is_excused(x: Any) -> bool:
        hints = hint_rows(() if points is None else points, len(x))[:, :, None]
        at_hint = ((hints == x) | np.isnan(hints)).all(axis=1)
        return bool(at_hint.any() or not is_inside(bounds, x).all())

    return ForSciPy(as_scipy_reads(func), is_excused)


def real_integrand(func: Any, bounds: Sequence[Any], points: Any) -> ForSciPy:
    integrand = for_scipy(func, bounds, points)
    integrand.if_complex = _NOT_REAL
    return integrand


def solve_array(integrand: ForSciPy, bounds: Sequence[Any], **options: Any) -> Result:
    """Like `solve`, but a value may be empty, as in SciPy."""
    try:
        return solve(integrand, bounds, **options)
    except NoComponents as report:
        integral, error = np.zeros((2, *report.args[0]))
    return Result(
        integral, error, Status.SUCCESS, SUCCESS_MESSAGE, 1, "", np.empty((0, len(bounds)))
    )


def solve_real(
    func: Any,
    bounds: Sequence[Any],
    args: Any,
    options: Options,
    weight: Callable[..., NDArray[np.float64]] | None = None,
) -> Result:
    """One run on a function with one real value. Only `bounds` is in singint's order."""
    integrand = real_integrand(func, bounds, options.get("points"))
    integrand.weight = weight
    result = solve_array(integrand, bounds, args=args, **options)
    if type(result.integral) is not float:
        if result.integral.size != 1:
            raise TypeError(
                "the integrand must return one number: use quad_vec, cubature or singint.integrate"
            )
        result.integral, result.error = result.integral.item(), result.error.item()
    return result


def solve_with_own_digits(func: Any, bounds: Sequence[Any], args: Any, options: Options) -> Result:
    """An integral below the default epsabs gets a bounded second run for its leading digits.

    SciPy's first rule gives them for a smooth tail, and scipy.stats relies on that.
    """
    first = solve_real(func, bounds, args, options)
    size = abs(first.integral)
    is_tiny = 0 < size < options["atol"] == DEFAULT_TOLERANCE
    can_gain = options["rtol"] * size < first.error < max(size, _BELOW_CANCELLATION)
    if not (is_tiny and can_gain and first.success and options["max_evals"] is None):
        return first
    ceiling = max(_SECOND_RUN_COST * first.nfev, _LEAST_SECOND_RUN)
    second = solve_real(func, bounds, args, options | {"atol": 0, "max_evals": ceiling})
    is_better = second.success and abs(second.integral - first.integral) <= first.error
    best = second if is_better else first
    best.nfev = first.nfev + second.nfev
    return best


def total(parts: Sequence[Result]) -> Result:
    """The sum over the parts of a range. It fails as the first of them does."""
    first = next((part for part in parts if part.status), parts[0])
    integral, error = sum(part.integral for part in parts), sum(part.error for part in parts)
    nfev = sum(part.nfev for part in parts)
    places = np.concatenate([part.singular_points for part in parts])
    return Result(integral, error, first.status, first.message, nfev, first.method, places)


def meets_tolerance(result: Result, options: Options) -> bool:
    return bool(result.error <= max(options["atol"], options["rtol"] * abs(result[0])))


def judged(result: Result, options: Options, cause: str) -> Result:
    """Withdraw the success of a result whose error has grown since its run."""
    if result.success and not meets_tolerance(result, options):
        result.status, result.message = Status.ROUNDOFF, cause
    return result


def warned_pair(result: Result) -> tuple[Any, Any]:
    if result.status:
        warn(result.message)
    return result.integral, result.error
