"""Singular surfaces that cross or touch in three dimensions."""

import math

import numpy as np
import pytest

from singint import integrate
from tests.problems import cases
from tests.support.checks import assert_right

pytestmark = pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
UNIT = (0, 1)


def test_three_planes_that_cross_on_the_nodes():
    assert_right(
        integrate(lambda x, y, z: np.log(abs((x - y) * (y - z) * (x - z))), [UNIT] * 3), -4.5
    )


@pytest.mark.parametrize(
    ("expr", "limits", "exact"),
    [
        pytest.param(
            "1 / sqrt(abs((x - y) * (y - z) * (x - z)))", [[0, 1]] * 3, 8 * math.pi, id="Selberg"
        ),
        pytest.param(
            "where({0} > 0, 1 / sqrt({0}), 0.0)".format("(1 - x*x - y*y - z*z + 2*x*y*z)"),
            [[-1, 1]] * 3,
            4 * math.pi,
            id="Gram",
        ),
    ],
)
def test_the_inverse_root_of_a_determinant(expr, limits, exact):
    case = cases.Case("determinant", "determinant", expr, limits, exact)
    assert_right(integrate(*cases.compiled([case]), case.bounds, rtol=1e-6), exact)


def test_a_chord_whose_flanks_show_from_afar_is_not_pursued():
    """Pursuit would lead into the rounding where its ends meet, and report the track as lost."""
    f = lambda x, y, z: (abs(y - x) * abs(z - x) * abs(z - y)) ** -0.5
    assert_right(integrate(f, [(0, 1)] * 3, rtol=1e-6), 8 * math.pi)
