"""singint.scipy beside the installed SciPy, and on integrals that SciPy gets wrong."""

import inspect
import math

import numpy as np
import pytest
import scipy.integrate as theirs

import singint.scipy as ours

INF = math.inf


def step(x0, x1, x2):
    return x0**2 + x1 * x2 + (1 if x0 > 0.5 + 0.25 * x1 else 0)


CALLS = [
    ("quad", (math.exp, 0, 1), {}),
    ("quad", (math.exp, 1, 0), {"limit": 200}),
    ("quad", (math.exp, 1, 1), {}),
    ("quad", (math.sin, -1, 1), {}),
    ("quad", (lambda x: np.exp(-x * x), -INF, INF), {}),
    ("quad", (lambda x, a: x**a, 0, 2, 3), {"epsabs": 0, "epsrel": 1e-12}),
    ("quad", (lambda x, a, b: a * x + b, 0, 2), {"args": (3, 4), "epsabs": -1, "limit": 5}),
    ("quad", (lambda x: abs(x - 0.3), 0, 1), {"points": [0.3, 7]}),
    ("quad", (lambda x: abs(x - 0.3), 0, 1), {"points": [[0.3, 7], [0.5, 0.3]]}),
    ("quad", (lambda x: abs(x - 0.3), 0, 1), {"points": 0.3}),
    ("quad", (lambda x: np.exp(1j * x), 0, 1), {"complex_func": True}),
    ("quad", (lambda x: 1 / (1 + x * x), 0, INF), {"weight": "cos", "wvar": 2}),
    ("quad", (math.exp, 0, 1), {"weight": "alg-loga", "wvar": (-0.5, 0.5)}),
    ("quad", (math.exp, -1, 2), {"weight": "cauchy", "wvar": 0.5}),
    ("dblquad", (lambda y, x: x * y * y, 0, 2, 0, 1), {}),
    ("dblquad", (lambda y, x, a: a * x * y * y, 0, 2, math.sin, lambda x: 2 + x), {"args": [3]}),
    ("dblquad", (lambda y, x: np.exp(-x - 2 * y), 0, INF, lambda x: x, INF), {}),
    (
        "tplquad",
        (lambda z, y, x: x * y**2 * z**3, 1, 2, 0, lambda x: x, 0, lambda x, y: x - y / 2),
        {},
    ),
    ("nquad", (lambda x: x * x, [(0, 3)]), {}),
    ("nquad", (lambda a, b, c: a * b**2 * c**3, [(0, 1), (1, 3), (2, 5)]), {"opts": {"limit": 99}}),
    (
        "nquad",
        (lambda a, b, c, t: a * b + c * t, [lambda b, c, t: (b, t * c), (0, 1), lambda t: (1, t)]),
        {"args": (3,)},
    ),
    ("nquad", (lambda a, b: abs(a - 0.3) * b, [(0, 1), (0, 2)]), {"opts": [{"points": [0.3]}, {}]}),
    (
        "nquad",
        (step, [(0, 1), (-1, 1), (0.1, 0.8)]),
        {"opts": [lambda x1, x2: {"points": [0.5 + 0.25 * x1]}, {}, lambda: {"epsrel": 1e-9}]},
    ),
    (
        "nquad",
        (lambda a, b: math.exp(a * b), [(0, 1), (0, 2)]),
        {"opts": [{"weight": "sin", "wvar": 3}, {}]},
    ),
    (
        "nquad",
        (lambda a, b, t: math.exp(a * b * t), [(0, 1), (0, 2)]),
        {"opts": [{}, {"weight": "cos", "wvar": 3}], "args": (0.5,)},
    ),
]


@pytest.mark.parametrize("name", sorted(set(ours.__all__) - {"IntegrationWarning"}))
def test_signatures_are_scipys(name):
    def outline(module):
        parameters = inspect.signature(getattr(module, name)).parameters.values()
        return [(p.name, p.kind, p.default) for p in parameters]

    # A keyword of a later SciPy than the installed one may be there already.
    mine, expected = outline(ours), outline(theirs)
    assert [p for p in mine if p in expected or p[1] != inspect.Parameter.KEYWORD_ONLY] == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("name", "arguments", "options"), CALLS)
def test_agrees_with_scipy(name, arguments, options):
    mine, expected = (getattr(module, name)(*arguments, **options) for module in (ours, theirs))
    assert type(mine) is tuple
    assert [type(item) for item in mine] == [type(item) for item in expected]
    assert abs(mine[0] - expected[0]) <= abs(mine[1]) + abs(expected[1]) + 1e-15
    assert abs(mine[1]) <= 3e-8 * max(1, abs(mine[0]))


@pytest.mark.filterwarnings("error")
def test_full_output_has_scipys_shape():
    for options in ({}, {"complex_func": True}):
        mine, expected = (m.quad(math.exp, 0, 1, full_output=1, **options) for m in (ours, theirs))
        assert len(mine) == len(expected)
        assert mine[2].keys() == expected[2].keys()
    assert "divergent" in ours.quad(lambda x: x**-2, 0, 1, full_output=1)[3]
    assert ours.nquad(math.hypot, [(1, 2)] * 2, full_output=True)[2]["neval"] > 0


@pytest.mark.parametrize("points", [[], [0.3], np.array([[0.5, 0.2], [0.2, 7], [0, 1]])])
@pytest.mark.parametrize(("a", "b"), [(0, 1), (1, 0)])
def test_full_output_lists_the_points(a, b, points):
    mine, expected = (m.quad(math.exp, a, b, (), 1, points=points)[2] for m in (ours, theirs))
    assert mine.keys() == expected.keys()
    assert np.array_equal(mine["pts"], expected["pts"])
    assert mine["ndin"].shape == expected["ndin"].shape


@pytest.mark.parametrize(
    ("f", "a", "b", "options"),
    [
        (lambda x: np.exp(x[:, 0] * x[:, 1] ** 2), [0, 0], [1, 2], {}),
        (lambda x, n: x**n, [0], [1], {"args": (np.arange(4),), "rule": "gk15"}),
        (lambda x: x[:, :, None] * x[:, None] ** 2, [1, 0], [0, 2], {"workers": map}),
        (lambda x: np.exp(-(x**2).sum(-1)), [-INF, 0], [INF, INF], {"workers": 1}),
        (lambda x: np.sinc(x[:, 0]), [-1], [1], {"points": [[0]], "atol": 1e-12}),
        (lambda x: x, [1, 0], [1, 2], {}),
        (lambda x: x[:, :0], [0, 0], [1, INF], {}),
        (lambda x: np.ones((len(x), 2, 0)), [0], [1], {"workers": map}),
    ],
)
def test_cubature_agrees_with_scipy(f, a, b, options):
    mine, expected = (module.cubature(f, a, b, **options) for module in (ours, theirs))
    assert vars(mine).keys() == vars(expected).keys()
    assert np.shape(mine.estimate) == np.shape(mine.error) == np.shape(expected.estimate)
    assert (mine.status, mine.rtol, mine.atol) == ("converged", expected.rtol, expected.atol)
    np.testing.assert_allclose(mine.estimate, expected.estimate, rtol=2e-8)


@pytest.mark.filterwarnings("error")
def test_singular_integrals_need_no_points():
    value, error = ours.dblquad(lambda y, x: math.log(abs(x - y)), 0, 1, 0, 1)
    assert abs(value + 1.5) <= error < 3e-8
    value, error = ours.quad(lambda x: 1 / math.sqrt(abs(x - 0.5)), 0, 1)
    assert abs(value - math.sqrt(8)) <= error < 5e-8


@pytest.mark.parametrize("end", [-6, -8, -20])
def test_a_tail_below_the_default_epsabs_has_its_own_digits(end):
    value, error = ours.quad(lambda x: np.exp(-x * x), -INF, end)
    assert abs(value - math.sqrt(math.pi) / 2 * math.erfc(-end)) <= error <= 1.5e-8 * value


def only_inside(*distances):
    if np.min(distances) <= 0:
        raise LookupError("SciPy never comes here")
    return 1.0 + 0 * distances[0]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "call",
    [
        lambda m: m.quad(lambda x: [1, 2, 3][int(x)], 0, 3)[0],
        lambda m: m.quad(lambda x: only_inside(x, 1 - x, abs(x - 0.5)), 0, 1, points=[0.5])[0],
        lambda m: m.quad(lambda x: only_inside(x) * np.exp(-x), INF, 0)[0],
        lambda m: m.dblquad(lambda y, x: only_inside(y, x * x - y), 0, 1, 0, np.square)[0],
        lambda m: m.nquad(lambda a, b: only_inside(a, 2 - b), [(0, 1), (1, 2)])[0],
        lambda m: m.cubature(lambda x: only_inside(x[:, 0], 3 - x[:, 1]), [0, 2], [1, 3]).estimate,
    ],
)
def test_an_integrand_owes_no_value_where_scipy_never_asks(call):
    assert call(ours) == pytest.approx(call(theirs), rel=2e-8)


@pytest.mark.parametrize("distance", [lambda x: x - 0.2, lambda x: abs(x - 0.5) - 0.1])
def test_an_exception_inside_the_range_reaches_the_caller(distance):
    with pytest.raises(LookupError):
        ours.quad(lambda x: only_inside(distance(x)), 0, 1)


def test_limits_below_the_default_bound_the_work():
    wiggle = lambda x: np.sin(3000 * x)
    with pytest.warns(theirs.IntegrationWarning, match="ran out"):
        ours.quad(wiggle, 0, 1, limit=3)
    with pytest.warns(ours.IntegrationWarning):
        result = ours.cubature(wiggle, [0], [1], max_subdivisions=2)
    assert result.status == "not_converged"


def test_a_failing_inner_integral_is_not_lost():
    with pytest.warns(ours.IntegrationWarning):
        ours.nquad(lambda a, b: b / a**2, [(0, 1), (1, 2)], opts=[lambda b: {}, {}])
    with pytest.warns(ours.IntegrationWarning):
        opts = [lambda b: {"limit": 1}, {"limit": 5}]
        ours.nquad(lambda a, b: np.sin(3000 * a), [(0, 1), (1, 2)], opts=opts)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: ours.quad(lambda x: 1j * x, 0, 1), TypeError, "complex_func"),
        (lambda: ours.quad(lambda x: np.exp(1j * x - x), 0, INF), TypeError, "complex_func"),
        (lambda: ours.quad(lambda x: 1j, 0, 1, weight="sin", wvar=1e4), TypeError, "complex_func"),
        (lambda: ours.dblquad(lambda y, x: x + 1j, 0, INF, 0, 1), TypeError, "complex_func"),
        (lambda: ours.quad(abs, 0, np.arange(3)), TypeError, "integrate_many"),
        (lambda: ours.quad(lambda x: [x, x], 0, 1), TypeError, "one number"),
        (lambda: ours.quad(lambda x: [], 0, 1), TypeError, "one number"),
        (lambda: ours.quad(abs, 0, 1, epsabs=0, epsrel=0), ValueError, "epsrel"),
        (lambda: ours.quad(abs, 0, 1, limit=0), ValueError, "limit"),
        (lambda: ours.nquad(abs, [(0, 1)], opts={"tol": 1}), TypeError, "'tol'"),
        (lambda: ours.nquad(max, [(0, 1)] * 2, opts=[{}]), ValueError, "opts has 1"),
        (lambda: ours.cubature(abs, [0], [1], rule="simpson"), ValueError, "unknown rule"),
        (lambda: ours.cubature(abs, [0], [1, 2]), ValueError, "one length"),
        (lambda: ours.cubature(np.sum, [0], [1]), ValueError, "first axis"),
    ],
)
def test_misuse_is_explained(call, error, words):
    with pytest.raises(error, match=words):
        call()


@pytest.mark.filterwarnings("error")
def test_rounding_may_make_a_value_or_a_limit_complex_on_the_boundary():
    root = lambda x: (2 - x * x) ** 0.5
    assert ours.quad(root, 0, 2**0.5)[0] == pytest.approx(math.pi / 2, rel=1e-8)
    assert ours.quad(lambda x: np.emath.sqrt(2 - x * x), 0, 2**0.5)[0] == pytest.approx(math.pi / 2)
    dome = ours.dblquad(lambda y, x: float(2 - x * x - y * y) ** 0.5, 0, 2**0.5, 0, root)
    assert dome[0] == pytest.approx(2**1.5 * math.pi / 6, rel=2e-8)
    with pytest.raises(TypeError, match="complex_func"):
        ours.quad(lambda x: root(float(x)), 0, 1.5)


@pytest.mark.parametrize("callable_levels", [1, 3])
def test_callable_options_cost_no_more_than_in_scipy(callable_levels):
    opts = [lambda *outer: {}] * callable_levels + [{}] * (3 - callable_levels)
    f = lambda x, y, z: math.exp(x + y + z)
    value, error, info = ours.nquad(f, [(0, 1)] * 3, opts=opts, full_output=True)
    assert abs(value - (math.e - 1) ** 3) <= error
    assert info["neval"] <= 21**3


@pytest.mark.filterwarnings("error")
def test_callable_points_may_name_a_singularity():
    f = lambda x, y: math.log(abs(x - y))
    value, error = ours.nquad(f, [(1, 0), (0, 1)], opts=[lambda y: {"points": [y, 5]}, {}])
    assert abs(value - 1.5) <= error


def test_cubature_keeps_single_precision_and_counts_its_rounding():
    result = ours.cubature(lambda x: x[:, 0] ** 2, np.float32([0]), np.float32([1]))
    assert result.estimate.dtype == result.error.dtype == np.float32
    assert abs(float(result.estimate) - 1 / 3) <= 1.001 * result.error
