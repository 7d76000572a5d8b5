"""Runs one integral per parameter value, in order, on any kind of workers."""

import contextlib
import functools
import inspect
from collections.abc import Generator, Iterable, Iterator, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._bounds import warn_of_corners
from ._integrate import integrate, solve
from ._options import has_length, listed_bounds, seed
from ._parallel.tasks import describe, in_order
from ._progress import progress_bar
from ._result import Result, Status, quietly, warn


def scan(
    f: Any,
    bounds: Any,
    parameters: Iterable[Any],
    *,
    workers: Any = 1,
    progress: bool = False,
    **options: Any,
) -> Iterator[Result]:
    """Integrate once for each parameter value, and yield the results in order.

    Parameters
    ----------
    f : callable
        ``f(x, y, ..., parameter, *args)``, as for `integrate`. A tuple gives several parameters,
        and so does the row of an array, unless `f` takes just one.
    bounds : sequence, callable or None
        As for `integrate`, or ``bounds(parameter)``. With None, ``f(parameter, **options)`` is
        itself the integration and returns a `Result`, as the functions of `singint.oneloop` do.
    parameters : iterable
        It is read only a bounded way ahead of the results, so it may be endless.
    workers : int, concurrent.futures.Executor or distributed.Client, optional
        Who runs the integrals. This never changes the results.
    progress : bool, optional
        Whether to show a bar that counts the results.
    **options
        The options of `integrate`, the same for every point.

    Yields
    ------
    Result
        A point that raises, or kills its Dask worker, has the status ``INTEGRAND_FAILED`` and
        the exception in `Result.exception`. Only the first failure of a scan warns.
    """
    if not isinstance(options.get("rng"), int | None):
        options["rng"] = seed(options["rng"])
    if bounds is not None and not callable(bounds):
        warn_of_corners(bounds)
        bounds = listed_bounds(bounds)
    _rehearse(f, bounds, options)
    results = in_order(_Job(f, bounds, options), iter(parameters), workers)
    total = len(parameters) if isinstance(parameters, Sized) else None
    return _reported(results, progress_bar(total=total, unit=" integrals") if progress else None)


class _Rehearsed(BaseException):
    pass


def _rehearse(f: Any, bounds: Any, options: dict[str, Any]) -> None:
    """Raise now for a misuse that would fail every point."""

    def stop(*_: object) -> None:
        raise _Rehearsed

    if isinstance(f, str):
        raise TypeError("f must be a function, not str")
    inspect.signature(f if bounds is None else integrate).bind_partial(**options)
    if bounds is not None and not callable(bounds):
        with contextlib.suppress(_Rehearsed):
            solve(stop, bounds, **options)


@dataclass
class _Job:
    f: Any
    bounds: Any
    options: dict[str, Any]

    def run(self, parameter: Any) -> Result:
        try:
            return self._integrate(self._spread(parameter))
        except Exception as error:
            return self.fail(parameter, error)

    def _spread(self, parameter: Any) -> tuple[Any, ...]:
        """The row of an array stays one parameter for a function that cannot take it apart."""
        if isinstance(parameter, tuple):
            return parameter
        if (
            isinstance(parameter, np.ndarray)
            and parameter.ndim == 1
            and self._takes(parameter.size)
        ):
            return tuple(parameter.tolist())
        return (parameter,)

    def _takes(self, nparameters: int) -> bool:
        """Whether the first function that gets the parameters can be called with so many."""
        first, count = self.bounds if callable(self.bounds) else self.f, nparameters
        if first is self.f and self.bounds is not None:
            args = self.options.get("args", ())
            count += len(self.bounds) if has_length(self.bounds[0]) else 1
            count += len(args) if isinstance(args, tuple) else 1
        try:
            inspect.signature(first).bind(*range(count))
        except ValueError:  # no signature is on record
            return True
        except TypeError:  # which is also how a compiled function answers
            return not (inspect.isroutine(first) or isinstance(first, functools.partial))
        return True

    def fail(self, parameter: Any, error: Exception) -> Result:
        status, nowhere = Status.INTEGRAND_FAILED, np.empty((0, 0))
        return Result(np.nan, np.inf, status, describe(error), 0, "", nowhere, error)

    def _integrate(self, parameter: tuple[Any, ...]) -> Result:
        if self.bounds is None:
            with quietly():
                result = self.f(*parameter, **self.options)
            if not isinstance(result, Result):
                raise TypeError(f"without bounds, f must return a Result, not {result!r:.80}")
            return result
        args = self.options.get("args", ())
        args = (*parameter, *args) if isinstance(args, tuple) else (*parameter, args)
        bounds = self.bounds(*parameter) if callable(self.bounds) else self.bounds
        options: dict[str, Any] = self.options | {"args": args}
        return solve(self.f, bounds, **options)


def _reported(results: Generator[Result, None, None], bar: Any) -> Iterator[Result]:
    has_warned = False
    with contextlib.closing(results), contextlib.nullcontext() if bar is None else bar:
        for index, result in enumerate(results):
            if result.status and not has_warned:
                has_warned = True
                warn(f"Point {index} is the first of the scan to fail. {result.message}")
            if bar is not None:
                bar.update()
            yield result
