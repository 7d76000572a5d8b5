"""Random thin features, crossing sets, hard formulas and applications, family by family."""

import math

import pytest

from singint import integrate
from tests.problems import (
    application_families,
    cases,
    crossing_families,
    overflow_families,
    thin_families,
)
from tests.problems.families import draw, names_in
from tests.support.checks import assert_right

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

MODULES = [thin_families, crossing_families, overflow_families, application_families]
NAMES = [name for module in MODULES for name in names_in(module)]


@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith("2d")])
def test_random_members_in_two_dimensions(name, rtol):
    members = [draw(name, seed) for seed in range(12)]
    covered = 0
    for case, f in zip(members, cases.compiled(members), strict=True):
        result = integrate(f, case.bounds, rtol=rtol)
        miss = abs(result.integral - case.exact)
        assert result.success and miss <= rtol * abs(case.exact), case.id
        covered += miss <= result.error + cases.EXACT_TO * abs(case.exact)
    assert covered >= len(members) - 1


@pytest.mark.parametrize("name", [name for name in NAMES if name.startswith("3d")])
def test_a_random_member_in_three_dimensions(name):
    case = draw(name, 3)
    assert_right(integrate(*cases.compiled([case]), case.bounds, rtol=1e-3), case.exact)


@pytest.mark.parametrize("max_evals", [3_000, 10_000, 30_000, 400_000, 1_000_000])
@pytest.mark.parametrize(
    "name", ["2d-thin-shell", "2d-thin-spiral", "3d-thin-shell", "3d-crossing-log"]
)
def test_a_run_that_ends_on_its_budget_has_a_value_and_covers_the_truth(name, max_evals):
    members = [draw(name, seed) for seed in range(4)]
    for case, f in zip(members, cases.compiled(members), strict=True):
        result = integrate(f, case.bounds, rtol=1e-8, method="locate", max_evals=max_evals)
        assert math.isfinite(result.integral), case.id
        assert abs(result.integral - case.exact) <= result.error, case.id
