"""How far out an integrand is called: tables that end, factors that grow slow, and the horizon."""

import math
import time

import numpy as np
import pytest

import singint
import singint.scipy

HALF_LINE = (0, np.inf)


class TableEndError(Exception):
    pass


def within(end, x):
    if np.any(np.abs(x) > end):
        raise TableEndError
    return 1.0


@pytest.mark.parametrize("end", [50, 300, 1e3, 1e5, 1e12, 1e30])
@pytest.mark.parametrize("exp", [np.exp, math.exp])
@pytest.mark.parametrize("bounds", [HALF_LINE, (-np.inf, 0), (-np.inf, np.inf)])
def test_a_table_may_end_where_the_integrand_has_died(end, exp, bounds):
    result = singint.integrate(lambda x: within(end, x) * exp(-abs(x)), bounds)
    assert result.success and abs(result.integral - np.isinf(bounds).sum()) <= result.error
    assert "failed on a far part" in result.message
    assert end < abs(float(result.message.split("x = ")[1][:-1])) < 1.1 * end


@pytest.mark.parametrize(
    ("method", "ndim"), [("auto", 2), ("auto", 3), ("auto", 5), ("qmc", 2), ("ir", 1), ("cross", 3)]
)
def test_a_table_may_end_under_any_method(method, ndim):
    result = singint.integrate(
        lambda *x: within(200, x[-1]) * np.exp(-sum(x)), [HALF_LINE] * ndim, method=method
    )
    assert result.success and abs(result.integral - 1) <= 2 * result.error


def test_a_table_on_one_axis_spares_a_heavy_tail_on_another():
    result = singint.integrate(
        lambda x, y: within(100, x) * np.exp(-x) / (1 + y * y), [HALF_LINE] * 2
    )
    assert result.success and abs(result.integral - np.pi / 2) <= result.error


@pytest.mark.parametrize(
    ("f", "ndim"),
    [
        (lambda x: within(10, x) * np.exp(-x), 1),
        (lambda x: within(1e5, x) / (1 + x * x), 1),
        (lambda x: within(1e5, x) * (np.exp(-x) + 1e-9 / (1 + x)), 1),
        (lambda x: within(0, np.abs(x - 3) < 0.5) * np.exp(-x), 1),
        (lambda x, y: within(100, x) * np.exp(-np.abs(x - y)) / (1 + x * x), 2),
    ],
)
def test_a_failure_where_the_integrand_lives_is_raised(f, ndim):
    with pytest.raises(TableEndError):
        singint.integrate(f, [HALF_LINE] * ndim)


def test_an_interrupt_is_never_excused():
    def f(x):
        if x > 1e4:
            raise KeyboardInterrupt
        return math.exp(-x)

    with pytest.raises(KeyboardInterrupt):
        singint.integrate(f, HALF_LINE)


def test_a_callback_may_stop_a_run_whose_table_has_ended():
    with pytest.warns(singint.IntegrationWarning):
        result = singint.integrate(
            lambda x: within(1e3, x) * np.exp(-x), HALF_LINE, callback=lambda _: True
        )
    assert result.status is singint.Status.STOPPED


def test_each_of_many_integrals_has_its_own_frontier():
    with pytest.warns(singint.IntegrationWarning):
        results = singint.integrate_many(
            lambda x, end: within(end, x) * np.exp(-x), HALF_LINE, args=([1e3, 5.0, 1e9],)
        )
    assert results.success.tolist() == [True, False, True]
    assert np.allclose(results.integral[::2], 1, rtol=1e-8)
    assert "far part" in results.message[0] and "TableEndError" in results.message[1]


@pytest.mark.parametrize(
    "value_of",
    [
        lambda f: singint.scipy.quad(f, *HALF_LINE)[0],
        lambda f: 2 * singint.scipy.quad(f, *HALF_LINE, weight="cos", wvar=1)[0],
        lambda f: singint.scipy.quad_vec(f, *HALF_LINE)[0],
        lambda f: singint.scipy.tanhsinh(f, [0, 1], np.inf).integral[0],
        lambda f: singint.scipy.cubature(lambda x: f(x[:, 0]), [0], [np.inf]).estimate,
        lambda f: singint.scipy.dblquad(lambda y, x: f(x) * f(y), *HALF_LINE, *HALF_LINE)[0],
    ],
    ids=["quad", "cos", "quad_vec", "tanhsinh", "cubature", "dblquad"],
)
def test_scipys_names_excuse_only_the_end_of_a_dead_table(value_of):
    assert value_of(lambda x: within(1e3, x) * np.exp(-x)) == pytest.approx(1, rel=1e-8)
    with pytest.raises(TableEndError):
        value_of(lambda x: within(5, x) * np.exp(-x))


def test_the_search_ends_where_the_integrand_grows_slow():
    def f(x):
        assert x < 1e6  # which would take a day
        time.sleep(1e-4 * x)
        return math.exp(-x)

    result = singint.integrate(f, HALF_LINE, vectorized=False)
    assert result.success and abs(result.integral - 1) <= result.error
    assert "grew slow" in result.message and "horizon" in result.message


def test_a_cost_that_does_not_grow_leaves_the_search_whole():
    def f(x):
        time.sleep(0.04)
        return np.exp(-x) + np.exp(-(np.log(x / 1e20) ** 2)) / 1e20

    result = singint.integrate(f, (1, np.inf), rtol=1e-4, vectorized=True)
    assert abs(result.integral - 1 / np.e - np.sqrt(np.pi) * np.exp(0.25)) <= result.error


@pytest.mark.parametrize(("horizon", "farthest"), [(0, 256), (1e4, 1e4)])
def test_the_horizon_bounds_the_search(horizon, farthest):
    seen = []
    result = singint.integrate(lambda x: seen.append(x) or math.exp(-x), HALF_LINE, horizon=horizon)
    assert result.success and abs(result.integral - 1) <= result.error
    assert 0.9 * farthest < max(np.max(x, initial=0) for x in seen) <= farthest


@pytest.mark.parametrize("ndim", [1, 2])
def test_a_living_tail_is_followed_past_the_horizon(ndim):
    result = singint.integrate(lambda *x: (1 + sum(x)) ** -3.0, [HALF_LINE] * ndim, horizon=0)
    assert result.success and abs(result.integral - 0.5) <= result.error


@pytest.mark.parametrize("horizon", [-1, np.nan, "far"])
def test_a_bad_horizon_is_refused_by_name(horizon):
    with pytest.raises((TypeError, ValueError), match="horizon"):
        singint.integrate(np.exp, (-np.inf, 0), horizon=horizon)
