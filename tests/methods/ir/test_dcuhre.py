"""The classic DCUHRE entry, against results of ACM Algorithm 698 and without its weaknesses."""

import ctypes
import json
import math
from dataclasses import dataclass

import numpy as np
import pytest

from singint import _core
from tests.problems.cases import DATA

REFERENCE = json.loads((DATA / "dcuhre.json").read_text())
LIBRARY = ctypes.CDLL(_core.__file__)  # finds the symbols of the library that it links
INTEGERS, REALS = ctypes.POINTER(ctypes.c_int), ctypes.POINTER(ctypes.c_double)
FUNSUB = ctypes.CFUNCTYPE(None, INTEGERS, REALS, INTEGERS, REALS)
NAMES = vars(math) | {"where": lambda condition, yes, no: yes if condition else no}
UNTOUCHED = -7


@dataclass
class Dcuhre:
    """The arguments of a call, kept from one call to the next as in a Fortran program."""

    f: object
    lower: tuple = (0.0, 0.0)
    upper: tuple = (1.0, 1.0)
    ndim: int = 2
    numfun: int = 1
    minpts: int = 0
    maxpts: int = 100_000
    epsabs: float = 0.0
    epsrel: float = 1e-6
    key: int = 0
    nw: int = 615_402
    restar: int = 0

    def __post_init__(self):
        self.result, self.abserr = np.full((2, 6), float(UNTOUCHED))
        self.work = np.zeros(self.nw)
        self.neval, self.calls = UNTOUCHED, 0

    def funsub(self, ndim, x, numfun, values):
        self.calls += 1
        for component, value in enumerate(self.f(x)):
            values[component] = value

    def __call__(self, **changes):
        vars(self).update(changes)
        neval, ifail = ctypes.c_int(self.neval), ctypes.c_int()
        integer = lambda value: ctypes.byref(ctypes.c_int(value))
        reals = lambda *values: (ctypes.c_double * len(values))(*values)
        LIBRARY.dcuhre_(
            *map(integer, (self.ndim, self.numfun)),
            reals(*self.lower),
            reals(*self.upper),
            *map(integer, (self.minpts, self.maxpts)),
            FUNSUB(self.funsub),
            *map(reals, (self.epsabs, self.epsrel)),
            *map(integer, (self.key, self.nw, self.restar)),
            self.result.ctypes,
            self.abserr.ctypes,
            ctypes.byref(neval),
            ctypes.byref(ifail),
            self.work.ctypes,
        )
        self.neval, self.ifail = neval.value, ifail.value
        return self


def peak(x):
    return [1 / ((0.0004 + (x[0] - 0.31) ** 2) * (0.0025 + (x[1] - 0.57) ** 2))]


def assert_agrees(found, expected, error_rtol):
    count = len(expected["result"])
    assert (found.ifail, found.neval) == (expected["ifail"], expected["neval"])
    assert found.calls == found.neval
    np.testing.assert_allclose(found.result[:count], expected["result"], rtol=1e-13)
    assert np.all(abs(found.abserr[:count] / expected["abserr"] - 1) <= error_rtol)


@pytest.mark.parametrize("run", REFERENCE["runs"], ids=lambda run: run["name"])
def test_reproduces_the_original(run):
    f = eval(f"lambda x: [{', '.join(run['integrand'])}]", dict(NAMES))
    settings = ["lower", "upper", "ndim", "minpts", "maxpts", "epsabs", "epsrel", "key"]
    call = Dcuhre(f, numfun=len(run["integrand"]), **{name: run[name] for name in settings})
    # Null rules at the level of rounding decide the error of this run's last component.
    error_rtol = [1e-5, 1e-5, 0.02] if run["name"] == "k1_vector" else 1e-5
    assert_agrees(call(), run, error_rtol)
    if restart := run.get("restart"):
        assert_agrees(call(restar=1, maxpts=restart["maxpts"]), restart, error_rtol)


@pytest.mark.parametrize(
    "check",
    [
        *REFERENCE["input_checks"],
        {"change": {"upper": [1.0, math.nan]}, "ifail": 7},
        {"change": {"upper": [1.0, math.inf]}, "ifail": 7},
        {"change": {"epsabs": math.nan, "epsrel": math.nan}, "ifail": 10},
        {"change": {"numfun": 2**30, "maxpts": 2**31 - 1}, "ifail": 11},
        {"change": {"restar": 1}, "ifail": 12},
    ],
    ids=lambda check: str(check["change"]),
)
def test_checks_its_input(check):
    call = Dcuhre(lambda x: [1.0], **REFERENCE["base_input"] | check["change"])()
    assert call.ifail == check["ifail"]
    if call.ifail:
        assert call.calls == 0
        assert call.result[0] == call.abserr[0] == call.neval == UNTOUCHED


def test_work_ends_with_the_number_of_cells():
    call = Dcuhre(peak)()
    assert call.neval == 65 * (2 * call.work[-1] - 1)


@pytest.mark.parametrize("bad", [math.nan, math.inf])
def test_a_value_that_is_not_finite_is_no_success(bad):
    assert Dcuhre(lambda x: [1.0, bad if x[0] == 0.75 else 1.0], numfun=2)().ifail == 13


def test_succeeds_when_minpts_equals_maxpts():
    call = Dcuhre(lambda x: [x[0]], minpts=1000, maxpts=1000)()
    assert (call.ifail, call.neval) == (0, 975)


def test_an_error_once_held_leaves_no_trace():
    call = Dcuhre(lambda x: [1e30 if x[0] == x[1] == 0.5 else math.exp(x[0])], epsrel=1e-12)()
    assert call.ifail == 0 and call.neval < 1000
    assert abs(call.result[0] - (math.e - 1)) <= call.abserr[0] <= 1e-12 * call.result[0]


def test_restart_with_reversed_limits_mirrors_the_forward_run():
    forward = Dcuhre(peak, maxpts=2000)()(restar=1, maxpts=50_000)
    backward = Dcuhre(peak, (1.0, 0.0), (0.0, 1.0), maxpts=2000)()(restar=1, maxpts=50_000)
    assert (backward.ifail, backward.neval) == (0, forward.neval)
    assert backward.result[0] == -forward.result[0]


def test_restart_without_room_for_a_split_keeps_the_result():
    call = Dcuhre(peak, maxpts=2000)()
    before = (1, call.neval, call.result[0], call.abserr[0])
    call(restar=1)
    assert (call.ifail, call.neval, call.result[0], call.abserr[0]) == before


def test_halving_stops_at_the_spacing_of_the_numbers():
    side = 64 * math.ulp(1.0)
    call = Dcuhre(lambda x: [1.0], (1.0, 1.0), (1 + side, 1 + side), epsrel=0.0)()
    assert call.ifail == 1 and call.neval < call.maxpts / 10
    assert call.result[0] == pytest.approx(side**2, rel=1e-14, abs=0)
