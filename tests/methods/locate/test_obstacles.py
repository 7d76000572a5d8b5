"""Ordinary formulas that are noisy, undefined, divergent or out of reach get the true verdict."""

import math

import numpy as np
import pytest
from numpy import cos, exp, inf, log, pi, sin, sqrt
from scipy import special

from singint import Status, integrate
from tests.problems.textbook import bump, cosine_quotient, logistic
from tests.support.checks import is_right, named

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

UNIT, HALF_LINE, LINE = (0, 1), (0, inf), (-inf, inf)


@named(
    {
        "single precision": (lambda x: exp(np.float32(x)), UNIT, math.e - 1),
        "in a tail": (lambda x: np.float32(1 / (1 + x * x)), LINE, pi),
        "in waves": (lambda x: np.float32(sin(x) / x), HALF_LINE, pi / 2),
        "at a singular point": (lambda x: 1 / sqrt(1 - np.float32(x)), UNIT, 2),
        "around an infinity": (
            lambda x: log(abs(np.float32(x) - np.float32(0.3))),
            UNIT,
            0.3 * log(0.3) + 0.7 * log(0.7) - 1,
        ),
        "rounded": (lambda x: np.round(exp(x), 6), UNIT, math.e - 1),
        "a second difference": (
            lambda x: (exp(x + 1e-5) - 2 * exp(x) + exp(x - 1e-5)) / 1e-10,
            UNIT,
            math.e - 1,
        ),
    }
)
def test_noise_ends_soon_and_is_named(f, bounds, exact):
    result = integrate(f, bounds)
    assert result.status is Status.ROUNDOFF and result.nfev <= 6000
    assert result.message.startswith(("Noise", "Cancellation"))
    assert abs(result.integral - exact) <= result.error < 1e-4
    assert is_right(integrate(f, bounds, rtol=1e-4), exact, 1e-4)


def test_noise_in_two_dimensions_is_named():
    result = integrate(lambda x, y: exp(np.float32(x + y)), [UNIT] * 2, rtol=1e-9, method="locate")
    assert result.message.startswith("Noise") and result.nfev <= 200_000
    assert abs(result.integral - (math.e - 1) ** 2) <= result.error < 1e-5


def test_cancellation_that_bars_the_tolerance_is_named_with_its_place():
    result = integrate(lambda x: (1 - cos(x)) / x**2, (0, 1e-3), rtol=1e-10)
    assert result.message.startswith("Cancellation") and result.message.endswith("x = 0.")
    assert abs(result.integral - cosine_quotient(1e-3)) <= result.error < 1e-9


@pytest.mark.parametrize(
    ("f", "bounds", "edge"),
    [
        (lambda x: sqrt(1 - x), (0, 2), 1),
        (lambda x: (1 - x) ** 4.5, (0, 2), 1),
        (sqrt, (-1, 1), 0),
        (log, (-1, 1), 0),
        (lambda x: sqrt(x - 1e-3), UNIT, 1e-3),
        (lambda x: sqrt(50 - x) * exp(-x), HALF_LINE, 50),
        (lambda x: np.where(abs(x - 0.5) < 0.01, np.nan, 1), UNIT, 0.5),
        (lambda x: np.nan * x, HALF_LINE, 0),
        (lambda x: exp(x) / exp(x), (0, 1000), 710),
        (lambda x: exp(-x) + 1e40 * exp(x - 800) * (exp(x) / exp(x)), HALF_LINE, 710),
        (lambda x: logistic(x) * exp(x), (0, 1000), 710),
        (lambda x: logistic(1e3 * x) * exp(1e3 * x) / (1 + x * x), HALF_LINE, 0.71),
        (lambda x: logistic(x) * exp(x) / (1 + x) ** 0.9, HALF_LINE, 710),
        (lambda x: x**150 * exp(-x), HALF_LINE, 114),
        (lambda x: exp(-x) + x * exp(-(x * x + 900) / 2) * special.i0(30 * x), HALF_LINE, 24),
    ],
)
def test_values_that_are_not_finite_where_they_matter(f, bounds, edge):
    result = integrate(f, bounds)
    assert result.status is Status.UNDEFINED and "overflow" in result.message
    place = float(result.message.split("x = ")[1].rstrip("."))
    with np.errstate(all="ignore"):
        assert not np.isfinite(f(np.float64(place)))
    assert abs(place - edge) <= 1 + 0.1 * edge


@pytest.mark.parametrize(
    ("f", "bounds"),
    [
        (sin, HALF_LINE),
        (lambda x: x * sin(x), HALF_LINE),
        (lambda x: sin(x) ** 2 / x, HALF_LINE),
        (lambda x: 1 / (x * log(x)), (2, inf)),
        (lambda x: log(x) / x, UNIT),
        (exp, HALF_LINE),
        (lambda x: exp(1 / x), UNIT),
        (lambda x: 1 / sqrt(1 + x * x), HALF_LINE),
        (lambda x: 1 / (1 - cos(x)), UNIT),
        (lambda x: 1 / (x * x) * ((exp(x) - 1) / x), UNIT),
        (lambda x: (1 - cos(x)) / x**3, UNIT),
    ],
)
def test_divergent_tails(f, bounds):
    assert integrate(f, bounds).status is Status.DIVERGENT


@pytest.mark.parametrize(
    ("f", "bounds"), [(lambda x: cos(log(x)) / x, (1, inf)), (lambda x: sin(1 / x) / x**2, UNIT)]
)
def test_a_sum_that_only_a_summation_method_has_is_refused(f, bounds):
    assert not integrate(f, bounds, atol=1e-3).success


@named(
    {
        "most mass is out of reach": (lambda x: log(1 - x) * (1 - x) ** -0.98, UNIT, -2500),
        "too slow to extrapolate": (
            lambda x: 1 / ((1 - x) * log(1 - x) ** 2),
            (0.5, 1),
            1 / log(2),
        ),
        "beats out of reach": (lambda x: sin(x) * sin(1.0001 * x) / x**2, HALF_LINE, pi / 2),
        "slower beats": (lambda x: sin(x) * sin(1.000001 * x) / x**2, HALF_LINE, pi / 2),
        "a far, broad bump": (
            lambda x: sin(x) / x + 100 * bump(x, 1e8, 2e7),
            HALF_LINE,
            pi / 2 + 100,
        ),
        "waves under a far bell": (
            lambda x: exp(-((x / 1e5) ** 2)) * (sin(x) / x) ** 2,
            HALF_LINE,
            pi / 2 - sqrt(pi) / 2e5,
        ),
        "under a farther one": (
            lambda x: exp(-((x / 1e7) ** 2)) * (sin(x) / x) ** 2,
            HALF_LINE,
            pi / 2 - sqrt(pi) / 2e7,
        ),
        "noise without end": (lambda x: exp(-x) + 1e-9 * sin(1e9 * x), HALF_LINE, 1),
    }
)
def test_what_is_out_of_reach_is_covered_and_not_called_divergent(f, bounds, exact):
    result = integrate(f, bounds, max_evals=200_000)
    assert result.status is not Status.DIVERGENT
    assert abs(result.integral - exact) <= result.error


@pytest.mark.parametrize("method", ["locate", "cut", "rec", "ir", "mc", "qmc", "cross"])
def test_no_method_calls_a_strong_power_divergent(method):
    result = integrate(lambda x: x**-0.99, UNIT, method=method, max_evals=2_200_000)
    assert result.status is not Status.DIVERGENT


@pytest.mark.parametrize("rtol", [1e-3, 1e-9])
@pytest.mark.parametrize(("shift", "p"), [(1.352e-13, 0.9), (1.366e-13, 0.54), (3e-12, 0.7)])
def test_a_power_that_levels_off_is_not_continued_past_its_point(shift, p, rtol):
    result = integrate(lambda x: (abs(x - 0.686654) + shift) ** -p, UNIT, rtol=rtol)
    exact = sum((side + shift) ** (1 - p) - shift ** (1 - p) for side in (0.686654, 0.313346))
    assert abs(result.integral - exact / (1 - p)) <= result.error < 1e-2


def test_a_floor_of_noise_is_no_divergence():
    rng = np.random.default_rng(0)
    f = lambda x: exp(-x) + rng.normal(0, 1e-9, np.shape(x))
    for _ in range(5):
        assert integrate(f, HALF_LINE, vectorized=True).status is Status.ROUNDOFF


def test_nothing_but_rounding_ends_without_a_verdict():
    result = integrate(lambda x: sin(x) ** 2 + cos(x) ** 2 - 1, UNIT)
    assert result.status is Status.ROUNDOFF and result.nfev <= 100_000


@pytest.mark.parametrize("options", [{"rtol": 1e-30}, {"atol": 1e-30}])
@named(
    {
        "a tiny gap": (lambda x: x**2.5 / (exp(x) - 1) * np.expm1(x) / x, UNIT, 0.4),
        "a steep power": (lambda x: np.maximum(x, 1e-60) ** -1.9, UNIT, 1e54 * (1 + 1 / 0.9)),
    }
)
def test_an_impossible_tolerance_is_blamed_on_rounding(f, bounds, exact, options):
    result = integrate(f, bounds, **options)
    assert result.status is Status.ROUNDOFF and result.nfev <= 20_000
    assert abs(result.integral - exact) <= result.error + 1e-14 * exact < 1e-12 * exact
