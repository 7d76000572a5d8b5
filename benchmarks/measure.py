"""Runs one integration in a process of its own, which a peer may crash or hang."""

import math
import multiprocessing
import re
import time
import warnings
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

TIME_LIMIT = 60.0
# A short run is repeated for this long, or this often, and its best time counts.
REPEAT_SECONDS, REPEATS = 0.1, 5

Clock = Callable[[], float]


class Measurement(NamedTuple):
    result: Any  # None if the process died or ran out of time
    seconds: float
    megabytes: float  # the peak of resident memory, above that at the start


def memory(field: str) -> float:
    status = Path("/proc/self/status").read_text()
    return int(re.findall(rf"{field}:\s*(\d+) kB", status)[0]) * 1024 / 1e6


def timed(action: Callable[[], Any], clock: Clock) -> tuple[Any, float]:
    start = clock()
    return action(), clock() - start


def serve(action: Callable[[], Any], clock: Clock, pipe: Connection) -> None:
    warnings.simplefilter("ignore")
    np.seterr(all="ignore")
    Path("/proc/self/clear_refs").write_text("5")  # forgets the parent's peak
    before = memory("VmRSS")
    result, seconds = timed(action, clock)
    megabytes, times = memory("VmHWM") - before, [seconds]
    while sum(times) < REPEAT_SECONDS and len(times) < REPEATS:
        times.append(timed(action, clock)[1])
    pipe.send(Measurement(result, min(times), megabytes))


def measure(action: Callable[[], Any], clock: Clock = time.process_time) -> Measurement:
    """The default clock counts processor time, which other programs disturb least."""
    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=serve, args=(action, clock, sender))
    start = time.perf_counter()
    process.start()
    sender.close()
    try:
        if receiver.poll(TIME_LIMIT):
            measurement: Measurement = receiver.recv()
            return measurement
    except EOFError:
        process.join()
        if process.exitcode == 1:  # a Python exception is our mistake, not the peer's failure
            raise RuntimeError("a measurement raised the exception above") from None
    finally:
        process.kill()
        process.join()
    return Measurement(None, time.perf_counter() - start, math.nan)
