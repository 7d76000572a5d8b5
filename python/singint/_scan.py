"""Runs one integral per parameter value, in order, on any kind of workers."""

import collections
import contextlib
import inspect
import itertools
import pickle
import time
from collections.abc import Generator, Iterable, Iterator, Sized
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._integrate import integrate, solve
from ._options import listed_bounds, seed
from ._progress import progress_bar
from ._result import Result, Status, quietly, warn
from ._workers import SECONDS_PER_TASK, Pool, open_pool, thread_count

_MAX_POINTS_PER_TASK = 256
_TASKS_PER_SLOT = 3  # keeps the workers busy while the oldest task is awaited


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
        ``f(x, y, ..., parameter, *args)``, as for `integrate`. A tuple gives several parameters.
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
        bounds = listed_bounds(bounds)
    _rehearse(f, bounds, options)
    points = iter(parameters)
    job = _Job(f, bounds, options)
    is_serial = thread_count(workers) == 1
    results = (job.run(p) for p in points) if is_serial else _in_parallel(job, points, workers)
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
            return self._integrate(parameter if isinstance(parameter, tuple) else (parameter,))
        except Exception as error:
            return _failure(error)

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


@dataclass
class _Task:
    """Some points of a scan. Dask would search a plain list for tasks of its own."""

    points: list[Any]

    def __call__(self, job: _Job) -> tuple[list[Result], float]:
        start = time.perf_counter()
        results = [job.run(point) for point in self.points]
        for result in results:
            if result.exception is not None and not _travels(result.exception):
                result.exception = RuntimeError(result.message)
        return results, time.perf_counter() - start


def _travels(error: BaseException) -> bool:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return False
    return True


def _failure(error: Exception) -> Result:
    message = f"{type(error).__name__}: {error}"
    return Result(np.nan, np.inf, Status.INTEGRAND_FAILED, message, 0, "", np.empty((0, 0)), error)


def _in_parallel(job: _Job, points: Iterator[Any], workers: Any) -> Generator[Result, None, None]:
    pending: collections.deque[tuple[_Task, Any]] = collections.deque()
    size = 1
    with open_pool(workers) as pool:
        shared = pool.share(job)
        try:
            while True:
                while len(pending) < _TASKS_PER_SLOT * pool.slots:
                    task = _Task(list(itertools.islice(points, size)))
                    if not task.points:
                        break
                    pending.append((task, pool.submit(task, shared)))
                if not pending:
                    return
                task, future = pending.popleft()
                results, seconds = _collect(pool, shared, task, future)
                fitting = SECONDS_PER_TASK * len(results) / max(seconds, 1e-9)
                size = max(1, int(min(fitting, 2 * len(results), _MAX_POINTS_PER_TASK)))
                yield from results
        finally:
            for _, future in pending:
                future.cancel()


def _collect(pool: Pool, shared: Any, task: _Task, future: Any) -> tuple[list[Result], float]:
    """Wait for a task. If Dask blames it for dead workers, run its points one by one."""
    try:
        results, seconds = future.result()
    except Exception as error:
        if not pool.blames_task(error):
            raise
        results, seconds = [_alone(pool, shared, point) for point in task.points], np.inf
    return results, seconds


def _alone(pool: Pool, shared: Any, point: Any) -> Result:
    try:
        results: list[Result] = pool.submit(_Task([point]), shared).result()[0]
    except Exception as error:
        if not pool.blames_task(error):
            raise
        return _failure(error)
    return results[0]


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
