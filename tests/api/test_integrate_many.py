"""Many integrals in one call."""

import ctypes
import math
import pickle
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from scipy import LowLevelCallable
from scipy.special import eval_legendre, factorial

from singint import IntegrationWarning, Status, integrate, integrate_many, scan
from tests.problems.cases import METHODS, compile_library

UNIT = (0, 1)
PLACES, POWERS = np.linspace(0.1, 0.9, 50), np.array([[0.2], [0.5], [0.7]])


def cusp(x, place, power):
    return abs(x - place) ** -power


CUSPS = (PLACES ** (1 - POWERS) + (1 - PLACES) ** (1 - POWERS)) / (1 - POWERS)


def assert_right(results, exact, rtol=1e-8):
    assert results.success.all(), results
    assert results.integral.shape == results.error.shape == np.shape(exact)
    assert np.all(abs(results.integral - exact) <= results.error + 4e-16 * abs(exact))
    assert np.all(results.error <= rtol * abs(exact) * 1.001)


def assert_same(one, other):
    for name in ("integral", "error", "status", "nfev", "message"):
        assert np.array_equal(getattr(one, name), getattr(other, name)), name


def test_args_broadcast_and_share_batches():
    sizes = []

    def f(x, place, power):
        sizes.append(np.size(x))
        assert np.shape(x) == np.shape(place) == np.shape(power)
        return cusp(x, place, power)

    results = integrate_many(f, UNIT, args=(PLACES, POWERS))
    assert_right(results, CUSPS)
    assert results.status.shape == results.nfev.shape == results.message.shape == (3, 50)
    assert len(sizes) < 2 * CUSPS.size


def test_an_element_is_what_integrate_gives_alone():
    results = integrate_many(lambda x, c: np.log(abs(x - c)), UNIT, args=PLACES, rtol=1e-10)
    for i in (0, 17, 49):
        alone = integrate(lambda x, c: np.log(abs(x - c)), UNIT, args=PLACES[i], rtol=1e-10)
        assert (results.integral[i], results.error[i]) == tuple(alone)


def test_an_element_does_not_depend_on_the_others():
    forward = integrate_many(cusp, UNIT, args=(PLACES, 0.5))
    backward = integrate_many(cusp, UNIT, args=(PLACES[::-3], 0.5))
    assert np.array_equal(forward.integral[::-3], backward.integral)
    assert np.array_equal(forward.nfev[::-3], backward.nfev)


def test_limits_broadcast_and_may_be_infinite_reversed_or_equal():
    lower, upper = np.array([[0.0], [1.0]]), [0, 1, 2, np.inf]
    assert_right(
        integrate_many(lambda x: np.exp(-x), (lower, upper)),
        np.exp(-lower) - np.exp(np.negative(upper)),
    )


def test_two_dimensions_share_batches_and_limit_functions():
    calls = []

    def f(x, y, p):
        calls.append(1)
        return abs(x - y) ** -p

    p, side = np.linspace(0.1, 0.6, 16), np.array([[1.0], [2.0]])
    results = integrate_many(f, [(0, side), (0, lambda x: x)], args=p)
    assert_right(results, side ** (2 - p) / ((1 - p) * (2 - p)), 1e-6)
    shared = len(calls)
    integrate(f, [UNIT, (0, lambda x: x)], args=0.3)
    assert shared < p.size * (len(calls) - shared) / 2


@pytest.mark.parametrize("ndim", [3, 6])
def test_more_dimensions(ndim):
    rates = np.array([0.5, 1, 2])
    results = integrate_many(
        lambda *x: np.exp(x[-1] * sum(x[:-1])), [UNIT] * ndim, args=rates, rtol=1e-6
    )
    assert results.success.all()
    assert results.integral == pytest.approx((np.expm1(rates) / rates) ** ndim, rel=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_every_method(method):
    results = integrate_many(
        lambda x, y, a: np.exp(a * x) * y, [UNIT] * 2, args=[1, 2, 3], method=method, rtol=1e-3
    )
    assert results.success.all()
    assert results.integral == pytest.approx([math.expm1(a) / a / 2 for a in (1, 2, 3)], rel=2e-3)


def test_complex_and_array_values():
    k = np.linspace(1, 9, 100)
    results = integrate_many(lambda x, k: [np.exp(1j * k * x), x], UNIT, args=k)
    assert_right(results, np.stack([np.expm1(1j * k) / (1j * k), 0.5 + 0 * k], axis=-1))
    assert results.status.shape == (100,)


def test_values_that_turn_complex_in_a_late_element():
    a = np.append(np.ones(300), -1)
    assert_right(
        integrate_many(lambda x, a: np.emath.sqrt(a * x), UNIT, args=a), np.emath.sqrt(a) * 2 / 3
    )


def test_a_scalar_function_gets_numbers_of_the_types_given():
    def f(x, n, z, name):
        return z * x**n / math.factorial(n) * len(name)

    results = integrate_many(f, UNIT, args=(range(4), [1j, 2, 3, 4], "ab"))
    assert_right(results, np.array([2j, 2, 1, 1 / 3]))


@pytest.mark.parametrize(
    "f", [lambda x, a: np.max(a) * x, lambda x, a: np.linalg.norm([a, 0 * x]) * x]
)
def test_a_function_that_mixes_up_the_elements_of_a_batch(f):
    a = np.linspace(1, 2, 200)
    assert_right(integrate_many(f, UNIT, args=a), a / 2)


def test_failures_stay_with_their_elements_and_warn_once():
    def f(x, p):
        if np.any(p == 7):
            raise KeyError("seven")
        return x**p

    upper = [1, 1, 1, np.nan, 1]
    with pytest.warns(IntegrationWarning, match=r"3 of 5 .* \[1\].* diverge") as caught:
        results = integrate_many(f, (0, upper), args=[-0.5, -2, 7, 1, 3])
    assert [warning.filename for warning in caught] == [__file__]
    assert list(results.status) == [
        0,
        Status.DIVERGENT,
        Status.INTEGRAND_FAILED,
        Status.UNDEFINED,
        0,
    ]
    assert results.integral[results.success] == pytest.approx([2, 0.25], rel=1e-8)
    assert "seven" in results.message[2]
    assert "NaN" in results.message[3]
    assert results.message[0] == integrate(abs, UNIT).message
    assert "1 divergent" in repr(results)


def test_each_element_has_its_own_budget():
    with pytest.warns(IntegrationWarning):
        results = integrate_many(lambda x, k: np.cos(k * x), UNIT, args=[1, 1e5, 2], max_evals=2000)
    assert list(results.status) == [0, Status.BUDGET, 0]
    assert results.nfev.max() <= 2000


@pytest.mark.parametrize("error", [KeyboardInterrupt, KeyError])
def test_ctrl_c_and_a_fault_of_every_element_are_raised(error):
    def f(x, p):
        raise error

    with pytest.raises(error):
        integrate_many(f, UNIT, args=PLACES)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"args": ([1, 2], [1, 2, 3])}, ValueError, r"\(2,\), \(3,\)"),
        ({"args": [1, 2]}, TypeError, "must take 2 arguments"),
        ({"args": (1, 2), "rtol": -1}, ValueError, "tolerance"),
        ({"args": ([], 2), "method": "simpson"}, ValueError, "method"),
        ({"args": (1, 2), "bounds": (0, [1j])}, TypeError, "real"),
        ({"args": (1, 2), "bounds": [(0, 1, 2)]}, ValueError, "pair"),
    ],
)
def test_misuse_raises(options, error, words):
    with pytest.raises(error, match=words):
        integrate_many(cusp, **{"bounds": UNIT, **options})


def test_no_elements_and_no_axes():
    assert integrate_many(cusp, UNIT, args=(np.empty((0, 3)), 0.5)).integral.shape == (0, 3)
    value, error = integrate_many(cusp, UNIT, args=(0, 0.5))
    assert value.shape == ()
    assert abs(value - 2) <= error


@pytest.fixture(scope="module")
def compiled_cusp():
    library = compile_library(
        "#include <math.h>\ndouble f(int n, double *x) { return pow(fabs(x[0] - x[1]), -x[2]); }"
    )
    library.f.restype = ctypes.c_double
    library.f.argtypes = [ctypes.c_int, ctypes.POINTER(ctypes.c_double)]
    return LowLevelCallable(library.f)


def test_a_compiled_integrand_on_threads(compiled_cusp):
    alone = integrate_many(compiled_cusp, UNIT, args=(PLACES, POWERS))
    assert_right(alone, CUSPS)
    assert_same(alone, integrate_many(compiled_cusp, UNIT, args=(PLACES, POWERS), workers=3))


@pytest.mark.parametrize("kind", [int, ThreadPoolExecutor, ProcessPoolExecutor])
def test_workers_change_nothing(kind):
    alone = integrate_many(cusp, UNIT, args=(PLACES, POWERS))
    workers = kind(2)
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # of fork
        assert_same(alone, integrate_many(cusp, UNIT, args=(PLACES, POWERS), workers=workers))
    if kind is not int:
        workers.shutdown()
    assert_same(alone, pickle.loads(pickle.dumps(alone)))


def test_broadcast_args_are_not_copied_whole():
    rows, columns = np.ones((400, 1)), np.ones(400)
    tracemalloc.start()
    results = integrate_many(lambda x, *args: x, (0, 0), args=(rows, columns) * 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert results.success.all()
    assert peak < 20 * 8 * results.status.size


def test_calls_nest():
    def outer(x):
        return integrate_many(lambda y, x: abs(x - y) ** -0.5, UNIT, args=x).integral

    assert_right(integrate_many(outer, (0, [1, 1]), rtol=1e-6), np.full(2, 8 / 3), 1e-6)


def shifted_in_place(x, n):
    n += 1
    n *= 10**18
    return x * n


@pytest.mark.parametrize(
    ("f", "values", "exact"),
    [
        (lambda x, n: x * 10**n, [1, 25], [5, 5e24]),
        (lambda x, n: x * 10**n, range(30), [10**n / 2 for n in range(30)]),
        (lambda x, n: x * 2**-n, [-1, 3], [1, 1 / 16]),
        (lambda x, n: x * (1 << n), [1, 70], [1, 2.0**69]),
        (lambda x, n: x / (n * n * n), [2, 10**7], [1 / 16, 5e-22]),
        (lambda x, n: x * (10**n % 7), [[1], [25]], [[1.5], [1.5]]),
        (lambda x, n: x * (n - 2**63 + 3), [2**63, 2**63 + 1], [1.5, 2]),
        (lambda x, n: np.exp(x) * n, [1, 10**30], [math.e - 1, 1e30 * (math.e - 1)]),
        (lambda x, n: x * (n + n), [True, True], [1, 1]),
        (shifted_in_place, [1, 99], [1e18, 5e19]),
        (lambda x, n: x * np.array([2, 4, 6])[n - 1], [1, 3], [1, 3]),
        (lambda x, n: np.where((n > 1) & ~(n == 3), x, 2 * x), [1, 2, 3], [1, 0.5, 1]),
        (lambda x, n: eval_legendre(n, x) ** 2, [1, 3, 7], [1 / 3, 1 / 7, 1 / 15]),
        (lambda x, n: x * factorial(n), [3, 25], [3, math.factorial(25) / 2]),
    ],
)
def test_pythons_integers_keep_their_arithmetic_and_their_batches(f, values, exact):
    sizes = []

    def counted(x, n):
        sizes.append(np.size(x))
        return f(x, n)

    results = integrate_many(counted, UNIT, args=(values,))
    assert_right(results, np.array(exact, float))
    assert len(sizes) < results.nfev.sum() / 10


def power_of_ten(x, n):
    return sum(x * 10**k for k in range(n, n + 1)) * [0, 1][n % 2]


def test_pythons_integers_count_and_index_everywhere():
    exact = np.array([5, 5e24])
    assert_right(integrate_many(power_of_ten, UNIT, args=([1, 25],)), exact)
    for parameters in [1, 25], range(1, 26, 24), [(1,), (25,)], np.array([[1], [25]]):
        results = scan(lambda x, n: x * 10**n, UNIT, parameters)
        assert [result.integral for result in results] == pytest.approx(exact)
    with warnings.catch_warnings(action="ignore"), ProcessPoolExecutor(1) as pool:  # of fork
        assert_right(
            integrate_many(shifted_in_place, UNIT, args=[4, 49], workers=pool),
            5e17 * np.array([5, 50]),
        )
