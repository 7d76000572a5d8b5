"""Calls of quad inside one another.

The outer one samples its dead tail on all scales, and each sample there is an inner integral of
zero. Searching each of those for a narrow feature would cost a hundred times the rest.
"""

import math
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from .._result import Result
from .conventions import Options, solve_real, solve_with_own_digits

# The default on an infinite range. Naming it ends the search for anything narrower.
_USUAL_RESOLUTION = 1 / 14


@dataclass
class _Nest:
    """What the inner calls on infinite ranges have met so far."""

    needed_no_search: bool = False
    searched_in_vain: bool = False
    searched_with_success: bool = False

    @property
    def believes_zeros(self) -> bool:
        return self.needed_no_search and self.searched_in_vain and not self.searched_with_success


_current: ContextVar[_Nest | None] = ContextVar("nest", default=None)


def solve_in_nest(func: Any, a: Any, b: Any, args: Any, options: Options) -> Result:
    nest = _current.get()
    if nest is None:
        token = _current.set(_Nest())
        try:
            return solve_with_own_digits(func, ((a, b),), args, options)
        finally:
            _current.reset(token)
    is_infinite = any(isinstance(end, float) and math.isinf(end) for end in (a, b))
    if not is_infinite or not options["atol"] or options["max_evals"] is not None:
        return solve_real(func, ((a, b),), args, options)
    first = solve_real(func, ((a, b),), args, options | {"resolution": _USUAL_RESOLUTION})
    nest.needed_no_search |= not _is_blank(first)
    if not _is_blank(first) or nest.believes_zeros:
        return first
    searched = solve_real(func, ((a, b),), args, options)
    searched.nfev += first.nfev
    nest.searched_in_vain |= _is_blank(searched)
    nest.searched_with_success |= not _is_blank(searched)
    return searched


def _is_blank(result: Result) -> bool:
    return bool(result.integral == result.error == 0)
