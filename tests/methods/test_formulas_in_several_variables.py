"""Formulas in several variables that overflow, cancel or live on a far scale."""

import math

import numpy as np
import pytest

from singint import Status, integrate
from tests.problems import mixed_derivatives

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
UNIT, LINE = (0, 1), (-math.inf, math.inf)


def normal(*z):
    return np.exp(-sum(v * v for v in z) / 2) / (2 * math.pi) ** (len(z) / 2)


@pytest.mark.parametrize("ndim", [2, 3, 4, 5])
def test_the_mean_of_a_lognormal(ndim):
    result = integrate(lambda *z: np.exp(z[0]) * normal(*z), [LINE] * ndim, rng=1)
    assert result.success and abs(result.integral - math.sqrt(math.e)) <= 2 * result.error


@pytest.mark.parametrize("scale", [1e-25, 1e25])
def test_a_far_scale_under_sampling(scale):
    result = integrate(lambda x, *z: normal(x / scale, *z), [LINE] * 4, rng=1)
    assert result.success and abs(result.integral - scale) <= 2 * result.error


@pytest.mark.parametrize("method", ["auto", "qmc"])
@pytest.mark.parametrize(
    ("f", "bounds"),
    [
        (lambda x, y: np.sqrt(1 - x - y), [UNIT] * 2),
        (lambda x, y: np.sqrt(1 - y) + x, [UNIT, (0, 1.01)]),
        (lambda x, y: np.sqrt(1 - x) + y, [(0, 1.01), UNIT]),
        (lambda x, y: np.sqrt(np.hypot(x - 0.5, y - 0.5) - 0.01), [UNIT] * 2),
        (lambda x, y: np.sqrt(10 - x) * np.exp(-abs(x) - y * y), [LINE] * 2),
        (lambda x, y: np.nan * x, [UNIT] * 2),
    ],
)
def test_the_end_of_a_domain_is_no_overflow(f, bounds, method):
    assert integrate(f, bounds, method=method, rtol=1e-6).status is Status.UNDEFINED


def test_random_mixed_derivatives():
    right = 0
    for case in map(mixed_derivatives.draw, range(40)):
        result = integrate(case.function, case.bounds, max_evals=10**6)
        is_close = abs(result.integral - case.exact) <= 1e-6 * abs(case.exact)
        assert result.status is not Status.DIVERGENT and is_close >= result.success, case.text
        right += result.success
    assert right >= 38
