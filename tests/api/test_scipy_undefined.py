"""An integrand that is NaN everywhere has the integral NaN, and spoils no other component."""

import math

import numpy as np
import pytest

from singint.scipy import IntegrationWarning, cubature, dblquad, nquad, quad, quad_vec, tanhsinh

NAN, INF = math.nan, math.inf
FACTORS = np.array([NAN, 1])


@pytest.mark.parametrize(
    "call",
    [
        lambda f: quad(f, 0, 1),
        lambda f: quad(f, -INF, INF),
        lambda f: quad(f, 0, INF, weight="cos", wvar=1),
        lambda f: quad(f, 0, 1, weight="sin", wvar=1e4),
        lambda f: quad(f, 0, 1, weight="alg-log", wvar=(-0.99, 0)),
        lambda f: quad(f, 0, 1, weight="cauchy", wvar=0.5),
        lambda f: quad_vec(f, 0, 1),
        lambda f: dblquad(f, 0, INF, 0, 1),
        lambda f: nquad(f, [(0, 1)] * 2, opts=[lambda y: {}, {}]),
    ],
)
def test_one_component(call):
    with pytest.warns(IntegrationWarning, match="undefined"):
        value, error = call(lambda *x: NAN)
    assert math.isnan(value)
    assert error == INF


@pytest.mark.parametrize("end", [1, INF])
@pytest.mark.parametrize(
    "call",
    [
        lambda b: quad_vec(lambda x: FACTORS * math.exp(-x), 0, b)[0],
        lambda b: quad_vec(lambda x: FACTORS * math.exp(-x), 0, b, norm="max", workers=map)[0],
        lambda b: tanhsinh(lambda x, c: c * np.exp(-x), 0, b, args=(FACTORS,)).integral,
        lambda b: np.exp(tanhsinh(lambda x, c: c - x, 0, b, args=([NAN, 0],), log=True).integral),
        lambda b: tanhsinh(lambda x: [NAN * x, np.exp(-x)], 0, b, preserve_shape=True).integral,
        lambda b: cubature(lambda x: FACTORS * np.exp(-x), [0], [b]).estimate,
        lambda b: cubature(lambda x: FACTORS * np.exp(-x[:, :1]), [0] * 3, [b, 1, 1]).estimate,
    ],
)
def test_one_component_of_two(call, end):
    with pytest.warns(IntegrationWarning, match="undefined"):
        values = call(end)
    np.testing.assert_allclose(values, [NAN, -math.expm1(-end)], rtol=1e-8)


@pytest.mark.parametrize("end", [0, -INF])
def test_tanhsinh_over_an_empty_range(end):
    with pytest.warns(IntegrationWarning, match="1 of 2"):
        result = tanhsinh(lambda x, c: c * np.sin(x) / x, end, end, args=(FACTORS,))
    np.testing.assert_array_equal(result.integral, [NAN, 0])
