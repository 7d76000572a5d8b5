"""Extreme but fair input, for every method: the answer is right, with an error that covers it."""

import math
import subprocess
import sys

import numpy as np
import pytest

from singint import integrate
from tests.problems.cases import METHODS

SINGULAR_AT = 0.3125 + 2**-10  # stays exact in every box below
LOG_INTEGRAL = sum(a * math.log(a) - a for a in (SINGULAR_AT, 1 - SINGULAR_AT))

every_method = pytest.mark.parametrize("method", METHODS)


def assert_right(result, exact, rtol):
    assert result.success, result.message
    assert np.all(result.error <= rtol * np.abs(result.integral))
    assert np.all(np.abs(result.integral - exact) <= 2 * result.error)


@every_method
@pytest.mark.parametrize("ndim", [1, 2])
@pytest.mark.parametrize("scale", [1e300, 1e-300, 1e300j])
def test_huge_and_tiny_values(method, ndim, scale):
    f = lambda *x: scale * np.log(abs(x[-1] - SINGULAR_AT))
    result = integrate(f, [(0, 1)] * ndim, method=method, rtol=1e-2)
    assert_right(result, scale * LOG_INTEGRAL, 1e-2)


@every_method
@pytest.mark.parametrize("ndim", [1, 2])
@pytest.mark.parametrize(
    ("start", "width"), [(0, 1e-12), (0, 1e-100), (0, 1e100), (1e12, 1024), (2**-10, 2**-40)]
)
def test_narrow_wide_and_distant_boxes(method, ndim, start, width):
    f = lambda *x: np.log(abs((x[-1] - start) / width - SINGULAR_AT))
    result = integrate(f, [(start, start + width)] * ndim, method=method, rtol=1e-2)
    assert_right(result, width**ndim * LOG_INTEGRAL, 1e-2)


@pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
@every_method
@pytest.mark.parametrize(("start", "end"), [(1e12, 1e12 + 1), (1, 1 + 1e-12)])
def test_a_box_that_holds_few_numbers_gets_an_honest_error(method, start, end):
    width = end - start
    f = lambda x: np.exp((x - start) / width)
    result = integrate(f, (start, end), method=method, rtol=1e-8, max_evals=20_000)
    assert abs(result.integral - width * (math.e - 1)) <= 2 * result.error


@pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
@every_method
def test_an_integral_beyond_the_largest_number_is_no_success(method):
    assert not integrate(lambda x: 1e300 + 0 * x, (0, 1e20), method=method, max_evals=1e5).success


@every_method
def test_a_thousand_singular_points_on_a_line(method):
    rtol = 1e-6 if method in ("auto", "locate") else 1e-2
    result = integrate(
        lambda x: np.log(abs(np.sin(x))), (0, 1000 * np.pi), method=method, rtol=rtol
    )
    assert_right(result, -1000 * np.pi * math.log(2), rtol)


@every_method
def test_a_thousand_components_each_meet_the_tolerance(method):
    scales = np.logspace(-100, 100, 1000)
    f = lambda x: np.multiply.outer(scales, np.log(abs(x - SINGULAR_AT)))
    assert_right(integrate(f, (0, 1), method=method, rtol=1e-2), scales * LOG_INTEGRAL, 1e-2)


@every_method
def test_infinite_reversed_and_variable_limits_together(method):
    bounds = [(math.inf, 0), (lambda x: x, math.inf)]
    result = integrate(lambda x, y: np.exp(-x - y), bounds, method=method, rtol=1e-2)
    assert_right(result, -0.5, 1e-2)


@pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
@every_method
def test_zero_everywhere(method):
    assert integrate(lambda x, y: 0 * x, [(0, 1)] * 2, method=method, max_evals=1e5).integral == 0


UNDER_A_MEMORY_CAP = """
import resource, numpy as np, singint
size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (size + 2**25,) * 2)
wide = lambda x, y: np.multiply.outer(np.ones(100_000), np.log(abs(x - y)))
for method in {methods}:
    try:
        print(singint.integrate(wide, [(0, 1)] * 2, method=method, max_evals=10**4).status)
    except MemoryError:
        print("no_memory")
print(singint.integrate(np.exp, (0, 1)).status)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_running_out_of_memory_is_survived():
    code = UNDER_A_MEMORY_CAP.format(methods=METHODS)
    output = subprocess.check_output([sys.executable, "-W", "ignore", "-c", code], text=True)
    assert output.split() == ["no_memory"] * len(METHODS) + ["success"]


@pytest.mark.filterwarnings("ignore::singint.IntegrationWarning")
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("f", "bounds", "max_evals", "exact"),
    [
        (lambda x, y: (x - 0.37) ** 2 + (y - 0.61) ** 2 < 1e-4, (0, 1), 1000, np.pi * 1e-4),
        (lambda x, y: np.exp(-((x - 3e3) ** 2) - (y - 7e3) ** 2), (0, np.inf), 2_000_000, np.pi),
    ],
    ids=["a small budget", "an infinite range"],
)
def test_zeros_that_no_search_backs_are_not_believed(f, bounds, max_evals, exact, method):
    result = integrate(f, [bounds] * 2, method=method, max_evals=max_evals)
    assert not result.success
    assert abs(result.integral - exact) <= result.error


def test_more_components_do_not_mean_more_batches():
    """Each batch of a sample sweeps a table for every component, so their costs would multiply."""

    def batches(ncomp):
        sizes = []
        f = lambda *x: (
            sizes.append(np.size(x[0])) or np.multiply.outer(np.ones(ncomp), 1 + 0 * x[0])
        )
        integrate(f, [(0, 1)] * 6, method="mc", vectorized=True, max_evals=600)
        return len(sizes)

    assert batches(40_000) == batches(10_000)
