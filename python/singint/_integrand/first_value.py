"""Finds the functions that give a whole batch the type of its first value.

np.vectorize does so unless it has `otypes`: after a first value of 1, a value of 0.7 becomes 0.
Such a function cannot be called with no points at all, which shows it even deep inside another.
"""

import inspect
import numbers
import traceback
from typing import Any

import numpy as np

_GUESSERS = {inspect.unwrap(f).__code__ for f in (np.vectorize.__call__, np.apply_along_axis)}


def guesses_type(error: Exception) -> bool:
    """Whether a call with empty arrays failed in one of NumPy's functions of this kind."""
    return any(frame.f_code in _GUESSERS for frame, _ in traceback.walk_tb(error.__traceback__))


def scalar_function(f: np.vectorize, args: tuple[Any, ...]) -> Any:
    """The function inside `f`, if calling that point by point is all that `f` is meant to do."""
    is_plain = f.otypes is None and f.signature is None
    return f.pyfunc if is_plain and all(isinstance(a, numbers.Number) for a in args) else None
