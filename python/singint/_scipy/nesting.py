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
    has_searched_in_vain: bool = False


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
    if is_infinite and nest.has_searched_in_vain and options["max_evals"] is None:
        options = options | {"resolution": _USUAL_RESOLUTION}
    result = solve_real(func, ((a, b),), args, options)
    nest.has_searched_in_vain |= is_infinite and result.integral == result.error == 0
    return result
