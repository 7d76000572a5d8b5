"""SciPy's integration functions on singint's engine: change the import and keep the call.

The signatures, argument orders, default tolerances and return shapes are SciPy's.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ._integrand.foreign import plain
from ._integrate import Points
from ._options import has_length
from ._result import IntegrationWarning
from ._scipy import details as _details
from ._scipy.conventions import (
    DEFAULT_LIMIT,
    DEFAULT_TOLERANCE,
    as_args,
    evaluation_ceiling,
    flat_points,
    tolerances,
    warned_pair,
)
from ._scipy.cubature import CubatureRegion as CubatureRegion
from ._scipy.cubature import CubatureResult as CubatureResult
from ._scipy.cubature import cubature
from ._scipy.nesting import solve_in_nest
from ._scipy.nquad import over_box, over_ranges
from ._scipy.quad_vec import quad_vec
from ._scipy.tanhsinh import tanhsinh
from ._scipy.weights import WAVES, weighted

__all__ = [
    "IntegrationWarning",
    "cubature",
    "dblquad",
    "nquad",
    "quad",
    "quad_vec",
    "tanhsinh",
    "tplquad",
]


def quad(
    func: Any,
    a: float,
    b: float,
    args: Any = (),
    full_output: int = 0,
    epsabs: float = DEFAULT_TOLERANCE,
    epsrel: float = DEFAULT_TOLERANCE,
    limit: int = DEFAULT_LIMIT,
    points: Points | None = None,
    weight: str | None = None,
    wvar: Any = None,
    wopts: Any = None,
    maxp1: int = 50,
    limlst: int = 50,
    complex_func: bool = False,
) -> tuple[Any, ...]:
    """Integrate ``func(x, *args)`` from `a` to `b`, like `scipy.integrate.quad`.

    With `full_output`, the dictionary describes the whole range as one interval, and a failure
    adds its message instead of warning. `wopts`, `maxp1` and `limlst` have no effect on the value.
    """
    hints = flat_points(points)
    if complex_func:
        real, imag = (
            quad(
                _part(func, part), a, b, args, full_output, epsabs, epsrel, limit, hints, weight,
                wvar, wopts, maxp1, limlst,
            )
            for part in (np.real, np.imag)
        )  # fmt: skip
        pair = complex(real[0], imag[0]), complex(real[1], imag[1])
        rest = slice(2, None) if a != b else 2  # SciPy leaves out the tuples for an empty range
        return (*pair, {"real": real[rest], "imag": imag[rest]}) if full_output else pair
    rtol, atol = tolerances(epsabs, epsrel)
    ceiling = None if limit == DEFAULT_LIMIT else evaluation_ceiling([limit])
    options = {"rtol": rtol, "atol": atol, "max_evals": ceiling, "points": hints}
    if not (has_length(a) or has_length(b)) and a == b:
        return (0.0, 0.0, _details.of_empty_range(limit)) if full_output else (0.0, 0.0)
    if weight is None:
        result = solve_in_nest(func, a, b, args, options)
    else:
        result = weighted(func, a, b, args, weight, wvar, options)
    if not full_output:
        return warned_pair(result)
    return (*result, *_details.of_result(result, float(a), float(b), hints, weight in WAVES, maxp1))


def dblquad(
    func: Any,
    a: float,
    b: float,
    gfun: Any,
    hfun: Any,
    args: Any = (),
    epsabs: float = DEFAULT_TOLERANCE,
    epsrel: float = DEFAULT_TOLERANCE,
) -> tuple[float, float]:
    """Integrate ``func(y, x, *args)`` for x from `a` to `b` and y from `gfun(x)` to `hfun(x)`."""
    opts = [{"epsabs": epsabs, "epsrel": epsrel}] * 2
    return warned_pair(over_box(func, [(a, b), (gfun, hfun)], as_args(args), opts))


def tplquad(
    func: Any,
    a: float,
    b: float,
    gfun: Any,
    hfun: Any,
    qfun: Any,
    rfun: Any,
    args: Any = (),
    epsabs: float = DEFAULT_TOLERANCE,
    epsrel: float = DEFAULT_TOLERANCE,
) -> tuple[float, float]:
    """Integrate ``func(z, y, x, *args)`` as `dblquad` does, z from `qfun(x, y)` to `rfun(x, y)`."""
    bounds = [(a, b), (gfun, hfun), (qfun, rfun)]
    opts = [{"epsabs": epsabs, "epsrel": epsrel}] * 3
    return warned_pair(over_box(func, bounds, as_args(args), opts))


def nquad(
    func: Any,
    ranges: Sequence[Any],
    args: Any = None,
    opts: Any = None,
    full_output: bool = False,
) -> tuple[Any, ...]:
    """Integrate ``func(x0, ..., xn, *args)``, innermost first, like `scipy.integrate.nquad`.

    The tightest tolerances in `opts` apply to the whole integral.
    """
    if opts is None or isinstance(opts, dict):
        opts = [opts or {}] * len(ranges)
    if len(opts) < len(ranges):
        raise ValueError(f"opts has {len(opts)} entries for {len(ranges)} ranges")
    result = over_ranges(func, list(ranges), as_args(args), list(opts)[: len(ranges)])
    return (*warned_pair(result), {"neval": result.nfev}) if full_output else warned_pair(result)


def _part(func: Callable[..., Any], part: Callable[[Any], Any]) -> Callable[..., Any]:
    return lambda *arguments: part(plain(func(*arguments), "a value of the integrand"))
