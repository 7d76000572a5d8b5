"""What quad adds to its output on request, with SciPy's keys."""

import math
from typing import Any

import numpy as np

from .._result import Result

_MOMENTS = 25  # the rows of SciPy's table, which callers hand back in `wopts`


def of_empty_range(limit: int) -> dict[str, Any]:
    ends = {name: np.full(limit, np.nan) for name in ("alist", "blist")}
    sums = {name: np.zeros(limit) for name in ("rlist", "elist")}
    return {"neval": 0, "last": 0, "iord": np.zeros(limit, np.intc)} | ends | sums


def of_result(
    result: Result, a: float, b: float, points: Any, is_wave: bool, maxp1: int
) -> tuple[Any, ...]:
    failure: tuple[Any, ...] = () if result.success else (result.message,)
    value, error = np.array([result.integral]), np.array([result.error])
    if is_wave and math.isinf(b - a):
        flags = np.array([result.status], np.intc)
        cycles = {"neval": result.nfev, "lst": 1, "rslst": value, "erlst": error, "ierlst": flags}
        return (cycles, *failure, {int(result.status): result.message}) if failure else (cycles,)
    info = {"neval": result.nfev, "last": 1, "iord": np.zeros(1, np.intc)}
    info |= {"alist": np.array([min(a, b)]), "blist": np.array([max(a, b)])}
    info |= {"rlist": value, "elist": error}
    if points is not None:
        low, high = min(a, b), max(a, b)
        ends = np.r_[low, np.unique(points[(low < points) & (points < high)]), high]
        info |= {"pts": ends, "level": np.zeros(1, np.intc), "ndin": np.zeros(ends.size, np.intc)}
    if is_wave:
        info |= {"momcom": 0, "nnlog": np.zeros(1, np.intc), "chebmo": np.zeros((_MOMENTS, maxp1))}
    return (info, *failure)
