"""What `integrate` hands back: results, statuses and warnings."""

import dataclasses
import math
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
import scipy.integrate

from singint import IntegrationWarning, Result, Results, Status, _core, integrate


def test_a_result_unpacks_and_pickles():
    result = integrate(lambda x: abs(x - 0.3) ** -0.5, (0, 1))
    value, error = result
    assert (value, error) == (result.integral, result.error) == result[:]
    assert type(value) is type(error) is float
    assert result.singular_points.tolist() == [[pytest.approx(0.3)]]
    assert pickle.loads(pickle.dumps(result)) == result


@pytest.mark.parametrize(
    ("integral", "error", "text"),
    [
        (1.23456789, 1.2e-4, "1.23457 ± 0.00012"),
        (-1.5, 3e-7, "-1.50000000 ± 3e-07"),
        (1.23456789e300, 5e297, "1.2346e+300 ± 5e+297"),
        (1234.5, 25.0, "1234 ± 25"),
        (1e-20, 1e-15, "0 ± 1e-15"),
        (0.0, 0.0, "0 ± 0"),
        (math.nan, math.inf, "nan ± inf"),
        (1.23456 - 2j, 0.05, "(1.235-2.000j) ± 0.05"),
        (np.array([1.23456, 2]), np.array([0.5, 0.05]), "[1.23 ± 0.5, 2.000 ± 0.05]"),
    ],
)
def test_a_result_shows_only_meaningful_digits(integral, error, text):
    result = Result(integral, error, Status.BUDGET, "x < 1", 1200, "ir", np.empty((0, 1)))
    assert repr(result) == f"{text} (budget, ir, 1,200 evaluations)\nx < 1"
    assert text in result._repr_html_()
    assert "x &lt; 1" in result._repr_html_()


def test_statuses_have_the_names_and_numbers_of_the_core():
    assert [_core.status_name(status) for status in Status] == [str(status) for status in Status]


@pytest.mark.parametrize("category", [IntegrationWarning, scipy.integrate.IntegrationWarning])
def test_either_filter_catches_the_warning_at_the_callers_line(category):
    with pytest.warns(category, match="divergent") as caught:
        integrate(lambda x: x**-2.0, (0, 1))
    assert caught[0].filename == __file__
    assert isinstance(pickle.loads(pickle.dumps(caught[0].message)), IntegrationWarning)
    with warnings.catch_warnings(action="error", category=category), pytest.raises(category):
        integrate(lambda x: x**-2.0, (0, 1))


def test_a_result_converts_and_formats_as_its_value():
    result = integrate(lambda x: x, (0, 1))
    assert float(result) == complex(result) == result.integral
    assert (f"{result:.3f}", f"{result}") == ("0.500", repr(result))
    with pytest.raises(TypeError):
        float(integrate(lambda x: 1j * x, (0, 1)))


def test_results_pickled_by_the_first_release_still_open():
    stored = Path(__file__).parents[1] / "data" / "results-0.1.pickle"
    logarithm, array, divergence = pickle.loads(stored.read_bytes())
    assert abs(logarithm.integral + 1.5) <= logarithm.error
    assert (array.integral.dtype, array.success) == (complex, True)
    assert divergence.status is Status.DIVERGENT


def test_results_pickled_by_the_second_release_open_whole():
    stored = Path(__file__).parents[1] / "data" / "results-0.2.pickle"
    smooth, divergence, many = pickle.loads(stored.read_bytes())
    met = "The tolerance was met."
    assert smooth == Result(1.0, 2.5e-7, Status.SUCCESS, met, 75508, "cross", np.empty((0, 5)))
    assert divergence.status is Status.DIVERGENT
    assert divergence.message.endswith("It diverges at x = 0.")
    assert divergence.singular_points.tolist() == [[0]]
    assert type(many) is Results
    np.testing.assert_allclose(many.integral, [math.nan, 2, 0.5])
    np.testing.assert_allclose(many.error, [math.inf, 3.1e-11, 5.3e-16], rtol=0.01)
    assert many.success.tolist() == [False, True, True]
    assert many.message.tolist() == [divergence.message, met, met]
    assert repr(many).endswith("(2 success, 1 divergent, 907 evaluations)")


@pytest.mark.parametrize("release", ["0.1", "0.2"])
def test_a_stored_result_has_the_fields_that_were_added_since(release):
    stored = Path(__file__).parents[1] / "data" / f"results-{release}.pickle"
    for result in pickle.loads(stored.read_bytes()):
        fields = [field.name for field in dataclasses.fields(result)]
        assert [name for name in fields if not hasattr(result, name)] == []
