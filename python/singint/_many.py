"""Many integrals in one call: broadcasts them, cuts them into stretches, and joins the results."""

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from . import _options
from ._bounds import is_function
from ._core import SUCCESS_MESSAGE, ManyRun
from ._integrand.foreign import plain
from ._integrand.integers import as_array
from ._integrand.values import check_arity
from ._integrate import Points
from ._parallel.tasks import describe, in_order
from ._parallel.workers import Pool, thread_count
from ._result import Results, Status, warn

# A stretch holds copies of its limits and args, and starts again if the values turn out complex.
_LONGEST_STRETCH = 1 << 15
_STRETCHES_PER_SLOT = 8  # evens out integrals of unequal cost

_Quorum = Callable[[NDArray[np.bool_]], Any]


def integrate_many(
    f: Any,
    bounds: Any,
    *,
    args: Any = (),
    method: str = "auto",
    rtol: float | None = None,
    atol: float = 0,
    max_evals: float | None = None,
    points: Points | None = None,
    vectorized: bool | None = None,
    returns: DTypeLike | None = None,
    rng: "int | np.random.Generator | None" = None,
    workers: Any = 1,
    resolution: float | None = None,
    principal_value: bool = False,
    horizon: float | None = None,
) -> Results:
    """Integrate one function for whole arrays of limits and parameters.

    Each element has its own subdivision, tolerance, budget and status, as in a call of `integrate`
    whose options these are. But `f` gets the points of many integrals at once.

    Parameters
    ----------
    f : callable
        ``f(x, y, ..., *args)``. Each array in `args` comes with one entry for each point.
    bounds : sequence of (low, high)
        One tuple or list per variable, or a bare pair. A limit is a number, an array, or a function
        of all earlier variables.
    args : tuple, optional
        Arrays and lists are broadcast with the limits, as in NumPy. Anything else is passed as is.
        Python's integers keep their arithmetic, so ``10**n`` does not overflow.
    workers : int, concurrent.futures.Executor or distributed.Client, optional
        Who runs the integrals.

    Returns
    -------
    Results
        Arrays of the broadcast shape. It unpacks as ``(integral, error)``.

    Warns
    -----
    IntegrationWarning
        Once, if any element failed. One whose `f` raised has the status ``INTEGRAND_FAILED``. If
        that is all of them, the first exception is raised instead.

    Examples
    --------
    >>> integrate_many(lambda x, p: x**p, (0, 1), args=([-0.5, 1, 3],)).integral.round(6)
    array([2.  , 0.5 , 0.25])
    """
    options = {
        "method": method, "rtol": rtol, "atol": atol, "max_evals": max_evals, "points": points,
        "vectorized": vectorized, "returns": returns, "resolution": resolution,
        "principal_value": principal_value, "horizon": horizon,
        "rng": None if rng is None else _options.seed(rng),
    }  # fmt: skip
    results = solve_many(f, bounds, args, workers, options, raises_if=np.all)
    warn_of_failures(results.status, results.message)
    return results


def warn_of_failures(status: NDArray[np.int8], message: NDArray[np.object_]) -> None:
    failed = np.flatnonzero(status)
    if failed.size:
        index = tuple(map(int, np.unravel_index(failed[0], status.shape)))
        warn(
            f"{failed.size} of {status.size} integrals failed, first the one at "
            f"{list(index)}. {np.ravel(message)[failed[0]]}"
        )


def solve_many(
    f: Any, bounds: Any, args: Any, workers: Any, options: dict[str, Any], raises_if: _Quorum
) -> Results:
    """Do what `integrate_many` does, but leave the warning to the caller.

    The first exception of `f` is raised if all, or any, of the integrals ended in one.
    """
    limits = [_read_limit(limit) for pair in _read_pairs(bounds) for limit in pair]
    args = [_read_arg(arg) for arg in (args if isinstance(args, tuple) else (args,))]
    shape = _broadcast_shape(limits + args)
    count, threads = math.prod(shape), thread_count(workers)

    job = _Job(f, options)
    rehearsal = job.prepare(_Stretch(0, *(_cut(items, shape, 0, 0) for items in (limits, args))))
    rehearsal.solve_all(*np.empty((2, 0, len(limits) // 2)))  # raises for any misuse
    if not rehearsal.is_compiled:
        check_arity(f, len(limits) // 2, len(args), "the integrand")
    elif threads is not None and not any(map(callable, limits)):
        job.threads, workers, threads = threads, 1, 1

    parts = 1 if threads == 1 else _STRETCHES_PER_SLOT * (threads or Pool(workers).slots)
    length = min(_LONGEST_STRETCH, max(1, math.ceil(count / parts)))
    stretches = (
        _Stretch(
            min(length, count - start),
            *(_cut(items, shape, start, start + length) for items in (limits, args)),
        )
        for start in range(0, max(count, 1), length)
    )
    with contextlib.closing(in_order(job, stretches, workers)) as outcomes:
        return _join(outcomes, shape, raises_if)


def _read_pairs(bounds: Any) -> list[Any]:
    is_table = isinstance(bounds, np.ndarray) and bounds.ndim > 1
    pairs = _options.listed_bounds(bounds)
    if len(pairs) == 2 and not is_table and not all(isinstance(p, tuple | list) for p in pairs):
        return [pairs]
    for axis, pair in enumerate(pairs):
        if not _options.has_length(pair) or len(pair) != 2:
            raise ValueError(f"bounds[{axis}] must be a pair (low, high), not {pair!r:.80}")
    return pairs


def _read_limit(limit: Any) -> Any:
    if not _options.has_length(limit):
        return limit if is_function(limit) else _options.real_number(limit, "a limit")
    array = np.asarray(plain(limit, "a limit"))
    if array.dtype.kind not in "biufO":
        raise TypeError(f"a limit must hold real numbers, not {array.dtype}")
    return array


def _read_arg(arg: Any) -> Any:
    if type(arg) is np.ndarray:  # which may hold any objects
        return arg
    is_array = isinstance(arg, list | tuple | range) or hasattr(arg, "__array__")
    return (
        as_array(plain(arg, "an array in args")) if is_array and _options.has_length(arg) else arg
    )


def _varies(item: Any) -> bool:
    return isinstance(item, np.ndarray) and item.ndim > 0


def _broadcast_shape(items: list[Any]) -> tuple[int, ...]:
    shapes = [item.shape for item in items if _varies(item)]
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(map(str, shapes))
        raise ValueError(
            f"the limits and args do not broadcast: their shapes are {listed}"
        ) from None


def _cut(items: list[Any], shape: tuple[int, ...], start: int, stop: int) -> list[Any]:
    return [
        np.broadcast_to(item, shape, subok=True).flat[start:stop] if _varies(item) else item
        for item in items
    ]


@dataclass
class _Stretch:
    count: int
    limits: list[Any]  # the lower and the upper of each axis in turn
    args: list[Any]


@dataclass
class _Outcome:
    integral: NDArray[Any]
    error: NDArray[np.float64]
    status: NDArray[Any]
    nfev: NDArray[np.int64]
    messages: dict[int, str]
    exception: Exception | None


@dataclass
class _Job:
    f: Any
    options: dict[str, Any]
    threads: int = 1

    def prepare(self, stretch: _Stretch) -> ManyRun:
        ends = [limit if callable(limit) else 0.0 for limit in stretch.limits]
        run = ManyRun(
            self.f, list(zip(ends[::2], ends[1::2], strict=True)), args=(0.0,) * len(stretch.args),
            cut=None, bins=None, **self.options,
        )  # fmt: skip
        run.vary_args(tuple(stretch.args), tuple(map(_varies, stretch.args)), stretch.count)
        run.set_workers(self.threads, None)
        return run

    def run(self, stretch: _Stretch) -> _Outcome:
        ends = [0.0 if callable(limit) else limit for limit in stretch.limits]
        lower, upper = (_options.real_columns(ends[k::2], stretch.count, "a limit") for k in (0, 1))
        return _Outcome(*self.prepare(stretch).solve_all(lower, upper))

    def fail(self, stretch: _Stretch, error: Exception) -> _Outcome:
        values = (np.nan, np.inf, Status.INTEGRAND_FAILED, 0)
        integral, errors, status, nfev = (np.full(stretch.count, value) for value in values)
        messages = dict.fromkeys(range(stretch.count), describe(error))
        return _Outcome(integral, errors, status, nfev, messages, error)


def _join(outcomes: Iterator[_Outcome], shape: tuple[int, ...], raises_if: _Quorum) -> Results:
    count, start, exception = math.prod(shape), 0, None
    status, nfev = np.empty(count, np.int8), np.empty(count, np.int64)
    message = np.empty(count, object)
    message.fill(SUCCESS_MESSAGE)
    integral, error = np.zeros(count), np.zeros(count)
    for outcome in outcomes:
        here = slice(start, start + len(outcome.status))
        integral = _put(integral, here, outcome.integral)
        error = _put(error, here, outcome.error)
        status[here], nfev[here] = outcome.status, outcome.nfev
        for element, text in outcome.messages.items():
            message[start + element] = text
        start, exception = here.stop, exception or outcome.exception
    if exception is not None and raises_if(status == Status.INTEGRAND_FAILED):
        raise exception
    arrays: list[NDArray[Any]] = [integral, error, status, message, nfev]
    return Results(*(array.reshape(shape + array.shape[1:]) for array in arrays))


def _put(whole: NDArray[Any], here: slice, part: NDArray[Any]) -> NDArray[Any]:
    """A stretch may be the first to show that the values are complex, or arrays."""
    if part.ndim > whole.ndim == 1:
        whole = np.add.outer(whole, np.zeros(part.shape[1:]))
    elif whole.ndim > part.ndim == 1:
        part = np.add.outer(part, np.zeros(whole.shape[1:]))
    if part.shape[1:] != whole.shape[1:]:
        raise ValueError(
            "the integrand must return values of one shape, but the shape changed from "
            f"{whole.shape[1:]} to {part.shape[1:]}"
        )
    whole = whole.astype(np.result_type(whole, part), copy=False)
    whole[here] = part
    return whole
