"""`auto` and `locate` on fixed cases with known values, and on random members of families."""

import functools
from statistics import median

import pytest

import singint
from tests.problems import cases, families
from tests.problems.exact_contacts import contacts
from tests.problems.families import draw, names_in

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

FIXED = [case for case in cases.load("singular") if case.ndim <= 3]
REPORTED = [case for case in cases.load("reported") if case.ndim <= 3]
MEMBERS = 6  # of each family in one and two dimensions
SINGULAR = names_in(families)

by_id = functools.partial(pytest.mark.parametrize, "case", ids=lambda case: case.id)


def run(case, f, rtol, **options):
    """Return the result and whether it is right, having checked that a success is no lie."""
    result = singint.integrate(f, case.bounds, rtol=rtol, **options)
    miss = abs(result.integral - case.exact) / abs(case.exact)
    assert not result.success or miss <= 3 * rtol, f"{case.id} at {rtol}"
    return result, result.success and miss <= rtol


def covers(result, case):
    return abs(result.integral - case.exact) <= result.error + cases.EXACT_TO * abs(case.exact)


@functools.cache
def with_integrands(members):
    chosen = members()
    return list(zip(chosen, cases.compiled(chosen), strict=True))


def fixed_singular():
    return [case for case in FIXED if case.ndim < 3 and not case.is_smooth]


def random_members():
    return [draw(name, seed) for name in SINGULAR if name[0] in "12" for seed in range(MEMBERS)]


@pytest.mark.parametrize(
    ("rtol", "share", "evaluations"), [(1e-3, 1, 9000), (1e-6, 1, 11_000), (1e-9, 0.95, 20_000)]
)
def test_fixed_cases_in_one_and_two_dimensions(rtol, share, evaluations):
    runs = [(case, *run(case, f, rtol)) for case, f in with_integrands(fixed_singular)]
    wrong = [case.id for case, _, is_right in runs if not is_right]
    assert len(wrong) <= (1 - share) * len(runs), wrong
    assert [case.id for case, result, _ in runs if not covers(result, case)] == []
    assert median(result.nfev for case, result, _ in runs if case.ndim == 2) <= evaluations


@pytest.mark.parametrize(("rtol", "share"), [(1e-3, 0.99), (1e-6, 0.98), (1e-9, 0.93)])
def test_random_members_are_right_or_say_that_they_failed(rtol, share):
    runs = [(case, *run(case, f, rtol)) for case, f in with_integrands(random_members)]
    assert sum(is_right for _, _, is_right in runs) >= share * len(runs)
    assert sum(covers(result, case) for case, result, _ in runs) >= 0.99 * len(runs)


@pytest.mark.parametrize("rtol", [1e-3, 1e-6, 1e-9])
def test_curves_that_meet_the_boundary_exactly(rtol):
    runs = [(case, *run(case, f, rtol)) for case, f in with_integrands(contacts)]
    assert [
        case.id for case, result, is_right in runs if not (is_right and covers(result, case))
    ] == []


@by_id([case for case in FIXED if case.ndim == 3 and not case.is_smooth])
def test_fixed_cases_in_three_dimensions(case):
    result, is_right = run(case, *cases.compiled([case]), 1e-6)
    assert is_right and covers(result, case)
    assert result.nfev <= 2_000_000


@pytest.mark.parametrize("name", [name for name in SINGULAR if name.startswith("3d")])
def test_random_members_in_three_dimensions(name):
    case = draw(name, 0)
    result, is_right = run(case, *cases.compiled([case]), 1e-3)
    assert is_right and covers(result, case)


@by_id([case for case in FIXED if case.is_smooth])
@pytest.mark.parametrize("method", ["auto", "locate"])
def test_smooth_cases_are_cheap(case, method):
    result, is_right = run(case, case.function, 1e-6, method=method)
    assert is_right and covers(result, case)
    per_axis = (
        8 * 33 if case.ndim == 1 else 66 if method == "locate" else 50
    )  # 1-D has a finer grid
    assert result.nfev <= per_axis**case.ndim + 150


@by_id([case for case in REPORTED if case.exact is not None])
def test_integrals_that_failed_elsewhere(case):
    result, is_right = run(case, case.function, 1e-6)
    assert is_right and covers(result, case)


@by_id([case for case in REPORTED if case.exact is None])
def test_divergent_integrals_that_passed_elsewhere(case):
    assert singint.integrate(case.function, case.bounds).status is singint.Status.DIVERGENT
