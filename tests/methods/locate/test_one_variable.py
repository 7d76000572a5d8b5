"""Formulas in one variable as a book prints them: they cancel, overflow, oscillate and scale."""

import math

import numpy as np
import pytest
from numpy import cos, exp, inf, log, pi, sin, sqrt
from scipy import special

from singint import Status, integrate
from tests.problems import derivatives
from tests.problems.textbook import bump, ci, cosine_quotient, logistic, si, sine_of_inverse
from tests.support.checks import is_right, named

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

UNIT, HALF_LINE, LINE = (0, 1), (0, inf), (-inf, inf)
EXPONENTIAL_REMAINDER = sum(1 / math.factorial(k + 2) / (k + 1) for k in range(20))
SINE_REMAINDER = sum((-1) ** k / math.factorial(2 * k + 3) / (2 * k + 1) for k in range(9))


def decades(rng, low, high):
    return 10 ** rng.uniform(low, high)


CANCELLING = {
    "noise, then a false pole": (lambda x: (exp(x) - 1 - x) / x**2, UNIT, EXPONENTIAL_REMAINDER),
    "noise, then zeros": (lambda x: (1 - cos(x)) / x**2, (0, 0.1), cosine_quotient(0.1)),
    "noise, then infinities": (lambda x: 1 / (exp(x) - 1) - 1 / x, UNIT, log(1 - 1 / math.e)),
    "on both sides": (lambda x: (x - sin(x)) / x**3, (-1, 1), 2 * SINE_REMAINDER),
    "at one": (lambda x: 1 / log(x) + 1 / (1 - x), UNIT, np.euler_gamma),
    "behind a guard": (
        lambda x: np.where(x > 0, (exp(x) - 1 - x) / x**2, 0),
        UNIT,
        EXPONENTIAL_REMAINDER,
    ),
    "from just above zero": (lambda x: (x - sin(x)) / x**3, (1e-9, 1), SINE_REMAINDER - 1e-9 / 6),
    "far out": (lambda x: 1 - x / sqrt(1 + x * x), HALF_LINE, 1),
    "in a heavy tail": (lambda x: 1 - (1 - x**-2.0), (1, inf), 1),
    "to a noisy residue": (lambda x: 3 - 3 * (exp(3 * x) - 1) * exp(-3 * x), HALF_LINE, 1),
    "to a residue without end": (
        lambda x: exp(-x) + (sqrt(1 + x) ** 2 / (1 + x) - 1),
        HALF_LINE,
        1,
    ),
    "to a constant residue": (lambda x: sqrt(2) ** 2 - 2 * np.tanh(x), HALF_LINE, 2 * log(2)),
    "far below the mass": (lambda v: v**3 / (exp(v / 1e10) - 1), HALF_LINE, pi**4 / 15 * 1e40),
}
OVERFLOWING = {
    "on a half line": (logistic, HALF_LINE, 0.5),
    "over part of a panel": (logistic, (0, 720), 0.5),
    "over many panels": (logistic, (0, 1000), 0.5),
    "on a very wide range": (logistic, (-1e9, 1e9), 1),
    "right behind a narrow peak": (lambda x: logistic((x - 0.3) / 1e-6), UNIT, 1e-6),
    "as an exception": (lambda x: 1 / (math.exp(x) + 1), HALF_LINE, log(2)),
    "right behind a step": (lambda x: 1 / (math.exp((x - 1000) / 1e-3) + 1), HALF_LINE, 1000),
    "on the way to zero": (
        lambda x: exp(1 / x) / (exp(1 / x) - 1) ** 2 / x**6,
        HALF_LINE,
        4 * pi**4 / 15,
    ),
    "in a slow tail": (lambda x: exp(x) / exp(x) / (1 + x * x), HALF_LINE, pi / 2),
    "behind a mask": (lambda x: (x < 5) * exp(x), HALF_LINE, exp(5) - 1),
}
SCALED = {
    "tiny, on a finite range": (lambda x: x * exp(-x / 1e-30), UNIT, 1e-60),
    "a tiny bump": (lambda x: bump(x, 5e-20, 1e-21), HALF_LINE, 1),
    "a huge bump": (lambda x: bump(x, 5e20, 1e19), HALF_LINE, 1),
    "a huge step": (lambda x: 1.0 * (x < 1e30), HALF_LINE, 1e30),
    "beyond physics": (lambda x: exp(-x / 1e50), HALF_LINE, 1e50),
    "a wide range": (lambda x: x * exp(-x) + 1e-30, (0, 1e30), 2),
    "a second, tiny scale": (lambda x: exp(-x) + x * exp(-x / 1e-20) / 1e-40, HALF_LINE, 2),
    "a second, huge scale": (lambda x: exp(-x) + exp(-x / 1e30) / 1e30, HALF_LINE, 2),
    "the flank of a hump": (lambda x: bump(x, 0, 2**0.5) + bump(x, 292.88, 3.894), LINE, 2),
    "a denormal flank": (lambda x: bump(x, 0, 2**0.5) + bump(x, 821.7965457, 20.812392), LINE, 2),
    "a far origin": (lambda x: exp(1e6 - x), (1e6, inf), 1),
    "reversed": (lambda x: exp(-x * x), (inf, -1e8), -sqrt(pi)),
}
OSCILLATING = {
    "a root": (lambda x: sin(x) / sqrt(x), HALF_LINE, sqrt(pi / 2)),
    "one sign": (lambda x: np.sinc(x) ** 2, LINE, 1),
    "a chirp": (lambda x: sin(x * x), HALF_LINE, sqrt(pi / 8)),
    "Airy's": (lambda x: special.airy(-x)[0], HALF_LINE, 2 / 3),
    "two frequencies": (lambda x: special.j0(0.7 * x) * special.j1(x), HALF_LINE, 1),
    "beats": (lambda x: sin(x) * sin(1.01 * x) / x**2, HALF_LINE, pi / 2),
    "complex": (lambda x: exp(1j * x) / (1 + x * x), LINE, pi / math.e),
    "fast": (lambda x: sin(1e20 * x) / x, HALF_LINE, pi / 2),
    "slow": (lambda x: sin(1e-20 * x) / x, HALF_LINE, pi / 2),
    "faint": (lambda x: (1 + 1e-4 * sin(x)) / x**2, (1, inf), 1 + 1e-4 * (sin(1) - ci(1))),
    "rippled": (lambda x: (1 + 0.04 * sin(x)) / x**2, (1, inf), 1 + 0.04 * (sin(1) - ci(1))),
    "fast near an end": (lambda x: sin(1 / x) / x, (5e-5, 1), si(2e4) - si(1)),
    "damped": (lambda x: exp(-x / 1000) * sin(x), HALF_LINE, 1 / (1 + 1e-6)),
    "a sawtooth": (lambda x: (x - np.floor(x)) / x**2, (1, inf), 1 - np.euler_gamma),
    "cut off": (lambda x: sin(x) / x * (x < 5000), HALF_LINE, si(5000)),
    "with a far bump": (lambda x: sin(x) / x + 2 * bump(x, 3000, 100), HALF_LINE, pi / 2 + 2),
    "at a point": (lambda x: sin(1 / (1 - x)), UNIT, sine_of_inverse(1)),
    "at a point, unbounded": (lambda x: sin(1 / x) / x, UNIT, pi / 2 - si(1)),
    "at a point, guarded": (lambda x: np.where(x > 0, sin(1 / x), 0), UNIT, sine_of_inverse(1)),
    "ending": (lambda x: sin(1 / x), (1e-4, 1), sine_of_inverse(1) - sine_of_inverse(1e-4)),
    "on a wide range": (lambda x: sin(x) / x, (0, 2e4), si(2e4)),
}
SLOW = {
    "a power and a logarithm": (lambda x: log(1 - x) * (1 - x) ** -0.75, UNIT, -16),
    "a squared logarithm": (lambda x: log(1 - x) ** 2 * (1 - x) ** -0.9, UNIT, 2000),
    "two powers": (lambda x: (1 - x) ** -0.75 + (1 - x) ** -0.3, UNIT, 4 + 1 / 0.7),
    "a complex power": (lambda x: cos(log(x)) / sqrt(x), UNIT, 0.4),
    "nearly a pole": (lambda x: x**-0.999, UNIT, 1000),
    "nearly a pole, far out": (lambda x: x**-1.001, (1, inf), 1000),
    "Bertrand's": (lambda x: 1 / (x * log(x) ** 2), (0, 0.5), 1 / log(2)),
}


@named(CANCELLING)
def test_a_formula_that_cancels(f, bounds, exact):
    result = integrate(f, bounds)
    assert is_right(result, exact) and result.nfev <= 3000


@named(OVERFLOWING)
def test_a_formula_that_overflows(f, bounds, exact):
    result = integrate(f, bounds)
    assert is_right(result, exact) and result.nfev <= 5000
    assert "overflow" in result.message


@named(SCALED)
def test_any_scale(f, bounds, exact):
    assert is_right(integrate(f, bounds), exact)


@named(OSCILLATING)
def test_endless_oscillation(f, bounds, exact):
    assert is_right(integrate(f, bounds), exact)


@named(SLOW)
def test_slow_convergence_is_extrapolated(f, bounds, exact):
    assert is_right(integrate(f, bounds), exact)


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        pytest.param(lambda x: sin(x) / x + 0j, pi / 2, id="no imaginary part"),
        pytest.param(lambda x: [sin(x) / x, exp(-x)], [pi / 2, 1], id="one that dies out"),
        pytest.param(
            lambda k: special.j0(k) * k / np.conj(sqrt(k * k - 1 + 0j)), exp(1j), id="Sommerfeld"
        ),
    ],
)
def test_an_oscillating_tail_beside_a_component_that_is_zero_there(f, exact):
    result = integrate(f, HALF_LINE)
    assert result.success
    assert np.all(abs(result.integral - np.array(exact)) <= result.error)


def cancelling_member(rng):
    length = decades(rng, -1.3, 0.7)
    return lambda x: (1 - cos(x)) / x**2, (0, length), cosine_quotient(length)


def inner_cancelling_member(rng):
    c = rng.uniform(0.1, 0.9)
    exact = cosine_quotient(c) + cosine_quotient(1 - c)
    return lambda x: (1 - cos(x - c)) / (x - c) ** 2, UNIT, exact


def subtracted_member(rng):
    length = decades(rng, -1, 1.5)
    return lambda x: 1 / (exp(x) - 1) - 1 / x, (0, length), log(-np.expm1(-length) / length)


def scaled_member(rng):
    s, k = decades(rng, -35, 35), rng.integers(4)
    return lambda x: x**k * exp(-x / s), HALF_LINE, math.factorial(k) * s ** (k + 1)


def oscillating_member(rng):
    a, p = decades(rng, -2, 2), rng.uniform(0.2, 1.8)
    exact = a ** (p - 1) * pi / (2 * math.gamma(p) * sin(pi * p / 2))
    return lambda x: sin(a * x) / x**p, HALF_LINE, exact


def hankel_member(rng):
    a = decades(rng, -1.3, 0.7)
    return lambda x: x * special.j0(a * x) / (1 + x * x), HALF_LINE, special.k0(a)


def far_bump_member(rng):
    centre = decades(rng, 2, 7) * rng.choice([-1, 1])
    width = abs(centre) / decades(rng, 0.7, 2.45)
    return lambda x: bump(x, 0, 1) + bump(x, centre, width), LINE, 2


def narrow_peak_member(rng):
    c = rng.uniform(0.05, 0.95)
    return lambda x: exp(-x) + np.cosh(1000 * (x - c)) ** -6, UNIT, 1 - exp(-1) + 16 / 15000


@pytest.mark.parametrize(
    ("member", "median"),
    [
        (cancelling_member, 1000),
        (inner_cancelling_member, 1500),
        (subtracted_member, 1000),
        (scaled_member, 3000),
        (oscillating_member, 4000),
        (hankel_member, 4000),
        (far_bump_member, 3000),
        (narrow_peak_member, 1000),
    ],
)
def test_a_family_is_right_throughout(member, median):
    rng = np.random.default_rng(0)
    members = [member(rng) for _ in range(200)]
    runs = [(integrate(f, bounds), exact) for f, bounds, exact in members]
    assert sum(not is_right(*run) for run in runs) <= 1
    assert not any(r.success and abs(r.integral / exact - 1) > 3e-8 for r, exact in runs)
    assert np.median([result.nfev for result, _ in runs]) <= median


@pytest.mark.parametrize("steps", [7, 64, 190, 320, 2000, 4000])
def test_a_staircase_does_not_alias(steps):
    assert is_right(integrate(np.floor, (0, steps)), steps * (steps - 1) / 2)


def test_random_derivatives_at_every_tolerance():
    tolerances, right = 10.0 ** -np.arange(2, 11, 2), 0
    for case in map(derivatives.draw, range(120)):
        results = [integrate(case.function, (0, case.upper), rtol=rtol) for rtol in tolerances]
        for result, rtol in zip(results, tolerances, strict=True):
            assert result.status is not Status.DIVERGENT, case.text
            assert not result.success or abs(result.integral / case.exact - 1) <= rtol, case.text
        successes = [result.success for result in results]
        assert successes == sorted(successes, reverse=True), case.text
        right += successes[3]
    assert right >= 116


@pytest.mark.parametrize("rtol", [1e-1, 1e-2, 1e-3])
def test_a_strong_power_at_a_loose_tolerance(rtol):
    result = integrate(lambda x: x**-0.96 * (1 - x) ** 30, UNIT, rtol=rtol)
    assert is_right(result, special.beta(0.04, 31), rtol)


def test_a_small_difference_of_noisy_parts_at_a_loose_tolerance():
    def f(x):
        rise, bell = 1 - exp(-x / 3), 1 / (exp(3 * x) + 1)
        return bell * (exp(-x / 3) / 3 - rise / (2 * x) - 3 * rise * exp(3 * x) * bell) / sqrt(x)

    exact = -np.expm1(-5 / 3) / (sqrt(5) * (exp(15) + 1))
    assert all(is_right(integrate(f, (0, 5), rtol=r), exact, r) for r in (1e-2, 1e-3, 1e-4))


@pytest.mark.parametrize("inner", [0, 1])
@pytest.mark.parametrize("length", [0.344, 1.62, 1.804])
def test_cancellation_along_one_of_two_axes(length, inner):
    box, cosine = [(0, length)] * 2, lambda *x: (1 - cos(x[inner])) / x[inner] ** 2
    assert is_right(
        integrate(cosine, box, method="locate", rtol=1e-8), length * cosine_quotient(length)
    )
    exact = sum(length ** (k + 2) / math.factorial(k + 2) / (k + 1) for k in range(30))
    remainder = lambda *x: (exp(x[inner]) - 1 - x[inner]) / x[inner] ** 2
    assert is_right(integrate(remainder, box, method="locate"), exact, 1e-6)


@pytest.mark.parametrize("steps", [64, 160, 190, 256])
def test_nor_does_a_staircase_on_an_inner_line(steps):
    result = integrate(lambda x, y: np.floor(y), [UNIT, (0, steps)], rtol=1e-8)
    assert is_right(result, steps * (steps - 1) / 2)


def test_mixed_powers_on_an_outer_line():
    f = lambda x, y: (abs(x - 0.3) ** -0.7 + abs(x - 0.3) ** -0.45) * (1 + y)
    exact = 1.5 * sum(side**p / p for side in (0.3, 0.7) for p in (0.3, 0.55))
    assert is_right(integrate(f, [UNIT] * 2, rtol=1e-9), exact, 1e-9)
