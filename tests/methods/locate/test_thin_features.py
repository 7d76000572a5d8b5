"""Bands, sheets and crescents that are far thinner than the gaps between nodes."""

import math

import numpy as np
import pytest

from singint import integrate
from tests.problems import cases
from tests.support.checks import assert_right

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
SIDE = (-1, 1)


@pytest.mark.parametrize("q", [0.005, 0.02])
@pytest.mark.parametrize("order", [1, -1])
def test_both_crescents_of_the_lindhard_function(q, order):
    def lindhard(*k):
        along, across = k[::order]
        before, after = along**2 + across**2, (along + q) ** 2 + across**2
        change = 1.0 * (before < 1) - 1.0 * (after < 1)
        return 2 * change / np.where(change == 0, 1, after - before)

    assert_right(integrate(lindhard, [(-3, 3)] * 2), 2 * math.pi)


@pytest.mark.parametrize("background", [0, 1])
@pytest.mark.parametrize("width", [1e-3, 1e-2])
def test_an_annulus(width, background):
    f = lambda x, y: background + (abs(x * x + y * y - 0.5) < width)
    assert_right(integrate(f, [SIDE] * 2), 4 * background + 2 * math.pi * width)


def test_a_thin_band_in_one_component_of_two():
    f = lambda x, y: np.stack([np.exp(x) + 0 * y, 1e-9 * (abs(y - 0.4 * x - 0.1) < 1e-3)])
    result = integrate(f, [SIDE] * 2, method="locate")
    assert result.success
    assert np.all(abs(result.integral - [4 * math.sinh(1), 4e-12]) <= result.error)


def test_a_thin_sheet_in_four_dimensions():
    f = lambda x, y, z, w: np.exp(-(((w - 0.2 * x - 0.1 * y + 0.3 * z) / 1e-3) ** 2))
    result = integrate(f, [SIDE] * 4, method="locate", max_evals=10**8)
    assert_right(result, 8e-3 * math.sqrt(math.pi))


@pytest.mark.parametrize(
    ("expr", "limits", "exact"),
    [
        pytest.param(
            "(x / 2.968)**2 * exp(-x / 2.968) * exp(-(y / 1.623e14)**2)"
            " * (z / 8.545e22)**2 * exp(-z / 8.545e22)",
            [[0, "inf"], ["-inf", "inf"], [0, 8.545e31]],
            2 * 2.968 * math.sqrt(math.pi) * 1.623e14 * 2 * 8.545e22,
            id="infinite outer axes",
        ),
        pytest.param(
            "exp(x + y) * z**2 * exp(-z)",
            [[0, 1], [0, 1], [0, 1e9]],
            2 * (math.e - 1) ** 2,
            id="finite outer axes",
        ),
    ],
)
def test_a_sheet_that_fills_a_billionth_of_the_innermost_range(expr, limits, exact):
    case = cases.Case("sheet", "sheet", expr, limits, exact)
    assert_right(integrate(*cases.compiled([case]), case.bounds, rtol=1e-3), exact)


def test_a_line_that_is_done_again_and_loses_its_peak_looks_for_it_again():
    f = lambda x, y: x / 1.161e24 * np.exp(-x / 1.161e24) * (u := y / 1.904e-24) ** 2 * np.exp(-u)
    result = integrate(f, [(0, math.inf), (0, 1.904e-15)], rtol=1e-9)
    assert_right(result, 1.161e24 * 2 * 1.904e-24)


def test_the_caps_of_a_ball_are_not_pursued_as_thin_features():
    ball = lambda x, y, z: (x - 0.53) ** 2 + (y - 0.5) ** 2 + (z - 0.46) ** 2 < 0.06
    result = integrate(ball, [(0, 1)] * 3, rtol=1e-6)
    assert_right(result, 4 / 3 * math.pi * 0.06**1.5)
    assert result.nfev < 800_000
