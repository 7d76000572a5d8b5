"""quad's weights, against closed forms."""

import cmath
import ctypes
import math

import mpmath
import numpy as np
import pytest
import scipy.integrate as theirs
from scipy.special import beta, digamma, expi, j0, polygamma

from singint.scipy import IntegrationWarning, nquad, quad

pytestmark = pytest.mark.filterwarnings("error")
INF = math.inf


def assert_covers(pair, exact):
    assert abs(pair[0] - exact) <= pair[1] + 4e-16 * max(1, abs(exact))
    assert pair[1] <= 1.5e-8 * max(1, abs(exact))


@pytest.mark.parametrize("end", [1, 50, 1e4, 1e8, INF])
@pytest.mark.parametrize("frequency", [0, 1e-8, 1e-4, 0.03, 1, -7, 30, 1e3, 1e6])
@pytest.mark.parametrize("rate", [1, 1e5])
def test_a_decay_under_any_wave(rate, frequency, end):
    s = rate - 1j * frequency
    exact = rate / s * (1 - (cmath.exp(-s * end) if rate * end < 700 else 0))
    f = lambda t: rate * math.exp(-rate * abs(t))
    assert_covers(quad(f, 0, end, weight="cos", wvar=frequency), exact.real)
    assert_covers(quad(f, 0, -end, weight="sin", wvar=frequency), exact.imag)


@pytest.mark.parametrize("frequency", [1e-4, 2, 40])
def test_waves_where_scipy_raises(frequency):
    lorentzian = quad(lambda t: 1 / (1 + t * t), -INF, INF, weight="cos", wvar=frequency)
    assert_covers(lorentzian, math.pi * math.exp(-frequency))
    fresnel = quad(lambda t: t**-0.5, 0, INF, weight="sin", wvar=frequency, epsabs=0)
    assert_covers(fresnel, math.sqrt(math.pi / 2 / frequency))


@pytest.mark.parametrize("end", [1, INF])
@pytest.mark.parametrize("frequency", [1e3, 1e5, 1e7])
def test_high_frequencies_stay_cheap(frequency, end):
    call = lambda q: q(lambda t: np.exp(-t), 0, end, (), 1, weight="sin", wvar=frequency)
    assert call(quad)[2]["neval"] <= call(theirs.quad)[2]["neval"] + 500


@pytest.mark.parametrize("w", [300, 1e4, 1e7])
def test_many_cycles_over_a_rough_integrand(w):
    wave = lambda f, a, b, **more: quad(f, a, b, weight="cos", wvar=w, **more)
    assert_covers(wave(lambda t: t < 0.37, 0, 1), math.sin(0.37 * w) / w)
    assert_covers(wave(lambda t: max(0, 1 - abs(t)), -INF, INF), 2 * (1 - math.cos(w)) / w**2)
    assert_covers(wave(lambda t: (1 - t * t) ** -0.5, -1, 1), math.pi * j0(w))
    assert_covers(wave(lambda t: math.sin(t) / t, 0, INF), 0)
    spike = lambda t: math.exp(-(((t - 0.31) * 1e5) ** 2))
    exact = math.sqrt(math.pi) / 1e5 * math.exp(-((w / 2e5) ** 2)) * math.cos(0.31 * w)
    assert_covers(wave(spike, 0, 1, points=[0.31]), exact)


PULSES = {  # of unit half-width, with their cosine transforms
    "box": (lambda t: 1.0 * (abs(t) < 1), lambda w: 2 * math.sin(w) / w),
    "tent": (lambda t: np.maximum(0, 1 - abs(t)), lambda w: (2 * math.sin(w / 2) / w) ** 2),
    "bell": (lambda t: np.exp(-4 * t * t), lambda w: math.pi**0.5 / 2 * math.exp(-w * w / 16)),
}


@pytest.mark.parametrize("shape", PULSES)
@pytest.mark.parametrize("w", [1, 11, 20, 100, 1e4])
@pytest.mark.parametrize(
    ("place", "width", "end", "background"),
    [
        (40, 0.8, INF, 0),
        (0.6, 0.01, INF, 0),
        (7, 0.05, INF, 0),
        (900, 9, INF, 0),
        (40, 4, INF, 1),
        (300, 0.8, 500, 0),
        (300, 4, 500, 1),
    ],
)
def test_a_pulse_under_a_wave(place, width, end, background, w, shape):
    pulse, transform = PULSES[shape]
    f = lambda t: pulse(2 * (t - place) / width) + background * np.exp(-t)
    exact = cmath.exp(1j * w * place) * width / 2 * transform(w * width / 2)
    exact += background / (1 - 1j * w)
    assert_covers(quad(f, 0, end, weight="cos", wvar=w), exact.real)
    assert_covers(quad(lambda t: f(-t), -end, 0, weight="sin", wvar=-w), exact.imag)


@pytest.mark.parametrize("cycles", [16, 72, 100, 128])
def test_a_jump_next_to_a_zero_of_the_wave(cycles):
    w, jump = 100, (cycles + 0.002) * math.tau / 100
    pair = quad(lambda t: t < jump, 0, 100, weight="sin", wvar=w)
    assert_covers(pair, (1 - math.cos(w * jump)) / w)


def test_an_integrand_in_resonance_with_its_weight():
    pair = quad(lambda t: 1e-5 * np.cos(3000 * t), 0, 1, weight="cos", wvar=3000)
    assert_covers(pair, 1e-5 * (0.5 + math.sin(6000) / 12000))


def test_a_wave_that_does_not_die_out_warns():
    for f, frequency in (lambda t: 1, 1), (math.sin, 1), (lambda t: 1 + 1 / (1 + t), 100):
        with pytest.warns(IntegrationWarning, match="oscillates"):
            quad(f, 0, INF, weight="cos", wvar=frequency)


@pytest.mark.parametrize("a", [0, 1000])
@pytest.mark.parametrize("alpha", [-0.999, -0.5, 0, 2.5])
def test_powers_and_logarithms(a, alpha):
    p, q = alpha + 1, 0.7
    by_a, by_b = digamma(p) - digamma(p + q), digamma(q) - digamma(p + q)
    both = by_a * by_b - polygamma(1, p + q)
    for weight, factor in {"alg": 1, "alg-loga": by_a, "alg-logb": by_b, "alg-log": both}.items():
        value, _ = quad(lambda x: 1, a + 1, a, weight=weight, wvar=(alpha, q - 1))
        assert -value == pytest.approx(beta(p, q) * factor, rel=1.5e-8, abs=1.5e-8)


@pytest.mark.parametrize("weight", ["alg", "alg-loga", "alg-logb", "alg-log"])
@pytest.mark.parametrize("powers", [(-0.999, -0.95), (0.5, -1 + 1e-9), (-0.9999, 0), (-0.8, -0.7)])
@pytest.mark.parametrize(
    ("a", "root", "rate"), [(0, 0, 3), (1e6, 0, -2), (-3, 1, 1), (0, 0.5, 1), (0, 0, -1e6)]
)
def test_powers_near_minus_one_need_no_scipy(a, root, rate, powers, weight, monkeypatch):
    def kummer(p, q):
        return (
            2 ** (p + q - 1)
            * mpmath.beta(p + root, q)
            * mpmath.hyp1f1(p + root, p + root + q, rate)
        )

    orders = int(weight in ("alg-loga", "alg-log")), int(weight in ("alg-logb", "alg-log"))
    with mpmath.workdps(50):
        exact = float(mpmath.diff(kummer, [mpmath.mpf(power) + 1 for power in powers], orders))
    monkeypatch.setattr(theirs, "quad", quad)
    f = lambda x: ((x - a) / 2) ** root * np.exp(rate * (x - a) / 2)
    assert_covers(quad(f, a, a + 2, weight=weight, wvar=powers), exact)


def test_a_power_near_minus_one_over_an_awkward_end():
    p = 2.0**-12
    strong = lambda f, **more: quad(f, 0, 1, weight="alg-loga", wvar=(p - 1, 0), **more)
    exact = -sum(1 / math.factorial(k + 1) / (k + p) ** 2 for k in range(20))
    assert_covers(strong(lambda x: math.expm1(x) / x), exact)
    assert_covers(strong(lambda x: (math.exp(x) - 1) / x if x else 1), exact)
    assert_covers(strong(lambda x: x > 0), -1 / p**2)
    assert_covers(strong(lambda x: x < 1e-3), 1e-3**p * (math.log(1e-3) - 1 / p) / p)
    with pytest.warns(IntegrationWarning):  # no sample shows what the formula means at zero
        value, error = strong(lambda x: (math.exp(x) - 1) / x)
    assert abs(value - exact) <= error
    with pytest.warns(IntegrationWarning, match="diverge"):
        quad(lambda x: x**-0.5, 0, 1, weight="alg", wvar=(-0.95, 0))


@pytest.mark.parametrize("pole", [1e-9, 0.3, 2.5])
def test_cauchy(pole):
    exact = math.exp(pole) * (expi(2 - pole) - expi(-pole))
    assert_covers(quad(math.exp, 0, 2, weight="cauchy", wvar=pole), exact)


def test_weights_with_other_options():
    libm = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(("exp", ctypes.CDLL("libm.so.6")))
    assert_covers(quad(libm, -INF, 0, weight="cos", wvar=1e-4), 1 / (1 + 1e-8))
    wave = quad(lambda t: cmath.exp(1j * t), 0, mpmath.pi, weight="sin", wvar=1, complex_func=True)
    assert wave[0] == pytest.approx(0.5j * math.pi)
    f = lambda x, t: x * math.exp(-t)
    assert_covers(
        nquad(f, [(0, 2), (0, INF)], opts=[{}, {"weight": "cos", "wvar": 1e-4}]), 2 / (1 + 1e-8)
    )


@pytest.mark.parametrize("end", [1, INF])
def test_full_output_has_scipys_keys(end):
    call = lambda q: q(lambda t: math.exp(-t), 0, end, (), 1, weight="cos", wvar=3)
    assert call(quad)[2].keys() == call(theirs.quad)[2].keys()


@pytest.mark.parametrize(
    ("weight", "wvar", "b", "words"),
    [
        ("tan", 1, 1, "one of cos"),
        ("alg", (-1, 0), 1, "greater than -1"),
        ("alg", (0, 0), INF, "finite limits"),
        ("cauchy", 1, 1, "not be a limit"),
        ("cauchy", math.nan, 1, "NaN"),
        ("alg", (INF, 0), 1, "finite"),
        *(("sin", w, b, "must be finite") for w in (INF, -INF, math.nan) for b in (1, INF)),
    ],
)
def test_misuse_is_explained(weight, wvar, b, words):
    with pytest.raises(ValueError, match=words):
        quad(math.exp, 0, b, weight=weight, wvar=wvar)
