"""The short cuts of `locate`: each saves samples, and none may cost the right value."""

import math

import numpy as np
import pytest
from scipy.special import beta, gamma

import singint
from tests.support.checks import assert_right

UNIT, HALF_LINE, WHOLE_LINE = (0, 1), (0, math.inf), (-math.inf, math.inf)


def power_integral(centre, p):
    return (centre ** (1 - p) + (1 - centre) ** (1 - p)) / (1 - p)


def test_a_circle_takes_few_calls():
    calls = []

    def circle(x, y):
        calls.append(x.size)
        return abs(x * x + y * y - 0.5) ** -0.5

    assert singint.integrate(circle, [UNIT] * 2, rtol=1e-6).success
    assert len(calls) <= 120


@pytest.mark.parametrize("seed", range(3))
def test_a_leap_does_not_skip_what_lies_on_smaller_scales(seed):
    """From afar a rounded summit, a gap and a close pair all look like one power."""
    rng = np.random.default_rng(seed)
    for size in 10.0 ** -np.arange(3, 13):
        c, p = rng.uniform(0.1, 0.9), rng.uniform(0.3, 0.8)
        q, whole = 1 - p, power_integral(c, p)
        for f, exact in [
            (
                lambda x, c, p, s: (abs(x - c) + s) ** -p,
                ((c + size) ** q + (1 - c + size) ** q - 2 * size**q) / q,
            ),
            (
                lambda x, c, p, s: np.where(abs(x - c) > s, abs(x - c) ** -p, 0),
                whole - 2 * size**q / q,
            ),
            (
                lambda x, c, p, s: abs(x - c) ** -p + abs(x - (c + s)) ** -p,
                whole + power_integral(c + size, p),
            ),
        ]:
            result = singint.integrate(f, UNIT, args=(c, p, size), rtol=1e-4)
            assert result.success and abs(result.integral - exact) <= result.error


@pytest.mark.parametrize("offset", 10.0 ** -np.arange(2, 14))
def test_a_cusp_just_inside_an_end_is_not_lost_in_a_power_at_that_end(offset):
    def cusps(x, y):
        return abs(x - offset) ** 0.3 * abs(1 - offset - y) ** 0.5

    exact = power_integral(offset, -0.3) * power_integral(offset, -0.5)
    assert_right(singint.integrate(cusps, [UNIT] * 2, rtol=1e-9), exact)


@pytest.mark.parametrize(
    ("f", "bounds", "exact", "evaluations"),
    [
        (lambda x, y, z: np.sqrt(x * y * z), [UNIT] * 3, 8 / 27, 300_000),
        (lambda x, y: x**0.3 * (1 - y) ** 0.7, [UNIT] * 2, 1 / (1.3 * 1.7), 5000),
        (lambda x, y: np.exp(-x * x - y * y), [WHOLE_LINE] * 2, math.pi, 15_000),
        (lambda *x: np.exp(-sum(t * t for t in x)), [WHOLE_LINE] * 3, math.pi**1.5, 1_200_000),
        (lambda *x: np.exp(-sum(t * t for t in x)), [HALF_LINE] * 3, math.pi**1.5 / 8, 400_000),
        (
            lambda x, y: abs(x - 0.43) ** -0.3 * abs(y - 0.71) ** -0.6,
            [UNIT] * 2,
            power_integral(0.43, 0.3) * power_integral(0.71, 0.6),
            10_000,
        ),
    ],
)
def test_evaluations_for_six_digits(f, bounds, exact, evaluations):
    result = singint.integrate(f, bounds, rtol=1e-6)
    assert_right(result, exact)
    assert result.nfev <= evaluations


def test_a_rough_box_is_not_surveyed_on_ever_finer_grids():
    def point(x, y, z):
        return ((x - 0.2) ** 2 + (y - 0.8) ** 2 + (z - 0.3) ** 2) ** -0.5

    auto, alone = (
        singint.integrate(point, [UNIT] * 3, rtol=1e-3, method=name) for name in ("auto", "locate")
    )
    assert auto.integral == alone.integral and auto.nfev - alone.nfev < 2000


@pytest.mark.parametrize(("a", "b", "p"), [(1.178508, 1, 0.248764), (1.300275, 1.148698, 0.288632)])
def test_an_event_close_to_an_end_keeps_the_mass_between_them(a, b, p):
    def selberg(x, y):
        ends = x ** (a - 1) * (1 - x) ** (b - 1) * y ** (a - 1) * (1 - y) ** (b - 1)
        return ends * abs(y - x) ** -p

    g = -p / 2
    exact = beta(a + g, b + g) * gamma(a) * gamma(b) / gamma(a + b + g)
    exact *= gamma(1 + 2 * g) / gamma(1 + g)
    assert_right(singint.integrate(selberg, [UNIT] * 2, rtol=1e-9), exact)
