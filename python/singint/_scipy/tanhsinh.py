"""tanhsinh: arrays of integrals of an elementwise function, on integrate_many."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._integrand.foreign import plain
from .._integrand.integers import as_array
from .._many import solve_many, warn_of_failures
from .._result import Results, Status
from .conventions import LEAST_CEILING

_DEFAULT_LEVEL = 10
_POINTS_AT_LEVEL_ZERO = 16  # each level doubles them
_CONVERGED, _NOT_CONVERGED, _NOT_FINITE, _STOPPED, _IN_PROGRESS = 0, -2, -3, -4, 1

_MAX_SHIFTS = 12
_OVERFLOWS = 700  # exp does, a little above this
_NEAR_UNDERFLOW = 1e-250
_EPSILON = 2.0**-52

Array = NDArray[Any]
Elementwise = Callable[[Array, Array], Any]  # of the points, and the flat index of their integrals


class TanhSinhResult(dict[str, Any]):
    """integral, error, success, status, nfev and maxlevel, as attributes or as keys."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(name) from None


def tanhsinh(
    f: Callable[..., Any],
    a: ArrayLike,
    b: ArrayLike,
    *,
    args: Any = (),
    kwargs: dict[str, Any] | None = None,
    log: bool = False,
    maxlevel: int | None = None,
    minlevel: int = 2,
    atol: float | None = None,
    rtol: float | None = None,
    preserve_shape: bool = False,
    callback: Callable[[TanhSinhResult], object] | None = None,
) -> TanhSinhResult:
    """Integrate an elementwise ``f(x, *args)`` for arrays of limits, like SciPy's `tanhsinh`.

    singint has no levels: a `maxlevel` below 10 caps the evaluations, `minlevel` is only checked,
    and `callback` is called before and after the run.
    """
    _check(f, callback, log=log, preserve_shape=preserve_shape)
    ceiling = _ceiling(minlevel, maxlevel)
    if kwargs:
        f, args = _by_position(f, list(kwargs)), (*_as_tuple(args), *kwargs.values())
    arrays = [as_array(plain(item, "a limit or an arg")) for item in (a, b, *_as_tuple(args))]
    if any(limit.dtype.kind not in "biufO" for limit in arrays[:2]):
        raise ValueError("a and b must hold real numbers")
    dtype = _precision(a, b, *_as_tuple(args))
    rtol = _tolerance(rtol, log, float(np.finfo(dtype).eps) ** 0.75)
    low, high, *parameters = np.broadcast_arrays(*arrays, subok=True)
    low, high = np.array(low, float), np.array(high, float)
    if preserve_shape:
        function, shape = _on_whole_shape(f, low, high, parameters)
    else:
        function, shape = _on_entries(f, parameters), low.shape
    low, high = (np.broadcast_to(limit, shape).ravel() for limit in (low, high))

    def solve(function: Elementwise, which: Array, **changes: Any) -> Results:
        options = {
            "method": "auto", "rtol": rtol, "atol": 0 if log else _tolerance(atol, log, 0),
            "max_evals": ceiling, "points": None, "vectorized": True, "returns": None, "rng": None,
            "resolution": None, "principal_value": False,
        }  # fmt: skip
        return _solve(function, low[which], high[which], which, options | changes)

    nothing = np.full(low.size, np.nan)
    start = _present(nothing, nothing, _IN_PROGRESS, np.zeros(low.size), shape, dtype)
    if _asks_to_stop(callback, start):
        return _present(nothing, nothing, _STOPPED, np.zeros(low.size), shape, dtype)
    if log:
        _tolerance(atol, log, 0)
        results = _in_logarithms(solve, function, low.size, -math.inf if atol is None else atol)
    else:
        results = solve(function, np.arange(low.size))
    _mark_undefined_points(results, function, low, high)
    warn_of_failures(results.status.reshape(shape), results.message)
    has_no_value = (results.status != Status.DIVERGENT) & np.isnan(results.integral)
    status = np.where(
        has_no_value | (results.status == Status.UNDEFINED), _NOT_FINITE, _NOT_CONVERGED
    )
    status[results.success] = _CONVERGED
    result = _present(results.integral, results.error, status, results.nfev, shape, dtype)
    _asks_to_stop(callback, result)
    return result


def _as_tuple(args: Any) -> tuple[Any, ...]:
    return tuple(args) if np.iterable(args) else (args,)


def _by_position(f: Callable[..., Any], names: list[str]) -> Callable[..., Any]:
    n = len(names)
    return lambda *items: f(*items[:-n], **dict(zip(names, items[-n:], strict=True)))


def _check(f: Any, callback: Any, **flags: Any) -> None:
    if not callable(f) or not (callback is None or callable(callback)):
        raise ValueError("f and callback must be functions")
    for name, flag in flags.items():
        if flag not in (True, False):
            raise ValueError(f"{name} must be True or False, not {flag!r}")


def _ceiling(minlevel: Any, maxlevel: Any) -> int | None:
    maxlevel = _DEFAULT_LEVEL if maxlevel is None else maxlevel
    if not all(isinstance(n, numbers.Integral) and int(n) >= 0 for n in (minlevel, maxlevel)):
        raise ValueError("minlevel and maxlevel must be whole numbers, and not negative")
    if maxlevel >= _DEFAULT_LEVEL:
        return None
    return max(_POINTS_AT_LEVEL_ZERO << int(maxlevel), LEAST_CEILING)


def _precision(*items: Any) -> np.dtype[Any]:
    """Single precision if the input is so, with Python's own numbers going along as in NumPy."""
    types = [item.dtype for item in items if isinstance(item, np.ndarray | np.generic)]
    is_single = bool(types) and all(dtype == np.float32 for dtype in types)
    return np.dtype(np.float32 if is_single else np.float64)


def _tolerance(value: Any, is_log: bool, default: float) -> float:
    if value is None:
        return default
    if (
        not isinstance(value, numbers.Real)
        or not (-math.inf if is_log else 0) <= float(value) < math.inf
    ):
        raise ValueError("atol and rtol must be finite and not negative, or logarithms of such")
    return math.exp(min(float(value), _OVERFLOWS)) if is_log else float(value)


def _asks_to_stop(callback: Any, result: TanhSinhResult) -> bool:
    try:
        if callback is not None:
            callback(result)
    except StopIteration:
        return True
    return False


def _on_entries(f: Callable[..., Any], parameters: list[Array]) -> Elementwise:
    flat = [parameter.ravel() for parameter in parameters]
    return lambda x, index: f(x, *(parameter[index] for parameter in flat))


def _on_whole_shape(
    f: Callable[..., Any], low: Array, high: Array, parameters: list[Array]
) -> tuple[Elementwise, tuple[int, ...]]:
    """`f` needs a row of points for every integral, so rows are padded with a point inside."""
    with np.errstate(all="ignore"):
        middle = low / 2 + high / 2
        inside = np.clip(0.0, np.minimum(low, high) + 1, np.maximum(low, high) - 1)
        padding = np.nan_to_num(np.where(np.isfinite(middle), middle, inside))
        shape = np.broadcast_shapes(low.shape, np.shape(f(padding.copy(), *parameters)))
    row_of = np.broadcast_to(np.arange(low.size).reshape(low.shape), shape).ravel()
    columns = [parameter[..., None] for parameter in parameters]

    def function(x: Array, index: Array) -> Any:
        rows = row_of[index]
        order = np.argsort(rows, kind="stable")
        place = np.empty_like(rows)  # within its row
        place[order] = np.arange(rows.size) - np.searchsorted(rows[order], rows[order])
        width = place.max(initial=-1) + 1
        table = np.repeat(padding.reshape(-1, 1), width, axis=1)
        table[rows, place] = x
        values = plain(f(table.reshape(*low.shape, width), *columns), "a value of f")
        return np.broadcast_to(values, (*shape, width)).reshape(row_of.size, width)[index, place]

    return function, shape


def _mark_undefined_points(results: Results, f: Elementwise, low: Array, high: Array) -> None:
    """A parameter that is NaN shows even over an empty range, as in SciPy."""
    (empty,) = np.nonzero(low == high)
    for x in low, np.ones_like(low):  # one NaN may be a singular point
        if not empty.size:
            return
        try:
            with np.errstate(all="ignore"):
                values = np.broadcast_to(plain(f(x[empty], empty), "a value of f"), empty.shape)
            empty = empty[np.isnan(values)]
        except Exception:  # it owes no value there
            return
    results.integral[empty], results.error[empty] = np.nan, np.inf
    results.status[empty] = Status.UNDEFINED
    results.message[empty] = "The integral is undefined: the integrand is NaN."


def _solve(f: Elementwise, low: Array, high: Array, index: Array, options: Any) -> Results:
    results = solve_many(f, (low, high), (index,), 1, options, raises_if=np.any)
    if results.integral.ndim > 1:
        raise ValueError("f must return one number for each entry of x, unless preserve_shape")
    return results


def _in_logarithms(
    solve: Callable[..., Results], log_f: Elementwise, count: int, log_atol: float
) -> Results:
    """Integrate exp(log_f - shift), and move each shift to the highest value seen until it fits."""
    shift, peak = np.zeros(count), np.full(count, -np.inf)

    def shifted(x: Array, index: Array) -> Any:
        logs = np.broadcast_to(plain(log_f(x, index), "a value of f"), x.shape)
        np.maximum.at(peak, index, np.where(np.isfinite(logs.real), logs.real, -np.inf))
        return np.exp(logs - shift[index])

    unfit = np.arange(count)
    results = solve(shifted, unfit, max_evals=LEAST_CEILING)  # only to find the peaks
    results.integral = results.integral.astype(complex)
    is_complex = False
    for _ in range(_MAX_SHIFTS):
        shift[unfit] = np.where(np.isfinite(peak[unfit]), peak[unfit], 0)
        part = solve(shifted, unfit)
        is_complex |= np.iscomplexobj(part.integral)
        for name in "integral", "error", "status", "message":
            getattr(results, name)[unfit] = getattr(part, name)
        results.nfev[unfit] += part.nfev
        unfit = unfit[peak[unfit] - shift[unfit] > _OVERFLOWS]
        if not unfit.size:
            break

    size = np.abs(results.integral)
    with np.errstate(all="ignore"):
        # A large logarithm has lost the digits that the tolerance may ask for.
        is_exact = results.error <= 16 * _EPSILON * np.abs(shift) * size
        results.error = np.log(results.error) + shift
        is_real = not is_complex and not np.any(results.integral.real < 0)
        results.integral = np.log(results.integral.real if is_real else results.integral) + shift
    is_enough = is_exact | (results.error <= log_atol)
    results.status[is_enough & (results.status == Status.ROUNDOFF)] = Status.SUCCESS
    is_lost = np.isfinite(peak) & (size < _NEAR_UNDERFLOW) & results.success
    is_lost[unfit] = True
    results.status[is_lost], results.error[is_lost] = Status.ROUNDOFF, np.inf
    results.message[is_lost] = "The integrand spans more scales than binary64 holds."
    return results


def _present(
    integral: Array, error: Array, status: Any, nfev: Array, shape: Any, dtype: np.dtype[Any]
) -> TanhSinhResult:
    status = np.broadcast_to(status, nfev.shape)
    levels = np.ceil(np.log2(np.maximum(nfev, _POINTS_AT_LEVEL_ZERO / 2) / _POINTS_AT_LEVEL_ZERO))
    fields = {
        "success": status == _CONVERGED,
        "status": status.astype(np.int32),
        "integral": integral.astype(
            np.result_type(dtype, 1j) if np.iscomplexobj(integral) else dtype
        ),
        "error": error.astype(dtype),
        "nfev": nfev.astype(np.int32),
        "maxlevel": levels.astype(np.int64),
    }
    return TanhSinhResult({name: array.reshape(shape)[()] for name, array in fields.items()})
