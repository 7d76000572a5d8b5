"""Reads what a user's function returns, and explains what is wrong with it."""

import inspect
import math
import numbers
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .foreign import plain

# Arguments outside their domains, for the functions of math that have such.
_OUT_OF_DOMAIN: dict[Callable[..., float], tuple[float, ...]] = {
    math.sqrt: (-1.0,), math.log: (0.0,), math.log2: (0.0,), math.log10: (0.0,),
    math.log1p: (-1.0,), math.acos: (2.0,), math.asin: (2.0,), math.acosh: (0.0,),
    math.atanh: (1.0,), math.gamma: (0.0,), math.lgamma: (0.0,), math.pow: (0.0, -1.0),
    math.fmod: (1.0, 0.0), math.sin: (math.inf,), math.cos: (math.inf,), math.tan: (math.inf,),
}  # fmt: skip


def _domain_errors() -> Iterator[str]:
    """They are plain ValueErrors, whose words vary with the release. So ask this Python."""
    for function, arguments in _OUT_OF_DOMAIN.items():
        try:
            function(*arguments)
        except ValueError as error:
            yield str(error).partition(", got")[0]


_DOMAIN_ERRORS = tuple({"math domain error", *_domain_errors()})  # the first is cmath's too


class ShapeError(ValueError):
    """A function's values do not have one shape."""


class NoComponents(Exception):
    """A function written for SciPy has returned an array without entries, of the shape args[0]."""


class NotRealError(TypeError):
    """A real function has left its domain, as (-1e-16) ** 0.5 does."""


@dataclass(slots=True)
class ForSciPy:
    """Marks an integrand, compiled or not, that was written for SciPy.

    It takes the innermost variable first, and may raise anything at the points that SciPy never
    evaluates. `is_excused` tells whether one of those is among the columns of an array.
    """

    function: Any
    is_excused: Callable[[NDArray[np.float64]], bool]
    if_complex: str | None = None  # what to say of a complex value, unless that is allowed
    weight: Callable[..., NDArray[np.float64]] | None = None  # a factor, on arrays


def marks_singularity(error: BaseException) -> bool:
    """Tell whether scalar code raises `error` where the value is infinite or NaN."""
    if isinstance(error, np.linalg.LinAlgError):
        return "singular" in str(error).lower()
    if isinstance(error, ValueError):
        return str(error).startswith(_DOMAIN_ERRORS) or str(error).endswith(" pole")  # mpmath's
    return isinstance(error, ZeroDivisionError | OverflowError | FloatingPointError | NotRealError)


def as_numbers(value: Any, role: str) -> NDArray[Any]:
    """Convert to a C-contiguous float64 or complex128 array."""
    bare = plain(value, f"a value of {role}")
    try:
        array = np.asarray(bare)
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
        f"{_advice_on_arity(f, nvariables, nargs)}"
    ) from None


def explain_indexing(error: Exception, nargs: int) -> None:
    """In one dimension, a function of an array of coordinates shows only by indexing a float."""
    if str(error).startswith(
        ("'float' object is not subscriptable", "cannot unpack non-iterable f")
    ):
        error.add_note(f"Each variable is passed as a number. {_for_one_array(nargs)}")


def _advice_on_arity(f: Callable[..., Any], nvariables: int, nargs: int) -> str:
    if isinstance(f, np.ufunc) or inspect.isbuiltin(f) or nvariables == 1:
        return ""
    try:
        inspect.signature(f, follow_wrapped=False).bind(*range(1 + nargs))
    except TypeError:
        return ""
    return f". {_for_one_array(nargs)}"


def _for_one_array(nargs: int) -> str:
    line = (
        f"lambda *x: f(np.array(x[:-{nargs}]), *x[-{nargs}:])"
        if nargs
        else "lambda *x: f(np.array(x))"
    )
    return f"If f takes one array of coordinates, pass this in its place: {line}"


def _is_number(item: object) -> bool:
    return isinstance(item, numbers.Number) or hasattr(item, "__float__")


def _describe(value: object) -> str:
    if value is None:
        return "None (is a return statement missing?)"
    kind = "the text " if isinstance(value, str | bytes) else ""
    return f"{kind}{value!r:.80}"
