"""What holds after every method: on zeros, on underflow, and on values that are NaN."""

import math

import mpmath
import numpy as np
import pytest
from scipy import stats

import singint

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

HALF_LINE = (0, np.inf)
METHODS = ["auto", "locate", "ir", "qmc", "mc", "cross", "cut", "rec"]


def test_the_mean_of_a_heavy_pareto_law():
    result = singint.integrate(lambda x: x * stats.pareto.pdf(x, 1.01), (1, np.inf), rtol=1e-4)
    assert result.success and abs(result.integral - 101) <= 1e-8


# Each has the integral 1 / e, and a factor that underflows or overflows long before it has died.
FACTORED = {
    "density": (lambda x, n, e: x**n * x ** (-n - 1 - e), (1, np.inf)),
    "denominator": (lambda x, n, e: x**n / x ** (n + 1 + e), (1, np.inf)),
    "small constant": (lambda x, n, e: x**n * (1e-30 * x ** (-n - 1 - e)) * 1e30, (1, np.inf)),
    "inward": (lambda x, n, e: x ** (n + e) / x**n / x, (0, 1)),
}


@pytest.mark.parametrize("form", FACTORED)
@pytest.mark.parametrize("rtol", [1e-4, 1e-8])
def test_a_factor_may_underflow_while_the_product_matters(form, rtol):
    f, bounds = FACTORED[form]
    rng = np.random.default_rng(21)
    for _ in range(40):
        n, e = int(rng.integers(1, 9)), 10 ** rng.uniform(-2, -0.5)
        e = round(e * 2**30) / 2**30  # so that the exponents are exact
        result = singint.integrate(f, bounds, args=(n, e), rtol=rtol)
        assert result.success and abs(result.integral - 1 / e) <= result.error, (n, e)


# The densities at scale 1, and their nth moments.
HEAVY_LAWS = {
    "pareto": (lambda x, b: b * x ** (-b - 1) * (x >= 1), lambda n, b: b / (b - n)),
    "inverse gamma": (
        lambda x, b: np.exp(-(b + 1) * np.log(x) - 1 / x - math.lgamma(b)),
        lambda n, b: math.gamma(b - n) / math.gamma(b),
    ),
}


@pytest.mark.parametrize("law", HEAVY_LAWS)
def test_a_density_may_underflow_long_before_its_weight_overflows(law):
    density, moment = HEAVY_LAWS[law]
    rng = np.random.default_rng(21)
    right = 0
    for _ in range(200):
        n, scale = int(rng.integers(1, 11)), 10 ** rng.uniform(-12, -4)
        b = n + 10 ** rng.uniform(-2, -0.5)
        result = singint.integrate(
            lambda x, n, b, scale: x**n * density(x / scale, b) / scale,
            (scale * (law == "pareto"), np.inf), args=(n, b, scale), rtol=1e-4,
        )  # fmt: skip
        right += result.success and abs(result.integral / scale**n / moment(n, b) - 1) < 1e-4
    assert right >= 190


def test_the_error_of_a_long_extrapolation_covers_its_rounding():
    for e in np.round(np.linspace(0.0205, 0.0207, 100) * 2**30) / 2**30:
        result = singint.integrate(
            lambda x, e: x**2 * (1e-180 * x ** (-3 - e)) * 1e180, (1, np.inf), args=(e,)
        )
        assert result.success and abs(result.integral - 1 / e) <= result.error / 2, e


@pytest.mark.parametrize("ripple", [0, 1e-6, 0.5])
def test_a_real_cut_off_is_not_taken_for_underflow(ripple):
    for end in np.geomspace(20, 1e12, 40):
        w = 200 / end
        result = singint.integrate(
            lambda x, w, end: (1 + ripple * np.sin(w * x)) / x * (x < end),
            (1, np.inf), args=(w, end), rtol=1e-4,
        )  # fmt: skip
        exact = math.log(end) + ripple * float(mpmath.si(w * end) - mpmath.si(w))
        assert result.status is not singint.Status.DIVERGENT, end
        assert not result.success or abs(result.integral - exact) <= 1e-4 * exact, end


@pytest.mark.parametrize("depth", [700, 715, 725, 735, 741])
@pytest.mark.parametrize("bounds", [(0, 10), (-np.inf, np.inf)])
def test_the_error_covers_subnormal_values(depth, bounds):
    result = singint.integrate(lambda x: np.exp(-depth - 700 * (x - 3.7) ** 2), bounds)
    exact = mpmath.exp(-depth) * mpmath.sqrt(mpmath.pi / 700)
    assert abs(result.integral - exact) <= result.error or result.integral == 0
    assert (result.success and result.integral > 0) or "underflow" in result.message


@pytest.mark.parametrize("method", METHODS)
def test_every_method_allows_for_subnormal_values(method):
    result = singint.integrate(
        lambda x, y: 1e-320 * (x + y), [(0, 1)] * 2, method=method, max_evals=1e5
    )
    assert not result.success and "underflow" in result.message
    assert abs(result.integral - 1e-320) <= result.error


@pytest.mark.parametrize("bounds", [[(0, 10)], [HALF_LINE], [(0, 10)] * 2])
def test_zeros_name_underflow(bounds):
    result = singint.integrate(lambda x, *_: np.exp(-2000 - 700 * (x - 3.7) ** 2), bounds)
    assert result.integral == 0 and "underflow" in result.message


@pytest.mark.parametrize(("method", "ndim"), [("auto", 1), ("auto", 2), ("auto", 3), ("ir", 1)])
def test_a_zero_on_an_infinite_range_succeeds_with_atol(method, ndim):
    result = singint.integrate(lambda x, *_: 0 * x, [HALF_LINE] * ndim, atol=1e-9, method=method)
    assert result.success and result.integral == 0
    assert ndim > 1 or method != "auto" or result.nfev < 45_000


@pytest.mark.parametrize("centre", [300, 1234.5, -4321, 9876])
def test_atol_does_not_hide_a_far_peak(centre):
    def run(method):
        return singint.integrate(
            stats.norm(centre).pdf, (-np.inf, np.inf), atol=1e-8, method=method
        )

    assert run("auto").success and abs(run("auto").integral - 1) <= 1e-8
    assert not run("ir").success or abs(run("ir").integral - 1) <= 1e-8


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("bounds", [[(0, 1)], [HALF_LINE], [(0, 1), HALF_LINE]])
def test_nan_everywhere_gives_nan(method, bounds):
    result = singint.integrate(lambda x, *_: x * np.nan, bounds, method=method)
    assert result.status is singint.Status.UNDEFINED
    assert math.isnan(result.integral) and result.error == np.inf


@pytest.mark.parametrize("ndim", [1, 2, 3, 5])
@pytest.mark.parametrize("unit", [1, 1j])
def test_undefined_components_spoil_no_others(ndim, unit):
    def f(x, *_):
        return unit * np.array([x * np.nan, x, np.sqrt(x - 0.5), np.log(x)])

    result = singint.integrate(f, [(0, 1)] * ndim)
    assert result.status is singint.Status.UNDEFINED
    assert np.isnan(result.integral[0]) and np.isinf(result.error[::2]).all()
    assert np.all(abs(result.integral[1::2] - unit * np.array([0.5, -1])) <= 2 * result.error[1::2])
    assert np.all(result.error[1::2] < 2e-3)


@pytest.mark.parametrize("gap", [1e-9, 1e-11, 1e-13])
def test_atol_ends_a_run_on_noise(gap):
    def f(s, z):
        return np.exp(-s) * stats.norm.pdf(z) * (stats.norm.cdf(z + gap * s) - stats.norm.cdf(z))

    result = singint.integrate(f, [HALF_LINE, (-np.inf, np.inf)], rtol=1e-12, atol=1e-11)
    assert result.success and abs(result.integral - gap / (2 * np.sqrt(np.pi))) <= result.error
    assert result.nfev < 200_000
