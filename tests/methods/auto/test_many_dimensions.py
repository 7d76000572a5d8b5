"""The default method above three dimensions."""

import math

import numpy as np
import pytest

import singint
from tests.problems import cases
from tests.problems.many_dimensions import FAMILIES, member

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
CUBE = [(0, 1)] * 4
LISTED = [case for case in cases.load("singular") if case.ndim > 3]
VEGAS_MEDIAN = 470_000


def run_all(chosen, **options):
    pairs = zip(chosen, cases.compiled(chosen), strict=True)
    return [singint.integrate(f, case.bounds, **options) for case, f in pairs]


def assert_right(result, exact, rtol=1e-3):
    """The error is a 95 % bound, so a single run is allowed half as much again."""
    assert result.success, result.message
    assert abs(result.integral - exact) <= 1.5 * result.error <= 1.51 * rtol * abs(exact)


def test_singular_cases_cost_less_than_vegas():
    chosen = [case for case in LISTED if not case.is_smooth]
    chosen += [member("plane-power", 10), member("point", 12), member("ellipsoid-log", 8)]
    results = run_all(chosen)
    for case, result in zip(chosen, results, strict=True):
        assert_right(result, case.exact)
        assert result.method == "qmc"
    assert np.median([result.nfev for result in results]) <= VEGAS_MEDIAN


@pytest.mark.parametrize("kind", [kind for kind in FAMILIES if kind != "island"])
def test_each_family(kind):
    case = member(kind, 4, number=7)
    assert_right(run_all([case], rtol=2e-3, max_evals=2e6)[0], case.exact, 2e-3)


def test_four_digits():
    chosen = [member("plane-power", 4), member("point", 5)]
    for case, result in zip(chosen, run_all(chosen, rtol=1e-4), strict=True):
        assert_right(result, case.exact, 1e-4)


@pytest.mark.parametrize(
    ("rtol", "cuhre_evaluations"), [(1e-3, [819, 3003, 1911]), (1e-6, [None, 27027, 28665])]
)
def test_smooth_cases_cost_little_more_than_cuhre(rtol, cuhre_evaluations):
    chosen = [case for case in LISTED if case.is_smooth]
    results = run_all(chosen, rtol=rtol)
    for case, result, cuhre in zip(chosen, results, cuhre_evaluations, strict=True):
        assert_right(result, case.exact, rtol)
        # At 1e-6 no answer is believed without the audit that would meet a small island.
        assert result.nfev <= (3 * cuhre + 2000 if cuhre else 80_000)


def test_smooth_in_fifteen_dimensions():
    case = member("smooth-peak", 15)
    assert_right(run_all([case])[0], case.exact)


def test_the_reported_plate_modes():
    [case] = [case for case in cases.load("reported") if case.ndim == 4]
    assert_right(singint.integrate(case.function, case.bounds), case.exact)


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda x, y, z, w: 1 + (x + y + z + w < 0.9), 1 + 0.9**4 / 24),
        (lambda x, y, z, w: np.exp(z) + 1e-3 * abs(x - y), math.e - 1 + 1e-3 / 3),
        (lambda x, y, z, w: w + 1e-5 * np.log(abs(x - y)), 0.5 - 1.5e-5),
        (lambda x, y, z, w: np.sqrt(x) + y, 7 / 6),
    ],
)
def test_a_rule_is_not_believed_on_a_rough_integrand(f, exact):
    result = singint.integrate(f, CUBE)
    assert result.method == "qmc"
    assert_right(result, exact)


@pytest.mark.parametrize("kind", ["faint-point", "cut-corner"])
def test_a_rule_is_not_believed_where_random_lines_miss_the_roughness(kind):
    chosen = [member(kind, ndim, number) for ndim in (4, 5, 6) for number in range(4)]
    assert {result.method for result in run_all(chosen, rtol=0.05)} == {"qmc"}


def test_a_narrow_peak_on_a_background_is_found_by_its_flanks():
    def f(*x):
        return np.cos(sum(x)) + 1e5 * np.exp(-sum((15 * (t - 0.3)) ** 2 for t in x))

    background = (np.exp(3j) * (2 * math.sin(0.5)) ** 6).real
    result = singint.integrate(f, [(0, 1)] * 6, rtol=0.01)
    assert_right(result, background + 1e5 * (math.pi / 225) ** 3, 0.01)


@pytest.mark.parametrize("kind", ["point-strong", "sloping-line"])
def test_thin_singular_sets_cost_less_than_vegas(kind):
    chosen = [member(kind, ndim) for ndim in (4, 7, 10)]
    for case, result in zip(chosen, run_all(chosen, max_evals=VEGAS_MEDIAN), strict=True):
        assert_right(result, case.exact)


@pytest.mark.parametrize("options", [{}, {"atol": 0.02}, {"rtol": 1e-4}])
@pytest.mark.parametrize("centre", [0, 5, 20])
def test_a_far_gaussian_on_infinite_ranges(centre, options):
    def f(*x):
        return np.exp(-sum((t - centre * (-1) ** k) ** 2 for k, t in enumerate(x)))

    result = singint.integrate(f, [(-np.inf, np.inf)] * 4, **options)
    assert_right(result, math.pi**2, 2.1e-3)


def test_a_second_peak_is_not_dropped():
    chosen = [member("two-peaks", ndim, number) for ndim in (6, 8) for number in range(2)]
    for case, result in zip(chosen, run_all(chosen, rtol=0.02, max_evals=8e5), strict=True):
        assert abs(result.integral - case.exact) <= 1.5 * result.error


def test_a_rule_is_not_believed_without_all_of_a_peak():
    chosen = [member("peak-on-background", 4, number) for number in range(30)]
    for case, result in zip(chosen, run_all(chosen, rtol=1e-4), strict=True):
        assert result.integral == pytest.approx(case.exact, rel=3e-4), case.id


def test_a_rule_is_not_believed_if_it_ignores_a_hint():
    share, width, centre = 2e-3, 2e-3, 0.3137

    def f(*x):
        return (
            1 + share * np.exp(-sum((t - centre) ** 2 for t in x) / width**2) / width**4 / np.pi**2
        )

    result = singint.integrate(f, CUBE, points=[[centre] * 4], rtol=1e-4)
    assert_right(result, 1 + share, 1e-4)


def test_a_small_island_is_found():
    case = member("island", 6)
    assert_right(run_all([case], rtol=0.01)[0], case.exact, 0.01)


def test_a_hint_reveals_what_no_sample_would():
    def f(*x):
        return 1 + 1e12 * np.exp(-sum((1000 * (t - 0.3)) ** 2 for t in x))

    result = singint.integrate(f, CUBE, points=[[0.3005] * 4], rtol=0.01)
    assert_right(result, 1 + math.pi**2, 0.01)


def test_a_narrow_ridge():
    width = 1e-5
    result = singint.integrate(lambda x, y, z, w: (z + w) / ((x - y) ** 2 + width**2), CUBE)
    assert_right(result, 2 * math.atan(1 / width) / width - math.log1p(width**-2))
    assert result.nfev < 2e6


def test_variable_limits_and_the_place_of_the_singularity():
    bounds = [(0, 1), (0, lambda x: x), (0, 1), (2, 0)]
    result = singint.integrate(lambda x, y, z, w: abs(z - w / 2) ** -0.5, bounds)
    assert_right(result, -8 / 3)
    _, _, z, w = result.singular_points.T
    assert len(z) > 0
    assert np.allclose(z, w / 2, atol=1e-7)


def test_a_smooth_integral_that_cancels_says_so_promptly():
    result = singint.integrate(lambda x, y, z, w: np.sin(x - y) * np.exp(z * w), CUBE)
    assert result.status is singint.Status.ROUNDOFF
    assert "cancels" in result.message
    assert result.nfev < 100_000
