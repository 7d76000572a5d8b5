"""The option `principal_value`: which poles it passes, and when it is suggested."""

import numpy as np
import pytest
from numpy import cos, exp, inf, log, pi, sin, sqrt
from scipy.special import dawsn, expi, sici

from singint import Status, integrate

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")

UNIT = (0, 1)
POLES = {
    "inside": (lambda x: exp(x) / (x - 0.3), UNIT, exp(0.3) * (expi(0.7) - expi(-0.3))),
    "on a break": (lambda x: 1 / (x - 0.5), (0, 2), log(3)),
    "beside a break": (
        lambda x: x / (x * x - 0.25 - 1e-11),
        (0, 2),
        log((3.75 - 1e-11) / (0.25 + 1e-11)) / 2,
    ),
    "between numbers": (lambda x: x / (x * x - 2), (0, 3), log(3.5) / 2),
    "near an end": (lambda x: 1 / (x - 1e-9), UNIT, log(1e9 - 1)),
    "several": (np.tan, (0, 10), -log(abs(cos(10)))),
    "a close pair": (
        lambda x: 1 / (x - 0.3) + 1 / (x - 0.300001),
        UNIT,
        log(7 / 3) + log(0.699999 / 0.300001),
    ),
    "faint": (lambda x: 1 + 1e-5 / (x - 0.6), UNIT, 1 + 1e-5 * log(4 / 6)),
    "at the origin": (lambda x: exp(-((x - 1) ** 2)) / x, (-inf, inf), 2 * sqrt(pi) * dawsn(1)),
    "far out": (lambda x: exp(-x / 1e20) / (x - 1e20), (0, inf), -expi(1) / np.e),
    "among waves": (lambda x: cos(x) / (1 - x * x), (0, inf), pi / 2 * sin(1)),
    "between singular ends": (lambda x: x / (sqrt(1 - x * x) * (x - 0.3)), (-1, 1), pi),
    "complex": (lambda x: exp(1j * x) / x, (-1, 1), 2j * sici(1)[0]),
}


def assert_right(result, exact):
    assert result.success, result.message
    assert abs(result.integral - exact) <= result.error + 1e-14 * abs(exact)


@pytest.mark.parametrize(("f", "bounds", "exact"), POLES.values(), ids=POLES)
def test_a_principal_value_is_taken_only_on_request(f, bounds, exact):
    assert_right(integrate(f, bounds, principal_value=True), exact)
    refused = integrate(f, bounds)
    assert refused.status is Status.DIVERGENT and "principal_value" in refused.message


def test_poles_are_among_the_singular_points():
    found = integrate(np.tan, (0, 10), principal_value=True).singular_points
    np.testing.assert_allclose(found[:, 0], pi * np.array([0.5, 1.5, 2.5]))


def test_a_regulator_keeps_its_imaginary_part():
    result = integrate(lambda x: 1 / (x - 0.3 + 1e-9j), UNIT, principal_value=True)
    assert_right(result, log(0.7 + 1e-9j) - log(-0.3 + 1e-9j))


@pytest.mark.parametrize("rtol", [1e-1, 1e-8])
@pytest.mark.parametrize(
    "f",
    [
        lambda x: 1 / abs(x - 0.3),
        lambda x: 1 / abs(x - 0.5),
        lambda x: 1 / (x - 0.3) ** 2,
        lambda x: (x > 0.3) / (x - 0.3),
        lambda x: 1 / (x - 0.3) + 1e-3 / abs(x - 0.3),
        lambda x: 1 / x,
    ],
)
def test_other_poles_still_diverge(f, rtol):
    assert integrate(f, UNIT, principal_value=True, rtol=rtol).status is Status.DIVERGENT


@pytest.mark.parametrize(
    "f", [lambda x: 1 / abs(x - 0.3), lambda x: (x - 0.3) ** -2, np.reciprocal]
)
def test_the_option_is_not_suggested_where_it_cannot_help(f):
    assert "principal_value" not in integrate(f, UNIT).message


@pytest.mark.parametrize("radius", np.random.default_rng(0).uniform(0.3, 1.5, 12))
def test_a_pole_on_a_circle(radius):
    f = lambda x, y: exp(-x * x - y * y) / (x * x + y * y - radius**2)
    result = integrate(f, [(-7, 7)] * 2, principal_value=True)
    assert_right(result, -pi * exp(-(radius**2)) * expi(radius**2))


@pytest.mark.parametrize(
    ("f", "exact"),
    [
        (lambda x, y: x / (x - y), 0.5),
        (lambda x, y: y / (x - 0.3), log(7 / 3) / 2),
        (lambda x, y: x / (y - 0.3), log(7 / 3) / 2),
        (lambda x, y: 1 / ((x - 0.3) * (y - 0.6)), log(7 / 3) * log(4 / 6)),
    ],
)
def test_a_pole_on_a_straight_line(f, exact):
    assert_right(integrate(f, [UNIT] * 2, principal_value=True), exact)
    assert "principal_value" in integrate(f, [UNIT] * 2).message


@pytest.mark.parametrize(
    ("options", "error", "word"),
    [
        ({"principal_value": 0.3}, TypeError, "principal_value"),
        ({"principal_value": "yes"}, TypeError, "principal_value"),
        ({"principal_value": True, "method": "ir"}, ValueError, "auto or locate"),
    ],
)
def test_misuse(options, error, word):
    with pytest.raises(error, match=word):
        integrate(exp, UNIT, **options)
