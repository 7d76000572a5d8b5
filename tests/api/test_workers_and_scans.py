"""Threads, executors and a Dask cluster on loopback give what a serial run gives."""

import itertools
import logging
import math
import multiprocessing
import os
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import cloudpickle
import numpy as np
import pytest
from distributed import Client, LocalCluster

from singint import IntegrationWarning, Status, integrate, scan
from singint._parallel.workers import Pool
from tests.problems.cases import METHODS, Case, compiled

SQUARE = [(0, 1), (0, 1)]


def log_distance(x, a=0.3):
    return np.log(abs(x - a))


def scalar_pair(x, a=0.3):
    return [math.log(abs(x - a)), (0.9 - x) ** 0.5]


def fails_at_three(x, a):
    if a == 3:
        raise KeyError("three")
    return x ** -float(a == 5)


def only_away_from(x, pid):
    return x if os.getpid() == pid else np.sqrt(x - 2) if np.size(x) > 1 else math.sqrt(x - 2)


def dies(x, a, fatal, marker):
    """Ends its worker process at one parameter: always, or only until `marker` exists."""
    if a == fatal and not (marker and marker.exists()):
        if marker:
            marker.touch()
        os._exit(1)
    return a * x


@pytest.fixture(scope="module")
def client():
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    import dask

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster) as client,
    ):
        yield client


@pytest.fixture(params=["threads", "thread pool", "process pool", "dask"])
def workers(request):
    if request.param == "threads":
        yield 2
    elif request.param == "dask":
        yield request.getfixturevalue("client")
    elif request.param == "thread pool":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    else:
        with ProcessPoolExecutor(2, multiprocessing.get_context("fork")) as pool:
            yield pool


@pytest.mark.parametrize("f", [log_distance, scalar_pair])
def test_workers_never_change_the_result(f, workers):
    options = {"method": "mc", "rtol": 1e-2}
    assert integrate(f, (0, 1), workers=workers, **options) == integrate(f, (0, 1), **options)


@pytest.mark.parametrize("method", METHODS)
def test_threads_give_the_same_bits_in_every_method(method):
    case = Case("diagonal", "log", "log(abs(x - y))", SQUARE, -1.5)
    options = {"method": method, "rtol": 1e-2}
    with ThreadPoolExecutor(2) as pool:
        for f in (case.function, *compiled([case])):
            serial = integrate(f, SQUARE, **options)
            for workers in (2, -1, pool):
                assert integrate(f, SQUARE, workers=workers, **options) == serial


def test_threads_share_a_dear_python_integrand():
    threads = set()

    def dear(x):
        threads.add(threading.get_ident())
        time.sleep(2e-4)
        return math.exp(x)

    assert integrate(dear, (0, 1), workers=2).integral == pytest.approx(math.e - 1)
    assert len(threads - {threading.get_ident()}) == 2


@pytest.mark.parametrize("workers", ["process pool", "dask"], indirect=True)
def test_an_exception_on_a_worker_reaches_the_caller(workers):
    with pytest.raises(ValueError, match=r"math domain error|expected a"):
        integrate(only_away_from, (0, 1), args=os.getpid(), vectorized=False, workers=workers)


def test_a_scan_equals_the_serial_integrals_in_order(workers):
    values = np.linspace(0.1, 0.9, 40)
    expected = [integrate(log_distance, (0, 1), args=a, rtol=1e-6) for a in values]
    assert list(scan(log_distance, (0, 1), values, rtol=1e-6, workers=workers)) == expected


def test_a_failing_point_does_not_lose_the_rest(workers):
    with pytest.warns(IntegrationWarning, match="Point 3 .*KeyError") as caught:
        results = list(scan(fails_at_three, (0, 1), range(8), workers=workers))
    assert len([w for w in caught if issubclass(w.category, IntegrationWarning)]) == 1
    failures = {i: result.status for i, result in enumerate(results) if not result.success}
    assert failures == {3: Status.INTEGRAND_FAILED, 5: Status.DIVERGENT}
    assert isinstance(results[3].exception, KeyError)
    assert math.isnan(results[3].integral)


def test_an_endless_scan_reads_a_bounded_way_ahead(workers):
    counter = itertools.count(1)
    results = scan(np.multiply, (0, 2), counter, workers=workers)
    assert next(results).integral == pytest.approx(2)
    assert next(counter) <= 10
    assert len(list(itertools.islice(results, 3000))) == 3000
    assert next(counter) <= 3010 + 3 * 3 * 256
    results.close()


def test_a_scan_survives_a_killed_worker(client, tmp_path):
    marker = tmp_path / "killed"
    results = scan(dies, (0, 2), range(1, 60), args=(30, marker), workers=client)
    assert list(results) == list(scan(dies, (0, 2), range(1, 60), args=(None, None)))
    assert marker.exists()


def test_a_point_that_kills_every_worker_fails_alone(client):
    with pytest.warns(IntegrationWarning, match="KilledWorker"):
        results = list(scan(dies, (0, 2), range(1, 13), args=(9, None), workers=client))
    assert [a for a, result in enumerate(results, 1) if not result.success] == [9]


def test_a_scan_outlives_the_task_that_ships_its_job(client, monkeypatch):
    class KilledWorker(Exception):
        """Stands for Dask's, which every task that needs a blamed one raises too."""

    def blamed():
        raise KilledWorker

    shares, share = itertools.count(), Pool.share
    blamed_at_first = lambda pool, job: share(pool, job) if next(shares) else pool.submit(blamed)
    monkeypatch.setattr(Pool, "share", blamed_at_first)
    results = scan(np.multiply, (0, 2), range(1, 13), workers=client)
    assert [result.integral for result in results] == pytest.approx(range(2, 26, 2))


def test_forms_of_a_scan(capsys):
    integrals = lambda *a, **k: [result.integral for result in scan(*a, **k)]
    linear = lambda x, a, b: a * x + b
    assert integrals(linear, (0, 2), [(1, 0), (0, 3)]) == pytest.approx([2, 6])
    assert integrals(linear, lambda a: (0, a), [1, 2], args=1) == pytest.approx([1.5, 6])
    whole = lambda a, **options: integrate(np.exp, (0, a), **options)
    assert integrals(whole, None, [1], rtol=1e-9, progress=True) == pytest.approx([math.e - 1])
    assert "1/1" in capsys.readouterr().err
    assert integrals(linear, (0, 1), [], workers=2) == []


@pytest.mark.parametrize(
    ("f", "options", "error"),
    [
        (np.multiply, {"rtol": -1}, ValueError),
        (np.multiply, {"tol": 1}, TypeError),
        (np.multiply, {"workers": 0}, ValueError),
        ("x * a", {}, TypeError),
    ],
)
def test_misuse_of_a_scan_raises_at_once(f, options, error):
    with pytest.raises(error):
        scan(f, (0, 1), [1], **options)


@pytest.mark.parametrize(
    "f", [lambda x, a, b: a * x**b, lambda x, row: row[0] * x ** row[1], lambda x, a, b=5: a * x**b]
)
def test_a_scan_takes_the_rows_of_an_array(f):
    results = scan(f, (0, 1), np.array([[2.0, 1.0], [6.0, 2.0]]))
    assert [result.integral for result in results] == pytest.approx([1, 2])
