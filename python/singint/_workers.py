"""Spreads the batches of one integral over threads, an executor or a Dask cluster."""

import contextlib
import numbers
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core

Values = tuple[NDArray[Any] | None, Exception | None]

# Handing parts to threads and collecting them takes about a tenth of this.
_SECONDS_WORTH_THREADS = 2e-3


def thread_count(workers: Any) -> int | None:
    """Return the number of threads that `workers` asks for, or None if it is an executor."""
    if hasattr(workers, "submit"):
        return None
    if not isinstance(workers, numbers.Integral):
        raise TypeError(
            f"workers must be a number of threads, an Executor or a Dask client, not {workers!r:.80}"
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

    executor = ThreadPoolExecutor(threads, "singint")
    try:
        yield Pool(executor)
    except (KeyboardInterrupt, GeneratorExit):
        executor.shutdown(wait=False, cancel_futures=True)
        raise
    except BaseException:
        executor.shutdown(cancel_futures=True)
        raise
    executor.shutdown()


@contextlib.contextmanager
def sharing_work(run: _core.Run, workers: Any, integrand: tuple[Any, ...]) -> Iterator[None]:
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

    def __init__(self, pool: Pool, integrand: tuple[Any, ...], always: bool) -> None:
        self._pool = pool
        self._integrand = integrand
        self._shared = pool.share(integrand)
        self._always = always
        self._seconds_per_point = np.inf

    def __call__(self, x: NDArray[np.float64], *mode: Any) -> list[Values]:
        npoints = x.shape[1]
        start = time.perf_counter()
        if self._always or npoints * self._seconds_per_point > _SECONDS_WORTH_THREADS:
            parts = self._spread(x, mode)
        else:
            parts = [_evaluate(self._integrand, x, *mode)]
        self._seconds_per_point = (time.perf_counter() - start) / npoints
        return parts

    def _spread(self, x: NDArray[np.float64], mode: tuple[Any, ...]) -> list[Values]:
        futures = []
        try:
            for part in np.array_split(x, min(self._pool.slots, x.shape[1]), axis=1):
                futures.append(self._pool.submit(_evaluate, self._shared, part, *mode))
            return [future.result() for future in futures]
        except BaseException:
            for future in futures:
                future.cancel()
            raise


def _evaluate(integrand: tuple[Any, ...], x: NDArray[np.float64], *mode: Any) -> Values:
    f, args = integrand
    return _core.evaluate_part(f, args, x, *mode)
