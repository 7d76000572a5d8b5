"""The paper's two algorithms: their values, their errors, and how they fail."""

import math
import sys

import numpy as np
import pytest

import singint
from singint import Status
from singint._recording import record
from tests.problems import cases, paper_cases
from tests.support import programs

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
both = pytest.mark.parametrize("method", ["cut", "rec"])
SQUARE = [(0, 1), (0, 1)]


def diagonal(x, y):
    return abs(x - y) ** -0.5


def assert_right(result, exact):
    assert result.success, result
    assert np.all(abs(result.integral - exact) <= result.error), result


def run_all(chosen, **options):
    return [
        singint.integrate(f, case.bounds, rng=seed, **options)
        for seed, (case, f) in enumerate(zip(chosen, cases.compiled(chosen), strict=True))
    ]


def rates(chosen, **options):
    """The shares of runs that cover the truth, and that succeed."""
    results = run_all(chosen, **options)
    misses = [
        abs(r.integral - case.exact) / r.error for case, r in zip(chosen, results, strict=True)
    ]
    assert max(misses) < 3
    return np.mean(np.less_equal(misses, 1)), np.mean([r.success for r in results])


@both
def test_singular_integrals_in_two_dimensions(method):
    chosen = [case for case in cases.load("singular") if case.ndim == 2 and not case.is_smooth]
    covered, succeeded = rates(chosen, method=method, rtol=0.01, max_evals=1e6)
    assert covered >= 0.95
    assert succeeded >= 0.9


@both
@pytest.mark.parametrize("chosen", [paper_cases.LOW, paper_cases.HIGH], ids=["low", "high"])
def test_other_integrals_in_1_to_12_dimensions(method, chosen):
    covered, succeeded = rates(chosen, method=method, rtol=0.03, max_evals=2e6)
    assert covered >= 0.88
    assert succeeded == 1


@both
def test_a_divergent_integral_is_called_so_even_at_a_loose_tolerance(method):
    results = run_all(paper_cases.DIVERGENT, method=method, rtol=0.2)
    assert {r.status for r in results} == {Status.DIVERGENT}


@both
@pytest.mark.parametrize(
    "name", ["honeycomb-dirac-points-2d", "honeycomb-resistance-2d", "far-gaussian-2d"]
)
def test_lone_spikes_fooled_rules_and_far_peaks(method, name):
    (case,) = (case for case in cases.load("reported") if case.id == name)
    assert_right(
        singint.integrate(case.function, case.bounds, method=method, rtol=3e-3), case.exact
    )


@both
def test_the_unseen_mass_of_a_strong_ridge_is_in_the_error(method):
    ridges = [case for case in paper_cases.LOW if case.id == "2d-ridge"] * 15
    assert rates(ridges, method=method, rtol=0.1) == (1, 1)


@both
def test_smooth_integrands_reach_tight_tolerances(method):
    result = singint.integrate(
        lambda x, y: 2 + np.cos(5 * x) * y, SQUARE, method=method, rtol=1e-11
    )
    assert_right(result, 2 + math.sin(5) / 10)
    assert result.nfev < 30_000


@both
def test_a_jump_beside_a_cell_face_is_not_lost(method):
    result = singint.integrate(lambda x: 1.0 * (x > 0.50001), (0, 1), method=method, rtol=1e-7)
    assert_right(result, 0.49999)


@both
def test_complex_values(method):
    result = singint.integrate(lambda x, y: (x - y + 0j) ** -0.5, SQUARE, method=method, rtol=0.02)
    assert_right(result, 4 / 3 - 4j / 3)


@both
def test_each_component_meets_its_own_tolerance(method):
    def f(x, y):
        return np.array([1e9 * x * y, 1e-9 * np.log(abs(x - y)), 0 * x, y**-0.7])

    result = singint.integrate(f, SQUARE, method=method, rtol=0.01)
    assert_right(result, np.array([0.25e9, -1.5e-9, 0, 1 / 0.3]))


@both
@pytest.mark.parametrize(
    ("f", "bounds", "exact"),
    [
        (lambda x, y: 1e300 * np.log(abs(x - y)), SQUARE, -1.5e300),
        (lambda x, y: 1e-300 * np.log(abs(x - y)), SQUARE, -1.5e-300),
        (lambda x, y: np.log(1e12 * abs(x - y)), [(0, 1e-12)] * 2, -1.5e-24),
        (lambda x, y: np.log(abs(x - 1e12 - y)), [(1e12, 1e12 + 1), (0, 1)], -1.5),
        (lambda x: np.exp(-x) / np.sqrt(x), (np.inf, 0), -math.sqrt(math.pi)),
        (diagonal, [(0, 1), (0, lambda x: x)], 4 / 3),
    ],
    ids=["huge", "tiny", "narrow", "far", "infinite", "variable"],
)
def test_unusual_scales_and_limits(method, f, bounds, exact):
    assert_right(singint.integrate(f, bounds, method=method, rtol=0.01), exact)


@both
def test_a_hint_finds_a_peak_that_no_sample_would(method):
    def f(x, y):
        return 1 + 1e8 * np.exp(-1e8 * ((x - 0.3) ** 2 + (y - 0.6) ** 2))

    result = singint.integrate(f, SQUARE, method=method, rtol=0.01, points=[(0.3, 0.6)])
    assert_right(result, 1 + math.pi)


@both
@pytest.mark.parametrize("budget", [500, 1000, 3000, 20_000, 100_000])
def test_a_small_budget_gives_an_honest_estimate(method, budget):
    result = singint.integrate(diagonal, SQUARE, method=method, rtol=1e-6, max_evals=budget)
    assert result.status == Status.BUDGET
    assert result.nfev <= budget
    assert abs(result.integral - 8 / 3) <= result.error


@both
@pytest.mark.parametrize(
    ("f", "rtol"),
    [(np.exp, 1e-18), (lambda x: abs(x - 0.7) ** -0.8, 1e-6), (lambda x: x - 0.5, 1e-3)],
    ids=["smooth", "singular", "zero"],
)
def test_a_tolerance_beyond_binary64_ends_promptly(method, f, rtol):
    result = singint.integrate(f, (0, 1), method=method, rtol=rtol)
    assert result.status == Status.ROUNDOFF
    assert result.nfev < 1e6


@both
def test_zero_is_believed_only_after_a_search(method):
    result = singint.integrate(lambda x, y: 0 * x, SQUARE, method=method)
    assert (result.integral, result.error, result.success) == (0, 0, True)
    assert result.nfev > 50_000


@both
def test_progress_is_reported_and_can_stop_the_run(method):
    steps = []

    def watch(step):
        steps.append(step)
        return len(steps) == 3

    result = singint.integrate(diagonal, SQUARE, method=method, rtol=1e-6, callback=watch)
    assert result.status == Status.STOPPED
    assert result.integral == steps[-1].integral
    assert steps[-1].error < steps[0].error


@both
def test_batches_are_wide(method):
    sizes = []

    def f(x, y):
        sizes.append(np.size(x))
        return diagonal(x, y)

    singint.integrate(f, SQUARE, method=method, rtol=3e-3, vectorized=True)
    assert np.mean(sizes) > 400


def test_the_cells_of_rec_tile_the_box_and_use_both_estimates():
    run = record(diagonal, SQUARE, method="rec", rtol=0.02)
    assert np.prod(run.cells[:, 1] - run.cells[:, 0], axis=1).sum() == pytest.approx(1)
    assert 0 < run.sampled.mean() < 1


def test_the_spread_follows_a_ring_all_the_way_round():
    run = record(
        lambda x, y: np.log(abs(np.hypot(x - 0.5, y - 0.5) - 0.3)),
        SQUARE,
        method="cut",
        cut=6,
        bins=1000,
        rtol=0.01,
    )
    x, y = (run.cells.mean(axis=1) - 0.5).T
    assert np.all(abs(np.hypot(x, y) - 0.3) < math.exp(-6) + 1e-3)
    assert np.diff(np.sort(np.arctan2(y, x))).max() < 0.01
    assert np.allclose(run.cells[:, 1] - run.cells[:, 0], 1e-3)


@pytest.mark.parametrize("cut", [0.3, 3, 30, 300, 3e3, math.inf])
def test_the_result_does_not_depend_on_the_cut(cut):
    def f(x, y):
        return np.log(abs(x - y)) + abs(y - 0.4) ** -0.5

    exact = paper_cases.power_integral(0.4, 0.5) - 1.5
    assert_right(singint.integrate(f, SQUARE, method="cut", cut=cut, rtol=0.01), exact)


@pytest.mark.parametrize("bins", [1, 7, 5000])
@pytest.mark.parametrize("cut", [0.1, 100])
def test_the_result_does_not_depend_on_the_grid(bins, cut):
    result = singint.integrate(diagonal, SQUARE, method="cut", cut=cut, bins=bins, rtol=0.02)
    assert_right(result, 8 / 3)


def test_islands_that_outnumber_the_seeds_are_counted():
    def f(x, y):
        return 1 + 20.0 * (np.hypot(x * 37 % 1 - 0.5, y * 41 % 1 - 0.5) < 0.1)

    result = singint.integrate(f, SQUARE, method="cut", cut=2, bins=5000, rtol=0.02, max_evals=1e6)
    assert_right(result, 1 + 0.2 * math.pi)


def growth_in_megabytes(**options):
    script = f"""
import resource, warnings, singint
warnings.simplefilter("ignore")
f = lambda x, y: abs(x - y) ** -0.5
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
singint.integrate(f, {SQUARE}, method="mc", rtol=0.1)
before = peak()
singint.integrate(f, {SQUARE}, rtol=1e-7, max_evals=1e7, **{options})
print(peak() - before)
"""
    return float(programs.run(sys.executable, "-c", script))


@pytest.mark.skipif(sys.platform != "linux", reason="the unit of ru_maxrss varies")
def test_memory_stays_within_the_papers_figures():
    assert growth_in_megabytes(method="cut", bins=5000, cut=100) < 25
    assert growth_in_megabytes(method="rec") < 5
