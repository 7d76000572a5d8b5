"""Notes the two operations on conditions that mean one thing for floats and another for arrays.

``(x < a) + (y < b)`` counts for floats, but is a logical or for arrays. ``~(x < a)`` negates for
arrays, but is -1 or -2 for floats. Either shows which kind of argument a function was written for.
"""

import contextlib
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

ADDS, NEGATES = "adds", "negates"


class _Watched(np.ndarray[Any, Any]):
    """An array that hands its notes on to whatever is computed from it."""

    notes: set[str]

    def __array_finalize__(self, source: Any) -> None:
        self.notes = getattr(source, "notes", set())

    def __invert__(self) -> Any:
        if self.dtype == bool:
            self.notes.add(NEGATES)
        return super().__invert__()

    def __add__(self, other: Any) -> Any:
        self._note_sum(other)
        return super().__add__(other)

    def __iadd__(self, other: Any) -> Any:
        self._note_sum(other)
        return super().__iadd__(other)

    def _note_sum(self, other: Any) -> None:
        if self.dtype == bool and getattr(other, "dtype", None) == np.bool_:
            self.notes.add(ADDS)


def use_of_conditions(f: Callable[..., Any], point: Iterable[float], args: Any) -> str | None:
    """Call `f` once, and return NEGATES if it does that, or else ADDS if it does that."""
    notes: set[str] = set()
    variables = [np.array([coordinate]).view(_Watched) for coordinate in point]
    for variable in variables:
        variable.notes = notes
    with contextlib.suppress(Exception):  # a real fault shows again with plain arrays
        f(*variables, *args)
    return NEGATES if NEGATES in notes else ADDS if ADDS in notes else None
