"""quad_vec, whose tolerance holds for a norm of the value rather than for each component."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._integrand.values import as_numbers, marks_singularity
from .._integrate import Points
from .._options import hint_rows, real_number
from .._progress import Progress
from .._result import Result, Status, warn
from .conventions import LEAST_CEILING, RULE_POINTS, for_scipy, solve_array

_RULES = (None, "gk21", "gk15", "trapezoid")
_NORMS: dict[Any, Callable[[Any], Any]] = {
    "2": lambda values: np.hypot.reduce(np.abs(values), axis=None),  # no square to underflow
    "max": lambda values: np.max(np.abs(values), initial=0),
}
_DEFAULT_LIMIT = 10000
_PATIENCE = 2000  # evaluations, after which small components no longer get their own digits
_STATUSES = {Status.SUCCESS: 0, Status.BUDGET: 1, Status.ROUNDOFF: 2}
_NOT_FINITE = 3


@dataclass
class QuadVecInfo:
    """The third item of a full output. The arrays describe the whole range as one interval."""

    success: bool
    status: int
    message: str
    neval: int
    intervals: NDArray[np.float64]
    integrals: NDArray[Any]
    errors: NDArray[np.float64]

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


def quad_vec(
    f: Callable[..., Any],
    a: float,
    b: float,
    epsabs: float = 1e-200,
    epsrel: float = 1e-8,
    norm: str | Callable[[Any], Any] = "2",
    cache_size: float = 100e6,
    limit: float = _DEFAULT_LIMIT,
    workers: Any = 1,
    points: Points | None = None,
    quadrature: str | None = None,
    full_output: bool = False,
    *,
    args: Any = (),
) -> tuple[Any, ...]:
    """Integrate an array-valued ``f(x, *args)`` from `a` to `b`, like `scipy.integrate.quad_vec`.

    singint chooses its own rules, so `quadrature` is only checked, and `cache_size` is unused.
    """
    if quadrature not in _RULES:
        raise ValueError(f"unknown quadrature {quadrature!r}")
    if not callable(norm) and norm not in _NORMS:
        raise ValueError(f"norm must be '2', 'max' or a function, not {norm!r}")
    size = norm if callable(norm) else _NORMS[norm]
    bounds = [(real_number(a, "a limit"), real_number(b, "a limit"))]
    args = args if isinstance(args, tuple) else (args,)
    integrand = for_scipy(f, bounds, points)
    options: dict[str, Any] = {"args": args, "points": points, "workers": workers}
    if callable(workers):
        hints = hint_rows(() if points is None else points, 1).ravel()
        one = functools.partial(_at_point, f, args, {*bounds[0], *hints})
        integrand.function = functools.partial(_mapped, workers, one)
        options |= {"args": (), "workers": 1, "vectorized": True}
    if limit < _DEFAULT_LIMIT:
        options["max_evals"] = max(RULE_POINTS * (2 * int(limit) - 1), LEAST_CEILING)

    run = functools.partial(solve_array, integrand, bounds, **options)
    result = _in_norm(run, size, max(epsabs, 0), max(epsrel, 0))
    value, error = np.asarray(result.integral)[()], float(size(result.error))
    if not full_output:
        if result.status:
            warn(result.message)
        return value, error
    status = _STATUSES.get(result.status, _NOT_FINITE)
    whole = np.array(bounds), np.array([value]), np.array([error])
    return value, error, QuadVecInfo(result.success, status, result.message, result.nfev, *whole)


def _in_norm(
    run: Callable[..., Result], size: Callable[[Any], Any], epsabs: float, epsrel: float
) -> Result:
    """A first run finds the size of the integral, from which each component gets its share."""

    def knows_size(estimate: Progress) -> bool:
        return bool(
            estimate.nfev > _PATIENCE and size(estimate.error) < size(estimate.integral) / 2
        )

    result = run(rtol=epsrel, atol=epsabs, callback=knows_size)
    for is_last in False, False, True:
        error, whole = size(result.error), size(result.integral)
        goal = max(epsabs, epsrel * whole)
        if result.status in (Status.SUCCESS, Status.ROUNDOFF) and error <= goal < math.inf:
            result.status, result.message = Status.SUCCESS, "The tolerance was met."
            break
        if result.status not in (Status.SUCCESS, Status.STOPPED):
            break
        if is_last:
            result.status, result.message = Status.ROUNDOFF, "The components cancel. Give epsabs."
            break
        share = max(epsabs, epsrel * max(whole - error, whole / 2))
        spent = result.nfev
        result = run(rtol=0, atol=share / size(np.ones_like(result.error)))
        result.nfev += spent
    return result


def _at_point(f: Callable[..., Any], args: tuple[Any, ...], excused: set[float], x: float) -> Any:
    """Returns what a point without a value raised, so that the rest of its batch is not lost."""
    try:
        with np.errstate(all="ignore"):
            return as_numbers(f(x, *args), "the integrand")
    except Exception as error:
        if x in excused or marks_singularity(error):
            return error
        raise


def _mapped(mapper: Any, one: Callable[[float], Any], x: NDArray[np.float64]) -> NDArray[Any]:
    values = list(mapper(one, x.tolist()))
    shapes = [value.shape for value in values if not isinstance(value, Exception)]
    if values and not shapes:
        raise values[0]
    filled = [np.full(shapes[0], np.nan) if isinstance(v, Exception) else v for v in values]
    return np.stack(filled, axis=-1)
