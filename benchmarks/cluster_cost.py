"""What a task costs on each kind of workers, and from what integrand cost they pay.

The integrand sleeps, so that the figures show the overhead and not the number of free cores.
"""

import logging
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from distributed import Client, LocalCluster

import singint

WORKERS = 2
SECONDS_PER_POINT = [1e-5, 1e-4, 1e-3]
SCAN_POINTS = 5000


def dear(x, seconds, calls=None):
    time.sleep(seconds * x.size)
    if calls is not None:
        calls.append(x.size)
    return np.log(abs(x - 0.3))


def cheap(x, a):
    return np.exp(a * x)


def best_time(job):
    times = []
    for _ in range(3):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def measure(workers):
    """Seconds for a free integrand, for each dear one, and for a scan."""

    def one(*args):
        options = {"method": "ir", "rtol": 1e-6, "vectorized": True}
        singint.integrate(dear, (0, 1), args=args, workers=workers, **options)

    def scan():
        list(
            singint.scan(
                cheap, (0, 1), np.linspace(0, 1, SCAN_POINTS), method="ir", workers=workers
            )
        )

    return np.array(
        [*(best_time(lambda s=s: one(s)) for s in [0, *SECONDS_PER_POINT]), best_time(scan)]
    )


def main():
    calls = []
    singint.integrate(dear, (0, 1), args=(0, calls), method="ir", rtol=1e-6, vectorized=True)
    serial = measure(1)
    print(f"{len(calls)} batches of {np.mean(calls):.0f} points on average")
    print(f"a serial scan takes {1e6 * serial[-1] / SCAN_POINTS:.0f} us per point")
    print(f"workers, ms per batch, speed-up at {SECONDS_PER_POINT} s per point, us per scan point")

    def report(name, workers):
        times = measure(workers)
        speed_ups = ", ".join(f"{ratio:.2f}" for ratio in (serial / times)[1:-1])
        per_batch = 1e3 * (times[0] - serial[0]) / len(calls)
        print(f"{name}, {per_batch:.2f}, {speed_ups}, {1e6 * times[-1] / SCAN_POINTS:.0f}")

    report("threads", WORKERS)
    with ProcessPoolExecutor(WORKERS) as pool:
        report("processes", pool)
    cluster = LocalCluster(
        n_workers=WORKERS,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.ERROR,
    )
    with cluster, Client(cluster) as client:
        report("dask", client)


if __name__ == "__main__":
    main()
