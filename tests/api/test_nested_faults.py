"""An exception deep in nested calls, whose trials of arrays must not multiply its cost."""

import math
import subprocess
import sys

import numpy as np
import pytest

from singint import integrate, integrate_many
from singint.scipy import cubature, quad, quad_vec
from tests.support.programs import ROOT

UNIT = (0, 1)
CALLS = {
    "integrate": lambda f: integrate(f, UNIT).integral,
    "to infinity": lambda f: integrate(f, (0, math.inf)).integral,
    "floats": lambda f: integrate(f, UNIT, vectorized=False).integral,
    "2-D": lambda f: integrate(lambda x, y: f(x), [UNIT] * 2).integral,
    "many": lambda f: integrate_many(f, (0, [1])).integral,
    "quad": lambda f: quad(f, 0, 1)[0],
    "quad to infinity": lambda f: quad(f, 0, math.inf)[0],
    "quad_vec": lambda f: quad_vec(f, 0, 1)[0],
    "cubature": lambda f: cubature(f, [0], [1]).estimate,
}
BEFORE_THE_FAULT = {
    "nothing": lambda *x: None,
    "a float of its own": lambda *x: math.sin(x[-1]),
    "floats of all": lambda *x: [math.sin(t) for t in reversed(x)],
}


class TooManyCalls(BaseException):
    pass


def calls_until_the_fault(call, before, depth):
    count = 0

    def level(*x):
        nonlocal count
        if len(x) < depth:
            return call(lambda t: level(*x, t))
        count += 1
        if count > 10_000:
            raise TooManyCalls
        before(*x)
        raise LookupError(f"call {count}")

    with pytest.raises(LookupError):
        level()
    return count


@pytest.mark.parametrize(
    ("name", "before"),
    [(n, b) for n in CALLS for b in BEFORE_THE_FAULT if n != "cubature" or b == "nothing"],
)
def test_the_innermost_function_is_called_in_proportion_to_the_depth(name, before):
    few, many = (calls_until_the_fault(CALLS[name], BEFORE_THE_FAULT[before], n) for n in (10, 20))
    assert many <= 2.3 * few


ENDLESS_RECURSION = """
import sys
from tests.api.test_nested_faults import CALLS
for call in CALLS.values():
    f = lambda x: call(f)
    for limit in [*range(100, 130), 400]:  # so that it strikes at every place of a call
        sys.setrecursionlimit(limit)
        try:
            sys.exit(f"returned {f(0)}")
        except RecursionError:
            pass
"""


def test_endless_recursion_raises():
    subprocess.run([sys.executable, "-c", ENDLESS_RECURSION], cwd=ROOT, check=True, timeout=600)


def test_a_fault_that_an_outer_trial_caused_is_cured_by_floats():
    inner = lambda x, y: quad(lambda z: math.exp(x + y + z), 0, 1)[0]
    middle = lambda x: integrate(lambda y: inner(x, y), UNIT, resolution=1).integral
    assert integrate(middle, UNIT, resolution=1).integral == pytest.approx((math.e - 1) ** 3)


def test_an_inner_function_that_takes_only_arrays_still_gets_them():
    def middle(y, x):
        return integrate(lambda z: (1 + float(x)) * (1 + y[:]) * z, UNIT, vectorized=False).integral

    outer = lambda x: integrate(middle, UNIT, args=(x,), resolution=1).integral
    assert integrate(outer, UNIT, resolution=1).integral == pytest.approx(9 / 8)


def test_a_fault_is_forgotten_after_its_call():
    inner = lambda: integrate(np.exp, UNIT)
    alone = inner()
    calls_until_the_fault(CALLS["integrate"], BEFORE_THE_FAULT["nothing"], 3)
    seen = []
    integrate(lambda x: seen.append(inner()) or x, UNIT)
    assert all(result == alone for result in seen)
