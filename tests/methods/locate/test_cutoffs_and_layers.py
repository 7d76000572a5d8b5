"""Singularities that a guard cuts off, clamps or shifts, and other features on a tiny scale."""

import math

import numpy as np
import pytest

from singint import Status, integrate
from tests.problems.cases import EXACT_TO
from tests.problems.families import draw

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

UNIT = (0, 1)


def assert_right(result, exact, rtol):
    assert result.success
    assert abs(result.integral - exact) <= min(result.error + EXACT_TO * exact, rtol * exact)


@pytest.mark.parametrize(
    "inverse_root",
    [
        lambda s: np.where(s > 0, s**-0.5, 0),
        lambda s: np.where(s > 0, s**-0.5, 1),
        lambda s: np.where(s > 1e-30, s**-0.5, 0),
        lambda s: np.where(s > 1e-200, s**-0.5, 0),
        lambda s: np.maximum(s, 1e-300) ** -0.5,
        lambda s: (s + 1e-30) ** -0.5,
        lambda s: np.nan_to_num(s**-0.5),
    ],
)
@pytest.mark.parametrize(("bounds", "quadrants"), [(UNIT, 1), ((-1, 1), 4)])
def test_a_guarded_coulomb_term(inverse_root, bounds, quadrants):
    result = integrate(lambda x, y: inverse_root(x * x + y * y), [bounds] * 2, rtol=1e-6)
    assert_right(result, quadrants * 2 * math.asinh(1), 1e-6)
    assert result.nfev <= 50_000


@pytest.mark.parametrize("ndim", [1, 2])
def test_a_guard_that_underflows_hides_no_divergence(ndim):
    def f(*point):
        square = sum(x * x for x in point)
        return np.where(square > 0, square ** (-ndim / 2), 0)

    assert integrate(f, [UNIT] * ndim).status is Status.DIVERGENT


@pytest.mark.parametrize("floor", [1e-14, 1e-30, 1e-50])
@pytest.mark.parametrize("p", [0.5, 0.9, 1, 1.7])
@pytest.mark.parametrize("rtol", [1e-3, 1e-8])
def test_a_huge_value_at_the_floor_does_not_hide_the_floor(floor, p, rtol):
    side = -math.log(floor) if p == 1 else (1 - floor ** (1 - p)) / (1 - p)
    side += floor ** (1 - p)
    for bounds, sides in [(UNIT, 1), ((-1, 1), 2)]:
        result = integrate(lambda x: np.maximum(abs(x), floor) ** -p, bounds, rtol=rtol)
        assert_right(result, sides * side, rtol)


@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
def test_no_mass_is_lost_at_a_cutoff(rtol):
    members = [draw("1d-guarded", seed) for seed in range(500)]
    runs = [(case, integrate(case.function, case.bounds, rtol=rtol)) for case in members]
    successes = [(case, result.integral) for case, result in runs if result.success]
    assert [case.id for case, value in successes if abs(value / case.exact - 1) > rtol] == []
    assert len(successes) >= 0.99 * len(members)


@pytest.mark.parametrize("rtol", [1e-3, 1e-8])
@pytest.mark.parametrize(
    ("shape", "bounds", "mass"),
    [
        (lambda u: np.exp(-u), UNIT, 1),
        (lambda u: np.exp(-u) / np.sqrt(u), UNIT, math.sqrt(math.pi)),
        (lambda u: np.exp(-u * u), (-1, 1), math.sqrt(math.pi)),
        (lambda u: 1 / (1 + u * u), UNIT, math.pi / 2),
    ],
)
def test_a_layer_at_zero_is_found_however_thin(shape, bounds, mass, rtol):
    for width in np.geomspace(1e-14, 1e-60, 40):
        result = integrate(lambda x, w=width: 1 + shape(x / w) / w, bounds, rtol=rtol)
        assert_right(result, bounds[1] - bounds[0] + mass, rtol)


@pytest.mark.parametrize("limit", [1e20, 1e35, 1e99])
def test_huge_limits_may_stand_for_infinity(limit):
    assert_right(integrate(lambda x: 1 / (1 + x * x), (-limit, limit)), math.pi, 1e-8)
