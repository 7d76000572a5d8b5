"""Reads what a user's function returns, and explains what is wrong with it."""

import inspect
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# How the math module words a domain error, before and since Python 3.14.
_DOMAIN_ERRORS = ("math domain error", "expected a ")


class ShapeError(ValueError):
    """A function's values do not have one shape."""


class ForSciPy:
    """Marks an integrand, compiled or not, that was written for SciPy.

    It takes the innermost variable first, and may raise anything at the points that SciPy never
    evaluates. `is_excused` tells whether one of those is among the columns of an array.
    """

    def __init__(self, function: Any, is_excused: Callable[[NDArray[np.float64]], bool]) -> None:
        self.function, self.is_excused = function, is_excused


def marks_singularity(error: BaseException) -> bool:
    """Tell whether scalar code raises `error` where the value is infinite or NaN."""
    if isinstance(error, np.linalg.LinAlgError):
        return "singular" in str(error).lower()
    if isinstance(error, ValueError):
        return str(error).startswith(_DOMAIN_ERRORS) or str(error).endswith(" pole")  # mpmath's
    return isinstance(error, ZeroDivisionError | OverflowError | FloatingPointError)


def as_numbers(value: Any, role: str) -> NDArray[Any]:
    """Convert to a C-contiguous float64 or complex128 array."""
    if type(value) is not np.ndarray and hasattr(value, "filled"):  # masked means undefined
        value = (value * 1.0).filled(np.nan)
    try:
        array = np.asarray(value)
    except ValueError:
        raise ShapeError(
            f"{role} must return values of one shape, but returned {_describe(value)}"
        ) from None
    if array.dtype.kind == "O" and all(_is_number(item) for item in array.flat):
        try:
            array = array.astype(float)
        except TypeError:
            array = array.astype(complex)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{role} must return numbers, but returned {_describe(value)}")
    return np.asarray(array, complex if array.dtype.kind == "c" else float, order="C")


def as_batch(value: Any, npoints: int, role: str) -> NDArray[Any]:
    """Convert like `as_numbers`, repeating the constants in a list such as [1, x, x * y]."""
    try:
        return as_numbers(value, role)
    except ShapeError:
        if not isinstance(value, list | tuple):
            raise
    parts = [as_batch(part, npoints, role) for part in value]
    parts = [
        p if p.shape[-1:] == (npoints,) else np.repeat(p[..., None], npoints, -1) for p in parts
    ]
    return as_numbers(parts, role)


def check_arity(f: Callable[..., Any], nvariables: int, nargs: int, role: str) -> None:
    """Raise TypeError if `f` is known not to take that many arguments."""
    count = nvariables + nargs
    if isinstance(f, np.ufunc):
        if f.nin == count:
            return
        reason = f"{f.__name__} takes {f.nin}"
    else:
        try:
            inspect.signature(f, follow_wrapped=False).bind(*range(count))
        except ValueError:  # no signature is on record
            return
        except TypeError as error:
            reason = str(error)
        else:
            return
    extra = f" and {nargs} from args" if nargs else ""
    raise TypeError(
        f"{role} must take {count} argument{'s' * (count != 1)}, one per variable{extra}: {reason}"
    ) from None


def _is_number(item: object) -> bool:
    return isinstance(item, numbers.Number) or hasattr(item, "__float__")


def _describe(value: object) -> str:
    if value is None:
        return "None (is a return statement missing?)"
    kind = "the text " if isinstance(value, str | bytes) else ""
    return f"{kind}{value!r:.80}"
