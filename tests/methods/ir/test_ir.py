"""The method "ir": DCUHRE as the core drives it."""

import warnings

import numpy as np
import pytest

import singint
from singint import Status

UNIT = (0, 1)


def ir(f, bounds, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", singint.IntegrationWarning)
        return singint.integrate(f, bounds, method="ir", vectorized=True, **options)


def assert_covers(result, exact, status=Status.SUCCESS):
    assert result.status is status
    assert np.all(abs(result.integral - exact) <= result.error)


@pytest.mark.parametrize(
    ("bounds", "row"), [([UNIT, UNIT], "1 1.4e-14"), ([(-1, 3), (-2, 2.8)], "19.2 2.6e-13")]
)
def test_a_constant_gives_the_rows_of_the_paper(bounds, row):
    assert "{:.10g} {:.2g}".format(*ir(lambda x, y: np.ones_like(x), bounds)) == row


@pytest.mark.parametrize("ndim", [1, 2, 3, 4, 8, 15])
def test_smooth_integrand(ndim):
    result = ir(lambda *x: np.exp(sum(x) / ndim), [UNIT] * ndim, rtol=1e-7)
    assert_covers(result, (ndim * np.expm1(1 / ndim)) ** ndim)


def test_each_component_meets_its_own_tolerance_at_any_scale():
    def run(scale):
        f = lambda x, y: [scale * np.exp(9 * x), 1 / (1e-4 + (y - 0.3) ** 2)]
        result = ir(f, [UNIT, UNIT], rtol=1e-8)
        assert_covers(result, [scale * np.expm1(9) / 9, 100 * (np.arctan(70) + np.arctan(30))])
        return result.nfev

    assert run(2.0**-200) == run(1) == run(2.0**200) < 10_000


def test_cells_are_split_in_wide_batches():
    sizes = []

    def ripples(x, y):
        sizes.append(x.size)
        return 2 + np.cos(200 * x + 150 * y)

    exact = 2 + (np.expm1(200j) * np.expm1(150j)).real / -30_000
    assert_covers(ir(ripples, [UNIT, UNIT], rtol=1e-8), exact)
    assert sum(sizes) / len(sizes) > 5000


FEATURES = {
    "kink": (lambda x, c: abs(x - c), lambda c: (c**2 + (1 - c) ** 2) / 2),
    "jump": (lambda x, c: 1.0 + (x < c), lambda c: 1 + c),
    "cusp": (lambda x, c: abs(x - c) ** 0.5, lambda c: (c**1.5 + (1 - c) ** 1.5) / 1.5),
}


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("ndim", [1, 2, 3, 5])
def test_features_are_seen_anywhere_even_beside_a_face(feature, ndim):
    shape, exact = FEATURES[feature]
    places = [5e-4, 0.5 + 2e-4, 0.75 - 1e-4, *np.random.default_rng(ndim).random(20)]
    for c in places:
        f = lambda *x, c=c: shape(x[-1], c) * np.exp(sum(x[:-1]))
        result = ir(f, [UNIT] * ndim, rtol=1e-8 if ndim < 4 else 1e-5)
        assert_covers(result, exact(c) * (np.e - 1) ** (ndim - 1))
        assert result.nfev < 200_000


def test_keeps_looking_after_seeing_only_zeros_or_tails():
    disc = lambda x, y: 1.0 * ((x - 0.3) ** 2 + (y - 0.71) ** 2 < 1e-4)
    assert_covers(ir(disc, [UNIT, UNIT], rtol=1e-2), np.pi * 1e-4)
    spike = lambda x: np.exp(-1e6 * (x - 0.31) ** 2)
    assert_covers(ir(spike, UNIT, atol=1e-9), np.sqrt(np.pi) / 1000)
    assert tuple(ir(lambda x, y: 0 * x, [UNIT, UNIT])) == (0, 0)


def test_nodes_on_a_set_without_values_do_no_harm():
    assert_covers(ir(lambda x: np.sin(x) / x, (-1, 1)), 2 * 0.946083070367183)
    assert_covers(ir(lambda x, y: np.log(abs(x - 0.5)) + y, [UNIT, UNIT]), -0.5 - np.log(2))


@pytest.mark.parametrize("ndim", [1, 2, 3, 5])
def test_an_integral_that_cancels_ends_promptly(ndim):
    result = ir(lambda *x: np.cos(2 * np.pi * sum(x)), [UNIT] * ndim)
    assert_covers(result, 0, Status.ROUNDOFF)
    assert "cancels" in result.message and result.nfev < 50_000


def test_a_small_integral_is_not_taken_for_zero():
    assert_covers(
        ir(lambda x, y: np.cos(2 * np.pi * (x + y)) + 1e-7, [UNIT, UNIT], rtol=1e-4), 1e-7
    )


@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_no_success_below_rounding(ndim):
    result = ir(lambda *x: x[0] ** 2, [UNIT] * ndim, rtol=1e-16)
    assert_covers(result, 1 / 3, Status.ROUNDOFF)
    assert result.error < 1e-13 and result.nfev < 1000


def test_a_box_far_from_the_origin_counts_the_rounding_of_its_nodes():
    f, bounds = lambda x: (x - 1e12) ** 2, (1e12, 1e12 + 1)
    assert_covers(ir(f, bounds, rtol=1e-3), 1 / 3)
    assert_covers(ir(f, bounds, rtol=1e-8), 1 / 3, Status.ROUNDOFF)


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_extreme_values(scale):
    assert_covers(ir(lambda x, y: scale * np.exp(x + y), [UNIT, UNIT]), scale * (np.e - 1) ** 2)


def test_overflow_is_named():
    result = ir(lambda x: np.full_like(x, 1e308), (0, 1000))
    assert result.status is Status.ROUNDOFF and "overflows" in result.message


@pytest.mark.parametrize("power", [0.7, 0.8, 0.9])
def test_the_error_includes_what_a_strong_singularity_hides(power):
    for c in np.random.default_rng(0).random(20):
        exact = (c ** (1 - power) + (1 - c) ** (1 - power)) / (1 - power)
        f = lambda x, *others, c=c: abs(x - c) ** -power
        assert_covers(ir(f, UNIT), exact, Status.ROUNDOFF)
        for ndim in (1, 2, 3):
            loose = ir(f, [UNIT] * ndim, rtol=0.03)
            assert abs(loose.integral - exact) <= loose.error


@pytest.mark.parametrize(
    ("f", "bounds", "place"),
    [
        (lambda x: 1 / x, (-1, 1), "e-"),
        (lambda x: (x - 0.3) ** -2, UNIT, "0.3"),
        (lambda x, y: 1 / (x * x + y * y), [UNIT, UNIT], "e-"),
    ],
)
def test_divergence_is_reported_with_its_place(f, bounds, place):
    result = ir(f, bounds)
    assert result.status is Status.DIVERGENT and place in result.message.split("diverges at")[1]


@pytest.mark.parametrize("max_evals", [195, 206, 207, 1000, 50_000])
def test_the_budget_is_a_ceiling(max_evals):
    result = ir(lambda x, y: abs(x + y - 0.7), [UNIT, UNIT], rtol=1e-12, max_evals=max_evals)
    assert_covers(result, 0.3 + 0.7**3 / 3, Status.BUDGET)
    assert max_evals - 138 < result.nfev <= max_evals
