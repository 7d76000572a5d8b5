"""Everything that a formula may name."""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np


class Operation(NamedTuple):
    apply: Callable[..., Any]
    arity: int = 1
    variadic: bool = False  # takes more than `arity` arguments too
    real_only: bool = False


def chain(links: list[np.ufunc]) -> Operation:
    """1.0 where each link holds between its neighbours, else 0.0: NumPy's booleans do not add."""

    def holds(*xs: Any) -> Any:
        return math.prod((link(xs[k], xs[k + 1]) for k, link in enumerate(links)), start=1.0)

    return _real(holds, len(links) + 1)


def _fold(ufunc: np.ufunc) -> Operation:
    return Operation(lambda *xs: functools.reduce(ufunc, xs), 2, variadic=True, real_only=True)


def _real(function: Callable[..., Any], arity: int = 1) -> Operation:
    return Operation(function, arity, real_only=True)


def _from_math(function: Callable[[float], float]) -> Operation:
    def total(x: float) -> float:
        try:
            return function(x)
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan

    return _real(np.vectorize(total, otypes=[float]))


CONSTANTS: dict[str, complex] = {
    **dict.fromkeys(["pi", "π"], math.pi),
    **dict.fromkeys(["inf", "infinity", "∞"], math.inf),
    **dict.fromkeys(["i", "j"], 1j),
    "e": math.e,
}

NEGATE = Operation(np.negative)
COMPARISONS: dict[str, np.ufunc] = {
    "<": np.less,
    "<=": np.less_equal,
    ">": np.greater,
    ">=": np.greater_equal,
    "==": np.equal,
    "!=": np.not_equal,
}
OPERATORS = {
    "+": Operation(np.add, 2),
    "-": Operation(np.subtract, 2),
    "*": Operation(np.multiply, 2),
    "/": Operation(np.divide, 2),
    "^": Operation(np.power, 2),
    "and": chain([np.logical_and]),
    "or": chain([np.logical_or]),
}

_CIRCULAR = ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
_AS_IN_NUMPY = ["abs", "sqrt", "exp", "expm1", "log", "log1p", "log2", "log10", "sign"]
FUNCTIONS = {
    **{name: Operation(getattr(np, name)) for name in _CIRCULAR + _AS_IN_NUMPY},
    **{arc + f: Operation(getattr(np, "arc" + f)) for f in _CIRCULAR for arc in ("a", "arc")},
    **{name: _from_math(getattr(math, name)) for name in ("erf", "erfc", "gamma", "lgamma")},
    **dict.fromkeys(["min", "minimum"], _fold(np.minimum)),
    **dict.fromkeys(["max", "maximum"], _fold(np.maximum)),
    **dict.fromkeys(["atan2", "arctan2"], _real(np.arctan2, 2)),
    **dict.fromkeys(["pow", "power"], OPERATORS["^"]),
    **dict.fromkeys(["re", "real"], Operation(np.real)),
    **dict.fromkeys(["im", "imag"], Operation(np.imag)),
    "√": Operation(np.sqrt),
    "ln": Operation(np.log),
    "cot": Operation(lambda x: 1 / np.tan(x)),
    "sec": Operation(lambda x: 1 / np.cos(x)),
    "csc": Operation(lambda x: 1 / np.sin(x)),
    "conj": Operation(np.conj),
    "cbrt": _real(np.cbrt),
    "floor": _real(np.floor),
    "ceil": _real(np.ceil),
    "mod": _real(np.mod, 2),
    "hypot": _fold(np.hypot),
    "where": Operation(np.where, 3),
}
