"""quad_vec and tanhsinh, against closed forms and beside the installed SciPy."""

import math
import pickle

import numpy as np
import pytest
import scipy.integrate as theirs
from scipy.special import gammaln, log_ndtr

from singint.scipy import IntegrationWarning, quad_vec, tanhsinh

pytestmark = pytest.mark.filterwarnings("error")
INF = math.inf
K = np.arange(4)


@pytest.mark.parametrize("options", [{}, {"norm": "max"}, {"workers": map}, {"workers": 2}])
@pytest.mark.parametrize(
    ("f", "a", "b", "exact"),
    [
        (lambda x: x**K, -1, 1, [2, 0, 2 / 3, 0]),
        (lambda x: np.exp(-x * x), INF, -INF, -math.sqrt(math.pi)),
        (lambda x: np.exp(1j * K * x).reshape(2, 2), 0, 2 * math.pi, [[2 * math.pi, 0], [0, 0]]),
        (lambda x: np.array([math.log(abs(x - 0.5)), 1]), 0, 1, [-1 - math.log(2), 1]),
        (lambda x: np.array([1, 1e-12 * np.sin(1e7 * x)]), 0, 1, [1, 0]),
    ],
)
def test_quad_vec_meets_its_tolerance_in_the_norm(f, a, b, exact, options):
    value, error, info = quad_vec(f, a, b, full_output=True, **options)
    assert np.shape(value) == np.shape(exact) == info.integrals.shape[1:]
    assert np.max(np.abs(value - exact)) <= error <= 1e-8 * np.linalg.norm(exact)
    assert (info.success, info.status) == (True, 0)
    assert info.neval < 20_000


@pytest.mark.parametrize("options", [{}, {"norm": "max"}, {"workers": map}, {"workers": 2}])
@pytest.mark.parametrize("shape", [(0,), (2, 0)])
def test_quad_vec_of_empty_values(shape, options):
    value, error, info = quad_vec(lambda x: x * np.ones(shape), 0, 1, full_output=True, **options)
    assert (value.shape, error, info.status) == (shape, 0, 0)


def test_quad_vec_reports_failures_with_scipys_numbers():
    status = lambda *call, **options: quad_vec(*call, full_output=True, **options)[2].status
    assert status(lambda x: np.sin(1e4 * x + K), 0, 1, limit=5) == 1
    assert status(np.sin, -1, 1) == 2
    assert status(lambda x: np.nan, 0, 1) == 3
    with pytest.warns(IntegrationWarning, match="divergent"):
        quad_vec(lambda x, p: x ** np.array([p, 1]), 0, 1, args=-2.0)


@pytest.mark.parametrize(
    ("f", "a", "b", "options"),
    [
        (np.exp, 0, 1, {}),
        (np.exp, np.float32(0), np.float32([1, 2]), {}),
        (lambda x: np.exp(1j * x), [0, 3], [[1], [2]], {}),
        (lambda x, p: x**p * np.exp(-x), 0, INF, {"args": ([0.5, 0, 3],)}),
        (lambda x: -x * x, [-INF, 2], 1, {"log": True}),
        (lambda x: np.stack([x, np.cos(x)]), 0, 1, {"preserve_shape": True}),
        (lambda x: [x[0], x[1] ** 2], [0, 1], [1, 3], {"preserve_shape": True}),
        (lambda x: x, 0, np.zeros((0, 3)), {}),
        (lambda x: np.zeros((0, *x.shape)), 0, 1, {"preserve_shape": True}),
    ],
)
def test_tanhsinh_agrees_with_scipy(f, a, b, options):
    mine, expected = (function(f, a, b, **options) for function in (tanhsinh, theirs.tanhsinh))
    assert mine.keys() == expected.keys() - {"_order_keys"}
    assert all(np.shape(mine[key]) == np.shape(expected[key]) for key in mine)
    assert mine.integral.dtype == expected.integral.dtype
    assert np.all(mine.success)
    rtol = 1e-5 if mine.integral.dtype == np.float32 else 1e-10
    np.testing.assert_allclose(mine.integral, expected.integral, rtol)
    assert pickle.loads(pickle.dumps(mine)).keys() == mine.keys()


def test_tanhsinh_broadcasts_keywords_too():
    result = tanhsinh(lambda x, a, *, p: a * x**p, 0, 1, args=([[1], [6]],), kwargs={"p": [1, 2]})
    np.testing.assert_allclose(result.integral, [[1 / 2, 1 / 3], [3, 2]], 1e-12)


def test_tanhsinh_needs_no_split_at_a_singularity():
    c = np.array([0.1, 0.37])
    result = tanhsinh(lambda x, c: abs(x - c) ** -0.5, 0, 1, args=(c,), rtol=1e-9)
    assert np.all(abs(result.integral - 2 * (c**0.5 + (1 - c) ** 0.5)) <= result.error)


def test_tanhsinh_in_logarithms_far_beyond_binary64():
    p = np.array([0.1, 5, 1e3, 1e5])
    gamma = tanhsinh(lambda x, p: (p - 1) * np.log(x) - x, 0, INF, args=(p,), log=True, rtol=-20)
    np.testing.assert_allclose(gamma.integral, gammaln(p), rtol=1e-15, atol=3e-9)
    a = np.array([1.0, 50, 300])
    tail = tanhsinh(lambda x: -x * x / 2 - math.log(2 * math.pi) / 2, a, INF, log=True)
    np.testing.assert_allclose(tail.integral, log_ndtr(-a), rtol=1e-11)


def test_tanhsinh_reports_each_failure():
    with pytest.warns(IntegrationWarning, match="2 of 3"):
        result = tanhsinh(lambda x, p: x**p, 0, 1, args=([1, -2, np.nan],))
    assert list(result.status) == [0, -2, -3]
    with pytest.warns(IntegrationWarning):
        assert tanhsinh(lambda x: np.sin(1e4 * x), 0, 1, maxlevel=5).nfev <= 512


def test_tanhsinh_hands_on_an_exception_and_obeys_a_callback():
    def f(x):
        if np.any(x > 1.5):
            raise KeyError
        return x

    def stop(result):
        raise StopIteration

    with pytest.raises(KeyError):
        tanhsinh(f, 0, [1, 2])
    assert tanhsinh(f, 0, 2, callback=stop).status == -4
    seen = []
    tanhsinh(f, 0, 1, callback=seen.append)
    assert [step.status for step in seen] == [1, 0]
