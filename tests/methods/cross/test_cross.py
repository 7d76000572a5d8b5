"""The method cross, and auto where that leads to it."""

import math

import numpy as np
import pytest
from scipy import integrate

import singint
from singint import Status
from tests.problems import cases, many_dimensions
from tests.problems.low_rank_families import FAMILIES, kinds_of, member

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
CUBE = [(0, 1)] * 4
ZETA_3 = 1.2020569031595942


def cross(f, bounds=CUBE, rtol=1e-6, **options):
    return singint.integrate(f, bounds, method="cross", rtol=rtol, **options)


def run_all(chosen, **options):
    pairs = zip(chosen, cases.compiled(chosen), strict=True)
    return [singint.integrate(f, case.bounds, **options) for case, f in pairs]


def assert_right(result, exact, rtol=1e-6):
    """The error is a 95 % bound, so a single run is allowed twice as much."""
    assert result.success, result.message
    assert np.all(abs(result.integral - exact) <= np.minimum(2 * result.error, rtol * abs(exact)))


@pytest.mark.parametrize(
    "kind", [kind for kind in FAMILIES if kind not in ("hidden-island", "triangles")]
)
def test_six_digits_of_each_family(kind):
    chosen = [member(kind, number) for number in (200, 205)]
    results = run_all(chosen, rtol=1e-6)
    for case, result in zip(chosen, results, strict=True):
        assert_right(result, case.exact)
        assert result.method == "cross"
    assert min(result.nfev for result in results) <= 300_000


@pytest.mark.parametrize("kind", ["watson", "ising", "zeta", "face-powers", "coincident"])
def test_nine_digits(kind):
    case = member(kind, 3)
    assert_right(run_all([case], rtol=1e-9)[0], case.exact, 1e-9)


def test_triangles():
    case = member("triangles", 1)
    assert_right(run_all([case], rtol=1e-4)[0], case.exact, 1e-4)


def test_the_error_covers():
    chosen = [member(kind, 300 + n, 5) for kind in kinds_of("faces") for n in range(5)]
    results = run_all(chosen, rtol=1e-4)
    covered = [abs(r.integral - c.exact) <= r.error for c, r in zip(chosen, results, strict=True)]
    assert np.mean(covered) >= 0.9


@pytest.mark.parametrize("method", ["auto", "cross"])
@pytest.mark.parametrize("kind", ["hidden-peak", "hidden-island"])
def test_what_the_fibres_miss_is_no_false_success(kind, method):
    chosen = [member(kind, number) for number in range(8)]
    results = run_all(chosen, method=method, rtol=1e-6, max_evals=300_000)
    for case, result in zip(chosen, results, strict=True):
        assert abs(result.integral - case.exact) <= 2 * result.error, case.id


def test_a_second_peak_whose_flanks_lie_below_the_noise_of_the_first():
    chosen = [many_dimensions.member("two-peaks", ndim, n) for ndim in (8, 12) for n in range(8)]
    for case, result in zip(chosen, run_all(chosen, method="cross"), strict=True):
        assert_right(result, case.exact, 1e-3)


def test_a_cut_corner_that_no_sample_meets():
    side = 0.5
    result = cross(lambda *x: 1.0 + (sum(x) < side), [(0, 1)] * 7, max_evals=200_000)
    assert abs(result.integral - 1 - side**7 / math.factorial(7)) <= result.error


def test_the_error_allows_for_a_corner_too_small_to_matter():
    chosen = [many_dimensions.member("cut-corner", 12, number) for number in range(20)]
    results = run_all(chosen, rtol=1e-3)
    misses = [
        abs(r.integral - case.exact) > r.error for r, case in zip(results, chosen, strict=True)
    ]
    assert sum(misses) <= 2


def test_a_hint_reveals_what_no_sample_would():
    def f(*x):
        return 1 + 1e12 * np.exp(-sum((1000 * (t - 0.3)) ** 2 for t in x))

    assert_right(cross(f, points=[[0.3005] * 4]), 1 + math.pi**2)


@pytest.mark.parametrize("ndim", [1, 2, 3, 9, 15])
def test_every_dimension(ndim):
    result = cross(lambda *x: np.log(math.prod(x)) * x[0] ** -0.5, [(0, 1)] * ndim, rtol=1e-7)
    assert_right(result, -4 - 2 * (ndim - 1), 1e-7)


def test_it_splits_at_a_flat_and_says_where():
    result = cross(lambda x, y, z, w: abs(x - w) ** -0.5 * (y + z), rtol=1e-9)
    assert_right(result, 8 / 3, 1e-9)
    assert result.nfev < 200_000
    x, _, _, w = result.singular_points.T
    assert len(x) > 0
    assert np.allclose(x, w, atol=1e-8)


def test_complex_and_array_values():
    rates = np.array([0.5, 2j, -3 + 5j])

    def f(*x):
        return np.exp(np.multiply.outer(rates, sum(x))) * np.array([[1e-9], [1], [1e9]])

    exact = (np.expm1(rates) / rates) ** 4 * [1e-9, 1, 1e9]
    assert_right(cross(f, rtol=1e-8), exact, 1e-8)


def test_every_kind_of_limit():
    bounds = [(0, np.inf), (lambda x: x, 0), (-np.inf, np.inf), (1, 0)]
    result = cross(lambda x, y, z, w: np.exp(-x - (z - y) ** 2) / np.sqrt(w), bounds)
    assert_right(result, 2 * math.sqrt(math.pi))


@pytest.mark.parametrize("max_evals", [256, 1000, 5000, 30_000])
def test_a_small_budget_is_kept_and_the_error_covers(max_evals):
    result = cross(lambda *x: 1 / (1 - math.prod(x)), max_evals=max_evals)
    assert result.status is Status.BUDGET
    assert result.nfev <= max_evals
    assert abs(result.integral - math.pi**4 / 90) <= result.error < math.inf


def test_a_high_rank_is_named():
    result = cross(lambda *x: 1.0 * (sum(t * t for t in x) < 1), max_evals=300_000)
    assert result.status is Status.BUDGET
    assert "rank" in result.message
    assert abs(result.integral - math.pi**2 / 32) <= result.error


@pytest.mark.parametrize("method", ["auto", "cross"])
def test_more_digits_than_binary64_has(method):
    result = singint.integrate(lambda *x: np.exp(sum(x)), CUBE, method=method, rtol=1e-17)
    assert result.status is Status.ROUNDOFF
    assert "cancels" not in result.message
    assert abs(result.integral - (math.e - 1) ** 4) <= result.error < 1e-11
    assert result.nfev < 300_000


@pytest.mark.parametrize("method", ["auto", "cross"])
def test_an_integral_that_cancels(method):
    result = singint.integrate(lambda x, y, z, w: (x - y) / np.sqrt(z * w), CUBE, method=method)
    assert result.status is Status.ROUNDOFF
    assert "cancels" in result.message
    assert result.nfev < 500_000


def test_a_small_remainder_is_not_taken_for_a_cancellation():
    result = singint.integrate(lambda x, y, z, w: (x - y + 1e-7) / np.sqrt(z * w), CUBE)
    assert_right(result, 4e-7, 1e-3)


def test_zeros_are_not_believed_early():
    result = cross(lambda *x: 0 * x[0], max_evals=100_000)
    assert result.status is Status.BUDGET
    assert "zero" in result.message


def corner_power(power):
    """The integral of (x**2 + y**2)**-power over the unit square."""
    return integrate.quad(lambda t: math.cos(t) ** (2 * power - 2), 0, math.pi / 4)[0] / (1 - power)


@pytest.mark.parametrize("method", ["auto", "qmc", "cross"])
@pytest.mark.parametrize("power", [0.9, 0.97, 0.99])
def test_a_strong_singularity_on_an_edge_is_not_divergent(power, method):
    result = singint.integrate(
        lambda x, y, z, w: (x * x + y * y) ** -power, CUBE, method=method, max_evals=400_000
    )
    assert result.status is not Status.DIVERGENT
    assert abs(result.integral - corner_power(power)) <= 2 * result.error


@pytest.mark.parametrize("power", [1, 1.05])
@pytest.mark.parametrize("rtol", [1e-3, 1e-6])
def test_a_stronger_one_is(power, rtol):
    result = singint.integrate(lambda x, y, z, w: (x * x + y * y) ** -power, CUBE, rtol=rtol)
    assert result.status is Status.DIVERGENT


def wheel(a, b, c, d, e):
    """The period of the complete graph on four vertices, with the sixth parameter set to 1."""
    trees = e * (a + b + d) + d * (b + c + c * e + a * e) + (d + e + 1) * (a * b + b * c + c * a)
    return trees**-2.0


def kite(a, b, c, d):
    e = 1 - a - b - c - d
    u = (a + b) * (c + d) + e * (a + b + c + d)
    return 1 / (u * ((a + b) * c * d + (c + d) * a * b + e * (a + d) * (b + c)))


OVERLAPPING = {
    "wheel": (wheel, [(0, np.inf)] * 5),
    "kite": (kite, [(0, 1)] + [(0, lambda *x: 1 - sum(x))] * 3),
}


@pytest.mark.parametrize("name", OVERLAPPING)
def test_qmc_covers_overlapping_corners(name):
    results = [
        singint.integrate(*OVERLAPPING[name], method="qmc", rtol=0.03, rng=n) for n in range(20)
    ]
    assert all(result.success for result in results)
    assert sum(abs(result.integral - 6 * ZETA_3) <= result.error for result in results) >= 18


def test_auto_takes_locate_on_a_curved_surface_in_four_dimensions():
    result = singint.integrate(lambda x, y, z, w: (x * x + y * y < 0.5) * (z + w), CUBE, rtol=1e-7)
    assert result.method == "locate"
    assert_right(result, math.pi / 8, 1e-7)


@pytest.mark.parametrize(
    ("expr", "exact"),
    [
        ("where(x + y + z + w < 1.5, 1, 0)", (1.5**4 - 4 * 0.5**4) / 24),
        ("where(x*x + y*y + z*z + w*w < 1, 1, 0)", math.pi**2 / 32),
    ],
)
def test_qmc_crowds_a_slanted_or_curved_jump(expr, exact):
    case = cases.Case("jump", "jump", expr, CUBE, exact)
    assert_right(*run_all([case], method="qmc", rtol=1e-4, max_evals=8_000_000), exact, 2e-4)


def test_the_callback_stops_a_race_with_what_it_last_saw():
    seen = []

    def callback(progress):
        seen.append(progress.integral)
        return len(seen) == 3

    result = singint.integrate(lambda *x: 1 / sum(x), CUBE, rtol=1e-8, callback=callback)
    assert result.status is Status.STOPPED
    assert (result.integral, result.method) == (seen[-1], "cross")


@pytest.mark.parametrize("slope", [1e-5, 3e-5])
def test_a_jump_that_is_not_quite_parallel_to_a_face(slope):
    for seed in range(3):
        result = cross(lambda x, y, z, w: (1 + (x + slope * y > 0.4)) * (1 + z * w), rng=seed)
        assert_right(result, 1.25 * (1.6 + slope / 2))
