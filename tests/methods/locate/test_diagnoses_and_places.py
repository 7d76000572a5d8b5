"""What `locate` and `auto` say about divergence, cancellation, rounding and places."""

import math
import re

import numpy as np
import pytest
from scipy.special import sici

import singint
from singint import Status

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

INF = math.inf
UNIT = (0, 1)


def place(result):
    """The coordinates that the message names."""
    text = re.search(r"the point \(([^)]*)\)|x = (\S+)", result.message)
    numbers = (text[1] or text[2]).replace("any", "nan").split(", ")
    return [float(number.rstrip(".,")) for number in numbers]


def inverse_root(centre):
    return 2 * math.sqrt(centre) + 2 * math.sqrt(1 - centre)


@pytest.mark.parametrize(
    ("f", "bounds", "is_near"),
    [
        (lambda x: 1 / abs(x - 0.37), [UNIT], lambda x: x - 0.37),
        (lambda x: 1 / (x - 0.37), [UNIT], lambda x: x - 0.37),
        (lambda x: x**-1.01, [UNIT], lambda x: x),
        (lambda x: np.tan(x), [(0, 2)], lambda x: x - math.pi / 2),
        (lambda x: 5 + 1e-6 / (x - 0.81) ** 2, [UNIT], lambda x: x - 0.81),
        (lambda x, y: 1 / abs(x - y), [UNIT] * 2, lambda x, y: x - y),
        (lambda x, y: (1 + y) / abs(x - 0.37), [UNIT] * 2, lambda x, y: x - 0.37),
        (lambda x, y: 1 / (x * x + y * y), [UNIT] * 2, math.hypot),
        (
            lambda x, y: 1 / ((x - 0.3) ** 2 + (y - 0.6) ** 2),
            [UNIT] * 2,
            lambda x, y: math.hypot(x - 0.3, y - 0.6),
        ),
        (
            lambda x, y: abs(x * x + y * y - 0.5) ** -1.2,
            [UNIT] * 2,
            lambda x, y: x * x + y * y - 0.5,
        ),
        (lambda x, y, z: 1 / abs(x + y - z - 0.3), [UNIT] * 3, lambda x, y, z: x + y - z - 0.3),
    ],
)
def test_divergence_is_reported_with_its_place(f, bounds, is_near):
    result = singint.integrate(f, bounds)
    assert result.status is Status.DIVERGENT
    assert abs(is_near(*place(result))) < 1e-4


@pytest.mark.parametrize("f", [lambda x: 1 / (1 + x), lambda x: 1 + 0 * x, lambda x: x**-0.9])
def test_divergence_at_infinity(f):
    assert singint.integrate(f, (1, INF)).status is Status.DIVERGENT


@pytest.mark.parametrize(("p", "centre"), [(0.9, 0.37), (0.99, 0.0), (0.97, 0.37)])
def test_a_strong_singularity_is_not_called_divergent(p, centre):
    result = singint.integrate(lambda x: abs(x - centre) ** -p, UNIT, rtol=1e-6)
    exact = (centre ** (1 - p) + (1 - centre) ** (1 - p)) / (1 - p)
    assert result.success and abs(result.integral - exact) <= result.error


@pytest.mark.parametrize(
    ("f", "bounds", "evaluations"),
    [
        (np.sin, [(-1, 1)], 300),
        (lambda x: np.sign(x - 0.3) * abs(x - 0.3) ** -0.5, [(-0.7, 1.3)], 2000),
        (lambda x, y: x - y, [UNIT] * 2, 10_000),
        (lambda x, y: np.sign(x - y) * np.log(abs(x - y)), [UNIT] * 2, 200_000),
    ],
)
def test_an_integral_that_cancels_ends_promptly_and_says_so(f, bounds, evaluations):
    result = singint.integrate(f, bounds)
    assert result.status is Status.ROUNDOFF and "atol" in result.message
    assert abs(result.integral) <= result.error < 1e-8
    assert result.nfev <= evaluations
    assert singint.integrate(f, bounds, atol=1e-7).success


@pytest.mark.parametrize(
    ("f", "bounds", "exact"),
    [
        (np.exp, [UNIT], math.e - 1),
        (lambda x: abs(x - 0.37) ** -0.5, [UNIT], inverse_root(0.37)),
        (lambda x, y: np.log(abs(x - y)), [UNIT] * 2, -1.5),
        (lambda x, y: abs(x - y) ** -0.5, [UNIT] * 2, 8 / 3),
    ],
)
def test_a_tolerance_beyond_binary64_ends_with_an_honest_error(f, bounds, exact):
    result = singint.integrate(f, bounds, rtol=1e-17)
    assert result.status is Status.ROUNDOFF
    assert abs(result.integral - exact) <= result.error < 1e-9
    assert result.nfev <= 2_000_000


def test_an_infinity_that_rounding_spreads_is_no_divergence():
    result = singint.integrate(
        lambda x, y: ((y - x * x) * (x - y)) ** -0.5,
        [UNIT, (lambda x: x * x, lambda x: x)],
        rtol=1e-9,
    )
    assert result.status in (Status.SUCCESS, Status.ROUNDOFF)
    assert abs(result.integral - math.pi) <= result.error


def test_noise_is_no_divergence():
    noise = np.random.default_rng(0)
    result = singint.integrate(
        lambda x: x + noise.normal(0, 1e-4, np.shape(x)), UNIT, rtol=1e-9, vectorized=True
    )
    assert result.status in (Status.ROUNDOFF, Status.BUDGET)
    assert abs(result.integral - 0.5) <= result.error < 1e-2


@pytest.mark.parametrize(
    ("f", "bounds", "exact"),
    [
        (
            lambda x, y: (1 - x * x - y * y) ** -0.5,
            [(-1, 1), (lambda x: -np.sqrt(1 - x * x), lambda x: np.sqrt(1 - x * x))],
            2 * math.pi,
        ),
        (lambda x: np.exp(3 - x) / np.sqrt(x - 3), [(3, INF)], math.sqrt(math.pi)),
    ],
)
def test_a_singular_limit_of_a_mapped_axis(f, bounds, exact):
    result = singint.integrate(f, bounds, rtol=1e-9)
    assert result.success and abs(result.integral - exact) <= result.error


@pytest.mark.parametrize(
    ("f", "bounds", "exact"),
    [
        (lambda x: np.sin(1 / x), UNIT, math.sin(1) - sici(1)[1]),
        (
            lambda x: np.cos(1 / (x - 0.3)),
            UNIT,
            sum(t * math.cos(1 / t) + sici(1 / t)[0] - math.pi / 2 for t in (0.3, 0.7)),
        ),
        (lambda x: np.cos(x) / (1 + x * x), (0, INF), math.pi / 2 / math.e),
    ],
)
def test_endless_oscillations_end_once_they_are_harmless(f, bounds, exact):
    result = singint.integrate(f, bounds, rtol=1e-3)
    assert result.success and abs(result.integral - exact) <= result.error


@pytest.mark.parametrize("end", UNIT)
@pytest.mark.parametrize("square", [0.23, 0.5, 0.87])
def test_a_tangent_on_the_boundary_is_foreseen(square, end):
    def inside_a_quarter_circle(x, y):
        depth = square - x * x - (y - end) ** 2
        return np.where(depth > 0, abs(depth) ** -0.5, 0)

    result = singint.integrate(inside_a_quarter_circle, [UNIT] * 2, rtol=1e-9)
    assert result.success
    assert abs(result.integral - math.pi / 2 * math.sqrt(square)) <= result.error
    assert result.nfev <= 20_000


def test_a_line_allows_for_the_rounding_of_a_chord_that_it_finds_itself():
    def outside_a_circle(x, y):
        height = (2 * x - 1) ** 2 + (2 * y - 1) ** 2 - 1
        return np.where(height > 0, abs(height) ** -0.5, 0)

    assert singint.integrate(outside_a_circle, [UNIT] * 2, rtol=1e-9).nfev <= 45_000


def test_a_peak_whose_tails_are_far_below_the_tolerance_is_found_wherever_it_lies():
    width = 1e-9
    for centre in np.random.default_rng(0).uniform(0.01, 0.99, 300):
        result = singint.integrate(
            lambda x, c=centre: 1 + width / ((x - c) ** 2 + width**2), UNIT, rtol=1e-2
        )
        assert result.integral == pytest.approx(1 + math.pi, rel=1e-2), centre


@pytest.mark.parametrize(("centre", "width"), [(0.6781, 8e-10), (0.79815, 3e-10)])
def test_a_faint_flank_leads_an_inner_line_to_its_peak(centre, width):
    f = lambda x, y: 1 + width / ((y - centre) ** 2 + width**2)
    result = singint.integrate(f, [UNIT] * 2, rtol=1e-2, method="locate")
    assert result.integral == pytest.approx(1 + math.pi, rel=1e-2)


@pytest.mark.parametrize(
    ("centre", "p", "ulps", "rtol"),
    [(0.52, 0.5, 1, 1e-8), (0.8412, 0.566, 30, 1e-6), (0.4718, 0.8628, 1000, 1e-3)],
)
def test_a_hint_that_is_a_few_digits_off(centre, p, ulps, rtol):
    hint = centre + ulps * np.spacing(centre)
    result = singint.integrate(lambda x: abs(x - centre) ** -p, UNIT, points=[hint], rtol=rtol)
    exact = (centre ** (1 - p) + (1 - centre) ** (1 - p)) / (1 - p)
    assert result.success and abs(result.integral - exact) <= result.error


def test_singular_points_of_a_line():
    f = lambda x: abs(x - 0.2) ** -0.5 + np.log(abs(x - 0.55)) + (x > 0.9)
    found = singint.integrate(f, UNIT).singular_points
    np.testing.assert_allclose(np.sort(found[:, 0]), [0.2, 0.55, 0.9], atol=1e-7)


def test_singular_points_trace_a_curve_in_the_users_coordinates():
    f = lambda x, y: np.exp(-x) * abs(y - x * x / (1 + x)) ** -0.5
    x, y = singint.integrate(f, [(0, INF), (0, lambda x: x)]).singular_points.T
    on_curve = np.isclose(y, x * x / (1 + x), rtol=1e-4, atol=1e-6)
    assert on_curve.sum() >= 20 and on_curve.mean() > 0.9


def test_a_smooth_integrand_has_no_singular_points():
    result = singint.integrate(lambda x, y: np.exp(x * y), [UNIT] * 2, method="locate")
    assert result.singular_points.shape == (0, 2)


@pytest.mark.parametrize("hints", [[0.37], [0.37 + 1e-9], [np.nextafter(0.37, 1)], [0.1, 0.9, 5]])
def test_hints_need_not_be_right(hints):
    result = singint.integrate(lambda x: abs(x - 0.37) ** -0.5, UNIT, points=hints, rtol=1e-9)
    assert result.success and abs(result.integral - inverse_root(0.37)) <= result.error


def test_each_component_meets_its_own_tolerance():
    f = lambda x, y: [1e9 * np.log(abs(x - y)), 1e-9 * abs(x + y - 1) ** -0.5, x * y]
    result = singint.integrate(f, [UNIT] * 2, rtol=1e-8)
    exact = np.array([-1.5e9, 8e-9 / 3, 0.25])
    assert result.success
    assert np.all(abs(result.integral - exact) <= result.error)
    assert np.all(result.error <= 1e-8 * abs(exact))


def test_a_complex_root_changes_branch_along_a_curve():
    result = singint.integrate(lambda x, y: 1 / np.sqrt(x - y + 0j), [UNIT] * 2, rtol=1e-9)
    assert result.success and abs(result.integral - (4 - 4j) / 3) <= result.error


@pytest.mark.parametrize("epsilon", [1e-3, 1e-6, 1e-9])
def test_a_pole_just_off_the_axis(epsilon):
    result = singint.integrate(lambda x, y: 1 / (x - y + 0.3 + epsilon * 1j), [UNIT] * 2)
    twice = lambda t: (t + epsilon * 1j) * np.log(t + epsilon * 1j)
    exact = twice(1.3) - 2 * twice(0.3) + twice(-0.7)
    assert result.success and abs(result.integral - exact) <= result.error


@pytest.mark.parametrize("max_evals", [3000, 5000, 8000, 12_000])
def test_a_run_that_is_cut_short_still_covers_the_truth(max_evals):
    f = lambda x, y: abs(x * x + y * y - 0.5) ** -0.5 * (x * x + y * y < 1)
    result = singint.integrate(f, [UNIT] * 2, rtol=1e-9, max_evals=max_evals)
    assert result.status is Status.BUDGET and result.nfev <= max_evals
    assert abs(result.integral - math.pi / math.sqrt(2)) <= result.error


def test_auto_takes_the_rule_for_smooth_integrands_and_lines_for_the_rest():
    assert singint.integrate(lambda x, y: np.exp(x * y), [UNIT] * 2).method == "ir"
    assert singint.integrate(lambda x, y: abs(x - y), [UNIT] * 2).method == "locate"


def test_zeros_on_an_infinite_range_are_not_believed():
    f = lambda x: np.exp(-((x - 3e7) ** 2))
    result = singint.integrate(f, (-INF, INF))
    assert not result.success and "points" in result.message


def test_locate_works_in_four_dimensions():
    f = lambda x, y, z, w: abs(w - 0.37) ** -0.5 * (x + y + z)
    result = singint.integrate(f, [UNIT] * 4, method="locate")
    assert result.success and abs(result.integral - 1.5 * inverse_root(0.37)) <= result.error
