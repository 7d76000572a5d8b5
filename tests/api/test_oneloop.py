"""singint.oneloop, against values from analytic libraries and closed forms."""

import json
import pickle
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pytest

import singint
from singint import IntegrationWarning, Status, _core, oneloop
from singint.oneloop._reduction import reduce
from tests.problems.cases import DATA

REFERENCE = json.loads((DATA / "oneloop.json").read_text())
FUNCTIONS = {
    "triangles": oneloop.triangle,
    "boxes6": oneloop.box6,
    "boxes": oneloop.box,
    "pentagons": oneloop.pentagon,
    "hexagons": oneloop.hexagon,
}
CASES = {
    case["id"]: case | {"f": f, "S": np.array(case["S"], float), "value": complex(*case["value"])}
    for group, f in FUNCTIONS.items()
    for case in REFERENCE[group]
}


def each(letters):
    chosen = [case for name, case in CASES.items() if name[0] in letters]
    return pytest.mark.parametrize("case", chosen, ids=lambda case: case["id"])


def run(name, **options):
    return CASES[name]["f"](CASES[name]["S"], **options)


def assert_right(result, value, rtol):
    assert result.success
    assert abs(result.integral - value) <= result.error <= rtol * abs(result.integral)


def numpy_integrand(s):
    """The integrand as a user would write it from the formulas."""

    def segment(p, q):
        form = lambda u, v: np.einsum("in,ij,jn->n", u, s, v) / 2
        a, c, h = form(p, p), form(q, q), form(p, q - p)
        g, r = a + h, h * h - a * form(q - p, q - p)
        root = np.sqrt(abs(r))
        log = np.sign(g) * np.log1p(2 * np.minimum(root, abs(g)) * (abs(g) + root) / abs(a * c))
        crossings = np.where(a * c < 0, 1, np.where(a * g < 0, 2, 0))
        arc = np.sign(a) * np.arctan2(root, np.sign(a) * g)
        return np.where(
            r == 0, 1 / g, np.where(r < 0, arc, (log + 1j * np.pi * crossings) / 2) / root
        )

    def triangle(x):
        return (x - 1) * segment(np.array([x, 1 - x, 0 * x]), np.array([x, 0 * x, 1 - x]))

    def box6(x, y):
        z, w = (1 - x) * y, (1 - x) * (1 - y)
        return (1 - x) * w * segment(np.array([x, z, w, 0 * w]), np.array([x, z, 0 * w, w]))

    return triangle if len(s) == 3 else box6


def native_values(s, x):
    return _core.evaluate(_core.oneloop_integrand(s), x, returns=complex)


@each("TB")
def test_native_integrand_follows_the_formulas_wherever_a_point_stands_in_its_batch(case):
    x = np.random.default_rng(0).random((len(case["S"]) - 2, 1000))
    values = native_values(case["S"], x)
    misfit = abs(values / numpy_integrand(case["S"])(*x) - 1)
    assert np.median(misfit) < 2e-15 and misfit.max() < 1e-9
    pieces = np.split(x, np.cumsum(range(1, 40)), axis=1)
    assert np.array_equal(np.hstack([native_values(case["S"], part) for part in pieces]), values)


@pytest.mark.parametrize(
    ("a", "c", "g", "expected"),
    [
        (1, 1, 1, 1),
        (1, 1, 0, np.pi / 2),
        (1, -1, 0, 1j * np.pi / 2),
        (1, 1, -2, (1j * np.pi - np.log(2 + np.sqrt(3))) / np.sqrt(3)),
        (1, 1, -1, np.inf),
        (0, 1, 1, np.inf),
    ],
)
def test_integral_along_one_segment(a, c, g, expected):
    s = 2 * np.array([[1, 0, 0], [0, a, g], [0, g, c]], float)
    assert -native_values(s, np.zeros((1, 1)))[0] == pytest.approx(expected, rel=1e-15)


@each("TBDPH")
def test_matrix_from_masses_and_momenta(case):
    assert np.array_equal(oneloop.cayley_matrix(case["masses"], case["momenta"]), case["S"])


@each("DPH")
def test_reduction(case):
    terms = {term.keep: term for term in reduce(case["S"])}
    assert len(terms) == len(case["terms"])
    for expected in case["terms"]:
        term = terms[tuple(expected["keep"])]
        assert abs(term.coefficient - expected["coefficient"]) <= term.uncertainty
        assert term.uncertainty <= 1e-9 * abs(term.coefficient)


@each("TBDPH")
def test_six_digits(case):
    result = run(case["id"], rtol=1e-6)
    assert_right(result, case["value"], 1e-6)
    assert result.nfev <= 1_100_000


@each("TB")
def test_seven_digits_from_a_numpy_black_box(case):
    bounds = [(0, 1)] * (len(case["S"]) - 2)
    result = singint.integrate(numpy_integrand(case["S"]), bounds, rtol=1e-7)
    assert_right(result, case["value"], 1e-7)


@pytest.mark.parametrize("method", ["cut", "rec"])
@pytest.mark.parametrize("name", ["H1", "H2"])
def test_methods_of_the_paper_reach_one_percent(name, method):
    result = run(name, method=method, rtol=0.01)
    assert_right(result, CASES[name]["value"], 0.01)
    assert result.method == method


@pytest.mark.parametrize("s", [1, 3.999, 4.00001, 4.1, 30, 1e4])
def test_triangle_across_its_threshold(s):
    v = np.sqrt(1 - 4 / s + 0j)
    exact = (np.log((1 + v) / (1 - v)) - 1j * np.pi) ** 2 / (2 * s)
    matrix = np.array([[2, 2, 2], [2, 2, 2 - s], [2, 2 - s, 2]])
    for shift in range(3):
        assert_right(oneloop.triangle(np.roll(matrix, shift, (0, 1)), rtol=1e-7), exact, 1e-7)


def test_labels_and_units_do_not_matter():
    order, unit = [3, 0, 4, 2, 1], 1e-18
    result = oneloop.pentagon(unit * CASES["P2"]["S"][np.ix_(order, order)], rtol=1e-5)
    assert_right(result, CASES["P2"]["value"] / unit**3, 1e-5)


def test_absolute_tolerance():
    result = run("D2", atol=1e-14)
    assert result.success and abs(result.integral - CASES["D2"]["value"]) <= result.error <= 1e-14


@pytest.mark.parametrize("options", [{}, {"max_evals": 10**6}, {"method": "rec", "rtol": 0.01}])
def test_workers_change_nothing(options):
    assert run("P2", workers=2, **options) == run("P2", **options)


def test_terms_can_run_in_other_processes():
    with ProcessPoolExecutor(2, get_context("spawn")) as executor:
        result = run("D2", workers=executor)
    assert result == run("D2") == pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize("method", ["auto", "cut", "rec", "mc"])
@pytest.mark.parametrize("max_evals", [4185, 10_000, 100_000])
def test_the_budget_is_a_ceiling_on_the_sum(max_evals, method):
    with pytest.warns(IntegrationWarning, match="max_evals"):
        result = run("H2", method=method, rtol=1e-6, max_evals=max_evals)
    assert result.status is Status.BUDGET and result.nfev <= max_evals
    assert abs(result.integral - CASES["H2"]["value"]) <= result.error < np.inf


def test_a_budget_that_suffices_is_no_obstacle():
    assert run("H4", rtol=1e-4, max_evals=1.3 * run("H4", rtol=1e-4).nfev // 1).success


def test_a_tolerance_beyond_rounding_is_refused_honestly():
    with pytest.warns(IntegrationWarning):
        result = run("D1", rtol=1e-16)
    assert result.status is Status.ROUNDOFF
    assert (
        abs(result.integral - CASES["D1"]["value"]) <= result.error < 1e-10 * abs(result.integral)
    )


def test_callback_sees_the_sum_and_can_stop_it():
    seen = []
    result = run("P2", callback=seen.append)
    assert tuple(seen[-1]) == (result.integral, result.error, result.nfev)
    assert all(abs(step.integral - CASES["P2"]["value"]) <= step.error for step in seen)
    with pytest.warns(IntegrationWarning, match="stopped"):
        stopped = run("P2", callback=lambda step: step.nfev >= seen[3].nfev)
    assert stopped.status is Status.STOPPED
    assert (stopped.integral, stopped.error, stopped.nfev) == tuple(seen[3])


def changed(name, row, column, value, symmetric=True):
    s = CASES[name]["S"].copy()
    s[row, column] = value
    if symmetric:
        s[column, row] = value
    return s


def with_singular_box():
    s = CASES["P2"]["S"].copy()
    s[:4, :4] = 59858
    s[0, 1] = s[1, 0] = 1000
    return s


@pytest.mark.parametrize(
    ("f", "s", "message"),
    [
        (oneloop.triangle, np.ones((3, 3)), "S is singular"),
        (oneloop.box, np.outer([0.1, 0.7, 0.3, 1.1], [0.1, 0.7, 0.3, 1.1]), "S is singular"),
        (oneloop.pentagon, with_singular_box(), r"rows \[0, 1, 2, 3\] is singular"),
        (oneloop.box6, changed("B2", 0, 2, 5, symmetric=False), r"symmetric, but S\[0, 2\]"),
        (oneloop.box, changed("D2", 1, 1, 0), "propagator 1 is massless"),
        (oneloop.box, changed("D2", 1, 1, -1), "cannot be negative"),
        (oneloop.box, changed("D2", 1, 2, np.nan), "finite"),
        (oneloop.hexagon, changed("H2", 0, 3, 1e5), "four-dimensional"),
        (oneloop.hexagon, CASES["P2"]["S"], "6 by 6"),
        (oneloop.triangle, [[1, 2, 3], [1, 2]], "array of real numbers"),
    ],
)
def test_a_bad_matrix_is_refused(f, s, message):
    with pytest.raises(ValueError, match=message):
        f(s)


def test_complex_masses_are_refused():
    with pytest.raises(TypeError, match="real numbers"):
        oneloop.triangle(CASES["T1"]["S"] - 1j)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"masses": [80, 0, 125]}, "propagator 1 is massless"),
        ({"masses": [80, -1, 125]}, "negative"),
        ({"masses": [80, 91]}, "shapes"),
        ({"momenta": np.ones((3, 4))}, "sum to zero"),
    ],
)
def test_bad_kinematics_are_refused(change, message):
    arguments = {name: CASES["T1"][name] for name in ("masses", "momenta")} | change
    with pytest.raises(ValueError, match=message):
        oneloop.cayley_matrix(**arguments)


@pytest.mark.parametrize("name", ["B1", "D1"])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rtol": -1}, "negative"),
        ({"method": "vegas"}, "method"),
        ({"method": "ir", "max_evals": 100}, "at least"),
        ({"method": "cut", "cut": 0}, "positive"),
        ({"workers": 0}, "workers"),
        ({"args": (1,)}, "args"),
    ],
)
def test_bad_options_are_refused_before_any_work(name, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        run(name, callback=pytest.fail, **options)
