"""The option `resolution`: how narrow a feature `locate` promises to find."""

import numpy as np
import pytest
from numpy import exp, inf, log

from singint import Status, integrate

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

UNIT = (0, 1)


def assert_right(result, exact):
    assert result.success, result.message
    assert abs(result.integral - exact) <= result.error + 1e-14 * abs(exact)


def samples_of(f, bounds, **options):
    seen = []
    integrate(lambda x: seen.append(x.copy()) or f(x), bounds, vectorized=True, **options)
    return np.unique(np.concatenate(seen))


@pytest.mark.parametrize(("resolution", "promised"), [(None, 1 / 128), (0.3, 0.3), (1e-4, 1e-4)])
@pytest.mark.parametrize("f", [exp, lambda x: abs(x - 0.37) ** -0.5, lambda x: x * log(x)])
@pytest.mark.parametrize("length", [1, 1e6])
def test_no_gap_is_wider_than_the_resolution(length, f, resolution, promised):
    x = samples_of(lambda x: f(x / length), (0, length), resolution=resolution)
    assert np.diff(x).max() <= promised * length


@pytest.mark.parametrize(("resolution", "promised"), [(None, 1 / 14), (0.5, 0.5), (3e-3, 3e-3)])
@pytest.mark.parametrize("f", [lambda x: exp(-x), lambda x: 1 / (1 + x * x)])
def test_on_an_infinite_range_it_is_a_share_of_the_distance(f, resolution, promised):
    x = samples_of(f, (0, inf), resolution=resolution)
    x = x[x <= 1e8]
    assert x[-1] * (1 + promised) >= 1e8
    assert np.all(np.diff(x) <= promised * np.maximum(x[:-1], 1) * (1 + 1e-12))


def test_a_feature_as_wide_as_the_resolution_is_counted():
    for centre in np.random.default_rng(0).uniform(0.1, 0.9, 20):
        pulse = lambda x, c=centre: 1 + (abs(x - c) < 5e-4)
        assert_right(integrate(pulse, UNIT, resolution=1e-3), 1 + 1e-3)
        far = lambda x, c=1e4 * centre: exp(-x) + (abs(x / c - 1) < 0.005)
        assert_right(integrate(far, (0, inf), resolution=0.01), 1 + 100 * centre)


def test_an_island_as_wide_as_the_resolution_is_counted():
    f = lambda x, y: 1 + (np.maximum(abs(x - 0.337), abs(y - 0.613)) < 0.005)
    assert_right(integrate(f, [UNIT] * 2, resolution=0.01), 1 + 1e-4)


def test_a_coarse_resolution_is_cheap():
    assert integrate(exp, UNIT, resolution=1).nfev <= 25
    assert integrate(lambda x: exp(-x), (0, inf), resolution=1).nfev <= 200


def test_a_small_budget_coarsens_only_the_default():
    assert_right(integrate(exp, UNIT, max_evals=60), np.e - 1)
    assert_right(integrate(lambda x: exp(-x), (0, inf), max_evals=500), 1)
    refused = integrate(exp, UNIT, max_evals=1000, resolution=1e-4)
    assert refused.status is Status.BUDGET and "resolution" in refused.message


@pytest.mark.parametrize(
    ("options", "error", "word"),
    [
        ({"resolution": 0}, ValueError, "resolution"),
        ({"resolution": 2}, ValueError, "resolution"),
        ({"resolution": np.nan}, ValueError, "resolution"),
        ({"resolution": "fine"}, TypeError, "resolution"),
        ({"resolution": 0.1, "method": "qmc"}, ValueError, "auto or locate"),
    ],
)
def test_misuse(options, error, word):
    with pytest.raises(error, match=word):
        integrate(exp, UNIT, **options)
