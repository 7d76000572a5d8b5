"""Runs a job on each of some items, on any kind of workers, and keeps the results in order."""

import collections
import itertools
import pickle
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from .workers import SECONDS_PER_TASK, Pool, open_pool, thread_count

_MAX_ITEMS_PER_TASK = 256
_TASKS_PER_SLOT = 3  # keeps the workers busy while the oldest task is awaited


class Job(Protocol):
    """Its results have an attribute `exception`, which holds what was raised, or None."""

    def run(self, item: Any) -> Any: ...

    def fail(self, item: Any, error: Exception) -> Any:
        """Return the result of an item that kills its Dask workers."""


def in_order(job: Job, items: Iterator[Any], workers: Any) -> Generator[Any, None, None]:
    """Read the items only a bounded way ahead of the results."""
    if thread_count(workers) == 1:
        return (job.run(item) for item in items)
    return _in_parallel(job, items, workers)


def describe(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}"


@dataclass
class _Task:
    """Dask would search a plain list for tasks of its own."""

    items: list[Any]

    def __call__(self, job: Job) -> tuple[list[Any], float]:
        start = time.perf_counter()
        results = [job.run(item) for item in self.items]
        for result in results:
            if result.exception is not None and not _travels(result.exception):
                result.exception = RuntimeError(describe(result.exception))
        return results, time.perf_counter() - start


def _travels(error: BaseException) -> bool:
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return False
    return True


def _in_parallel(job: Job, items: Iterator[Any], workers: Any) -> Generator[Any, None, None]:
    pending: collections.deque[tuple[_Task, Any]] = collections.deque()
    size = 1
    with open_pool(workers) as pool:
        shared = pool.share(job)
        try:
            while True:
                while len(pending) < _TASKS_PER_SLOT * pool.slots:
                    task = _Task(list(itertools.islice(items, size)))
                    if not task.items:
                        break
                    pending.append((task, pool.submit(task, shared)))
                if not pending:
                    return
                task, future = pending.popleft()
                try:
                    results, seconds = future.result()
                except Exception as error:
                    if not pool.blames_task(error):
                        raise
                    # The blame may include the task that ships the job, so that is renewed.
                    results = [_alone(job, pool, item) for item in task.items]
                    shared = pool.share(job)
                    seconds = float("inf")
                fitting = SECONDS_PER_TASK * len(results) / max(seconds, 1e-9)
                size = max(1, int(min(fitting, 2 * len(results), _MAX_ITEMS_PER_TASK)))
                yield from results
        finally:
            for _, future in pending:
                future.cancel()


def _alone(job: Job, pool: Pool, item: Any) -> Any:
    """Dask has blamed its task for dead workers."""
    try:
        return pool.submit(_Task([item]), pool.share(job)).result()[0][0]
    except Exception as error:
        if not pool.blames_task(error):
            raise
        return job.fail(item, error)
