"""The default method on integrals that each hold one particular difficulty: data/traps.toml."""

from collections import Counter

import pytest

from singint import Status
from tests.problems import traps
from tests.problems.cases import VARIABLES, Case
from tests.support import mechanisms
from tests.support.checks import assert_right

ALL = [trap for kind in traps.kinds() for trap in traps.load(kind)]


def each(kind):
    return pytest.mark.parametrize("trap", traps.load(kind), ids=lambda trap: trap.id)


@pytest.fixture(scope="module")
def watched():
    with mechanisms.watched_process() as process:
        yield process


@pytest.fixture
def result(trap, watched):
    """Of the ordinary library, in a run that the trap's mechanism is seen to take part in."""
    copy = watched.submit(mechanisms.watch, trap, rtol=trap.rtol)
    own = mechanisms.integrate(trap, rtol=trap.rtol)
    twin, fired = copy.result()
    assert (twin.integral, twin.nfev) == (own.integral, own.nfev), "is `make build` due?"
    assert trap.mechanism in fired, "the trap no longer reaches its difficulty"
    return own


@each("singular")
def test_a_singular_integral_is_right_at_a_modest_cost(trap, result):
    assert_right(result, trap.exact)
    assert abs(result.integral - trap.exact) <= trap.rtol * abs(trap.exact)
    assert result.nfev <= 1_000_000


@each("double-wedge")
def test_both_halves_of_a_double_wedge(trap, result):
    assert_right(result, trap.exact)


@each("hidden-peak")
def test_a_peak_whose_tails_lie_under_those_of_another(trap, result):
    assert_right(result, trap.exact)


@each("thin")
def test_no_part_of_a_thin_feature_is_lost(trap, result):
    assert_right(result, trap.exact)


@each("rounding")
def test_rounding_that_bars_nine_digits_is_not_blamed_on_the_integral(trap, result):
    assert result.status in (Status.SUCCESS, Status.ROUNDOFF)
    assert abs(result.integral - trap.exact) <= result.error < 1e-6 * trap.exact


@each("product-rule")
def test_a_rule_is_not_believed_without_every_peak(trap, result):
    assert result.integral == pytest.approx(trap.exact, rel=3 * trap.rtol)


def test_each_mechanism_is_marked_once_and_has_a_trap():
    assert mechanisms.marked() == sorted({trap.mechanism for trap in ALL})


@pytest.mark.parametrize("ndim", [1, 2, 3, 4])
@pytest.mark.parametrize("form", ["exp({})", "cos(3 * ({}))", "1 / (1 + ({})**2)"])
def test_no_mechanism_fires_on_a_smooth_integrand(form, ndim, watched):
    case = Case(form, "smooth", form.format(" + ".join(VARIABLES[:ndim])), [[0, 1]] * ndim, None)
    for method in ("auto", "locate") if ndim < 4 else ("auto",):
        for rtol in (1e-3, 1e-9):
            result, fired = watched.submit(
                mechanisms.watch, case, method=method, rtol=rtol
            ).result()
            assert result.success and not fired


def test_no_mechanism_fires_in_most_traps(watched):
    cheap = [trap for trap in ALL if trap.ndim <= 2]
    runs = [watched.submit(mechanisms.watch, trap, rtol=trap.rtol) for trap in cheap]
    [(name, count)] = Counter(name for run in runs for name in run.result()[1]).most_common(1)
    assert count <= len(cheap) / 2, name


def test_a_mechanism_can_be_switched_off():
    [trap] = [trap for trap in ALL if trap.mechanism == "doubted_zeros"]
    with mechanisms.watched_process(without=trap.mechanism) as process:
        result, _ = process.submit(mechanisms.watch, trap, rtol=trap.rtol).result()
    assert result.integral != pytest.approx(trap.exact)
