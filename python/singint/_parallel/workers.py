"""Spreads the batches of one integral over threads, an executor or a Dask cluster."""

import contextlib
import numbers
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _core

Values = tuple[NDArray[Any] | None, Exception | None]

# Handing parts to threads and collecting them takes about a tenth of this.
_SECONDS_WORTH_THREADS = 2e-3
# A task this long dwarfs what an executor spends on it, yet ends soon after Ctrl-C.
SECONDS_PER_TASK = 0.2
_MAX_TASKS_PER_SLOT = 1000  # of one batch, since all are submitted at once


def thread_count(workers: Any) -> int | None:
    """Return the number of threads that `workers` asks for, or None if it is an executor."""
    if hasattr(workers, "submit"):
        return None
    if not isinstance(workers, numbers.Integral):
        raise TypeError(
            f"workers must be a thread count, an Executor or a Dask client, not {workers!r:.80}"
        )
    if workers == -1:
        return min(count_cores(), _core.MAX_WORKERS)
    if not 1 <= int(workers) <= _core.MAX_WORKERS:
        raise ValueError(f"workers must be -1 or from 1 to {_core.MAX_WORKERS}, not {workers}")
    return int(workers)


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Pool:
    """One face for a concurrent.futures.Executor and a Dask client."""

    def __init__(self, executor: Any) -> None:
        self._executor = executor
        self._is_dask = hasattr(executor, "scatter") and hasattr(executor, "nthreads")
        if self._is_dask:
            slots = sum(executor.nthreads().values())
        else:
            slots = getattr(executor, "_max_workers", None)
        self.slots: int = slots or count_cores()

    def share(self, value: Any) -> Any:
        """Return what stands for `value` in many tasks. Dask then ships it once per worker."""
        # Unlike scattered data, the result of a task is rebuilt when its worker dies.
        return self.submit(_Constant(value)) if self._is_dask else value

    def submit(self, function: Callable[..., Any], *args: Any) -> Any:
        options = {"pure": False} if self._is_dask else {}
        return self._executor.submit(function, *args, **options)

    def blames_task(self, error: Exception) -> bool:
        """Tell whether Dask gave up on a task because the workers that held it kept dying."""
        return self._is_dask and type(error).__name__ == "KilledWorker"


class _Constant:
    """Hides a value from Dask, which would search its tuples and lists for tasks."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __call__(self) -> Any:
        return self.value


@contextlib.contextmanager
def open_pool(workers: Any) -> Iterator[Pool]:
    threads = thread_count(workers)
    if threads is None:
        yield Pool(workers)
        return
    from concurrent.futures import ThreadPoolExecutor

    crew = _core.Crew()
    executor = ThreadPoolExecutor(threads, "singint", crew.enlist)
    is_patient = True  # a thread may be in the middle of a long call of the integrand
    try:
        yield Pool(executor)
    except (KeyboardInterrupt, GeneratorExit):
        is_patient = False
        raise
    finally:
        crew.is_abandoned = True
        executor.shutdown(wait=is_patient, cancel_futures=True)


@contextlib.contextmanager
def sharing_work(run: _core.Run, workers: Any, integrand: tuple[Any, Any]) -> Iterator[None]:
    """Put `workers` at the service of `run`. `integrand` is (f, args)."""
    threads = thread_count(workers)
    if threads is not None and (threads == 1 or run.is_compiled):
        run.set_workers(threads, None)
        yield
        return
    with open_pool(workers) as pool:
        run.set_workers(1, _Spreader(pool, integrand, always=threads is None))
        yield


class _Spreader:
    """Evaluates a batch in parts. Our own threads get only the batches that are worth it."""

    def __init__(self, pool: Pool, integrand: tuple[Any, Any], always: bool) -> None:
        self._pool = pool
        self._integrand = integrand
        self._shared = pool.share(integrand)
        self._always = always
        self._seconds_per_point: float | None = None

    def __call__(self, x: NDArray[np.float64], *mode: Any) -> list[Values]:
        """`mode` is (returns, vectorized, arrays_only)."""
        npoints, slots, vectorized = x.shape[1], self._pool.slots, mode[1]
        if self._seconds_per_point is None:
            if not vectorized and npoints > slots:  # time a few points first
                return self(x[:, :slots], *mode) + self(x[:, slots:], *mode)
            return self._spread(x, slots, mode)
        seconds = npoints * self._seconds_per_point
        if seconds < _SECONDS_WORTH_THREADS and not self._always:
            return self._timed([_evaluate(self._integrand, x, *mode)], npoints)
        # A call on arrays may have a large fixed cost, so those are cut no finer than needed.
        rounds = 1 if vectorized else 1 + int(seconds / (slots * SECONDS_PER_TASK))
        return self._spread(x, slots * min(rounds, _MAX_TASKS_PER_SLOT), mode)

    def _spread(self, x: NDArray[np.float64], nparts: int, mode: tuple[Any, ...]) -> list[Values]:
        futures = []
        try:
            for part in np.array_split(x, min(nparts, x.shape[1]), axis=1):
                futures.append(self._pool.submit(_evaluate, self._shared, part, *mode))
            return self._timed([future.result() for future in futures], x.shape[1])
        except BaseException:
            for future in futures:
                future.cancel()
            raise

    def _timed(self, parts: list[tuple[Values, float]], npoints: int) -> list[Values]:
        self._seconds_per_point = sum(seconds for _, seconds in parts) / npoints
        return [values for values, _ in parts]


def _evaluate(integrand: tuple[Any, Any], x: NDArray[Any], *mode: Any) -> tuple[Values, float]:
    start = time.perf_counter()
    return _core.evaluate_part(*integrand, x, *mode), time.perf_counter() - start
