"""The methods mc and qmc: their points, their errors, and what they refuse to believe."""

import math

import numpy as np
import pygsl.monte
import pygsl.qrng
import pygsl.rng
import pytest

import singint
from singint import Status
from tests.problems import cases
from tests.problems.many_dimensions import member

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
both_methods = pytest.mark.parametrize("method", ["mc", "qmc"])
CUBE = [(0, 1)] * 4
REPLICATES = 16


def covers(result, exact):
    return np.all(abs(result.integral - exact) <= result.error)


def first_replicate(ndim, count):
    batches = []

    def record(*x):
        batches.append(np.array(x))
        return x[0]

    singint.integrate(record, [(0, 1)] * ndim, method="mc", max_evals=10_000, vectorized=True)
    return np.concatenate(batches, axis=1)[:, :count]


@pytest.mark.parametrize("ndim", [1, 2, 5, 12])
def test_points_are_a_nested_scrambling_of_the_niederreiter_points_of_pygsl(ndim):
    """Such a scrambling keeps, for each pair of points, how many leading digits they share."""

    def shared_digits(points):
        digits = (points * 2**31).astype(np.int64)
        return np.frexp(digits[:, :, None] ^ digits[:, None, :])[1]

    ours, theirs = first_replicate(ndim, 256), pygsl.qrng.niederreiter_base_2(ndim)(256).T
    assert np.array_equal(shared_digits(ours), shared_digits(theirs))
    assert not np.allclose(ours, theirs)


def test_mc_agrees_with_the_monte_carlo_of_pygsl_and_is_more_precise():
    def f(x, y, z):
        return np.log(abs(x - y)) * np.exp(z)

    calls, lower, upper = 32768, np.array([0.0, 0, -1]), np.array([1.0, 1, 2])
    plain = pygsl.monte.plain(3)
    plain.init()
    theirs, deviation = plain.integrate(
        pygsl.monte.gsl_monte_function(lambda x, _: f(*x), None, 3),
        lower, upper, calls, pygsl.rng.mt19937(),
    )  # fmt: skip
    ours = singint.integrate(f, [(0, 1), (0, 1), (-1, 2)], method="mc", rtol=1e-9, max_evals=calls)
    assert abs(ours.integral - theirs) <= 3 * deviation + ours.error
    assert ours.error < 2 * deviation
    assert covers(ours, -1.5 * (math.e**2 - 1 / math.e))


@both_methods
def test_a_constant_is_exact(method):
    result = singint.integrate(lambda x, y: 0.1, [(-1, 3), (-2, 2.8)], method=method)
    assert result.success
    assert (result.integral, result.error) == (pytest.approx(1.92, rel=1e-15), 0)


@pytest.mark.parametrize("kind", ["plane-power", "plane-strong", "point", "axes"])
def test_mc_covers_the_truth_under_heavy_tails(kind):
    case = member(kind, 4)
    [f] = cases.compiled([case])
    runs = [
        singint.integrate(f, case.bounds, method="mc", max_evals=16384, rng=seed)
        for seed in range(100)
    ]
    assert sum(covers(run, case.exact) for run in runs) >= 93
    assert np.median([run.error for run in runs]) < 0.5 * case.exact


DIVERGENT = {
    "face": lambda x, y, z, w: 1 / x,
    "plane": lambda x, y, z, w: 1 / abs(x + 0.6 * y - z - 0.3 * w),
    "principal value": lambda x, y, z, w: 1 / (x + 0.6 * y - z - 0.3 * w),
    "faint": lambda x, y, z, w: 1 + 1e-7 / abs(x + 0.6 * y - z - 0.3 * w),
    "sphere": lambda x, y, z, w: abs(x * x + y * y + z * z + w * w - 1) ** -1.3,
    "point": lambda *x: sum((t - 0.4) ** 2 for t in x) ** -2,
    "corner": lambda x, y, z, w: (x + y + z + w) ** -4.5,
}


@both_methods
@pytest.mark.parametrize("name", DIVERGENT)
def test_a_divergent_integral_is_never_a_success(method, name):
    for seed in range(3):
        options = {"method": method, "rtol": 0.05, "max_evals": 200_000, "rng": seed}
        assert not singint.integrate(DIVERGENT[name], CUBE, **options).success


@pytest.mark.parametrize("name", DIVERGENT)
def test_qmc_calls_it_divergent(name):
    assert singint.integrate(DIVERGENT[name], CUBE, method="qmc").status is Status.DIVERGENT


def test_mc_calls_it_divergent_once_the_sample_has_grown():
    result = singint.integrate(DIVERGENT["sphere"], CUBE, method="mc", max_evals=2_200_000)
    assert result.status is Status.DIVERGENT


@both_methods
def test_zeros_are_believed_only_after_a_dense_search(method):
    line = singint.integrate(lambda x: 0 * x, (0, 1), method=method)
    assert line.success
    assert line.nfev > 1e6
    cube = singint.integrate(lambda *x: 0 * x[0], CUBE, method=method, atol=1, max_evals=100_000)
    assert cube.status is Status.BUDGET
    assert "Every sample was zero" in cube.message


@both_methods
def test_a_far_tail_does_not_meet_an_absolute_tolerance(method):
    def f(*x):
        return 1e12 * np.exp(-sum((60 * (t - 0.37)) ** 2 for t in x))

    result = singint.integrate(f, [(0, 1)] * 6, method=method, atol=2, max_evals=500_000)
    assert result.success == (method == "qmc")
    assert not result.success or covers(result, 1e12 * (math.pi / 3600) ** 3)


@both_methods
def test_an_integral_that_cancels_ends_early_and_says_so(method):
    result = singint.integrate(lambda x, y, z, w: np.sin(x - y) * z, CUBE, method=method)
    assert result.status is Status.ROUNDOFF
    assert "cancels" in result.message
    assert covers(result, 0)
    assert result.nfev < 3e6


@both_methods
@pytest.mark.parametrize("scale", [1e-300, -1e300])
def test_extreme_values(method, scale):
    def f(x, y, z, w):
        return scale * np.log(abs(x - y)) * (z + w)

    result = singint.integrate(f, CUBE, method=method, rtol=2e-3)
    assert result.success
    assert covers(result, -1.5 * scale)


@both_methods
@pytest.mark.parametrize(("start", "width"), [(0, 1e-12), (1e12, 1), (1, 1e-12)])
def test_the_error_holds_where_the_box_has_few_numbers(method, start, width):
    end = start + width
    width, place = end - start, start + 0.3 * width

    def f(x, y):
        return abs(x - place) ** -0.5 * y

    result = singint.integrate(f, [(start, end), (0, 1)], method=method, max_evals=1e6)
    assert covers(result, math.sqrt(place - start) + math.sqrt(end - place))


def test_a_singularity_too_strong_for_binary64_is_roundoff_unless_it_is_at_zero():
    inside = singint.integrate(lambda x, y, z, w: abs(x - y) ** -0.9, CUBE, method="qmc")
    assert inside.status is Status.ROUNDOFF
    assert covers(inside, 2 / (0.1 * 1.1))
    at_zero = singint.integrate(lambda x, y, z, w: x**-0.9 * (y + z), CUBE, method="qmc")
    assert at_zero.success
    assert covers(at_zero, 10)


@both_methods
def test_each_component_meets_its_own_tolerance(method):
    def f(x, y, z, w):
        return np.array([1e9 * (x + 1j * y), 1e-9j * np.log(abs(z - w)), 0 * x])

    exact = np.array([0.5e9 * (1 + 1j), -1.5e-9j, 0])
    result = singint.integrate(f, CUBE, method=method)
    assert result.success
    assert covers(result, exact)
    assert np.all(result.error <= 1.01e-3 * abs(exact))


@both_methods
@pytest.mark.parametrize("budget", [256, 1000, 8200, 80_000, 123_457])
def test_any_budget_is_kept_and_gives_an_estimate(method, budget):
    case = member("ellipsoid-power", 4)
    [f] = cases.compiled([case])
    result = singint.integrate(f, CUBE, method=method, rtol=1e-7, max_evals=budget)
    assert result.status is Status.BUDGET
    assert budget - REPLICATES < result.nfev <= budget
    assert abs(result.integral - case.exact) <= 2 * result.error < case.exact * 2


def test_the_seed_matters_and_the_workers_do_not():
    case = member("plane-log", 5)
    [f] = cases.compiled([case])
    one, two, other = (
        tuple(singint.integrate(f, case.bounds, method="qmc", **options))
        for options in ({"workers": 1}, {"workers": 2}, {"rng": 1})
    )
    assert one == two != other


@pytest.mark.parametrize("ndim", [1, 2, 3, 15])
def test_qmc_works_in_every_dimension(ndim):
    result = singint.integrate(
        lambda *x: abs(x[-1] - 0.3) ** -0.5 * np.exp(sum(x[:-1]) / ndim),
        [(0, 1)] * ndim,
        method="qmc",
    )
    assert result.success
    assert covers(result, 2 * (0.3**0.5 + 0.7**0.5) * (ndim * math.expm1(1 / ndim)) ** (ndim - 1))


@pytest.mark.parametrize(("method", "limit"), [("mc", 12), ("qmc", 15)])
def test_too_many_dimensions_are_refused_by_name(method, limit):
    with pytest.raises(ValueError, match=f"{limit} dimensions"):
        singint.integrate(lambda *x: x[0], [(0, 1)] * (limit + 1), method=method)
