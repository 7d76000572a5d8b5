"""Checks the arguments that the core cannot: their types, and zeros it would take for defaults."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._integrand.foreign import plain

_INT64_MAX = 2**63 - 1


def has_length(item: Any) -> bool:
    return hasattr(item, "__len__") and getattr(item, "ndim", 1) > 0 and not isinstance(item, str)


def listed_bounds(bounds: Any) -> list[Any]:
    if isinstance(bounds, str | set | dict) or not np.iterable(bounds):
        raise TypeError(f"bounds must be one (low, high) per variable, not {bounds!r:.80}")
    return list(bounds)


def real_number(value: Any, name: str) -> float:
    number = plain(value, name)
    if not isinstance(number, str | bytes) and not np.iscomplexobj(number):
        try:
            return float(number)
        except TypeError:
            pass
    raise TypeError(f"{name} must be a real number, not {value!r:.80}")


def real_columns(values: Sequence[Any], count: int, name: str) -> NDArray[np.float64]:
    """Each value is one number, or `count` of them."""
    columns = np.empty((count, len(values)))
    for k, value in enumerate(values):
        if not isinstance(value, np.ndarray):
            value = real_number(value, name)
        elif value.dtype.kind not in "biufO":
            raise TypeError(f"{name} must hold real numbers, not {value.dtype}")
        columns[:, k] = value
    return columns


def positive_count(value: Any, name: str) -> int:
    """Read a count, which may be written as 1e6 or as infinity."""
    number = real_number(value, name)
    if not number >= 1 or (math.isfinite(number) and not number.is_integer()):
        raise ValueError(f"{name} must be a positive whole number, not {value!r}")
    return _INT64_MAX if number >= _INT64_MAX else int(value)


def cut_parameter(value: Any) -> float:
    cut = real_number(value, "cut")
    if not cut > 0:
        raise ValueError(f"cut must be positive, not {value!r}")
    return cut


def resolution(value: Any) -> float:
    share = real_number(value, "resolution")
    if not 0 < share <= 1:
        raise ValueError(f"resolution must be a share above 0 and at most 1, not {value!r}")
    return share


def flag(value: Any, name: str) -> bool:
    if not isinstance(value, numbers.Integral | np.bool_) or value not in (0, 1):
        raise TypeError(f"{name} must be True or False, not {value!r:.80}")
    return bool(value)


def hint_rows(points: Any, ndim: int) -> NDArray[np.float64]:
    expected = "numbers" if ndim == 1 else f"rows of {ndim} coordinates"
    try:
        rows = np.array(_listed(points), float, order="C")
    except (TypeError, ValueError) as error:
        raise ValueError(f"points must be a sequence of {expected}: {error}") from None
    is_flat = rows.ndim == 1 and (ndim == 1 or rows.size in (0, ndim))
    if not is_flat and rows.shape[1:] != (ndim,):
        raise ValueError(f"points must be a sequence of {expected}, but has the shape {rows.shape}")
    return rows.reshape(-1, ndim)


def seed(rng: Any) -> int:
    if isinstance(rng, numbers.Integral) and 0 <= int(rng) < 2**64:
        return int(rng)
    try:
        generator = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        expected = "a non-negative integer or a numpy.random.Generator"
        raise type(error)(f"rng must be {expected}, not {rng!r:.80}") from None
    return int(generator.integers(2**64, dtype=np.uint64))


def value_type(returns: Any) -> np.dtype[Any]:
    dtype: np.dtype[Any] = np.dtype(returns)
    if dtype.base not in (np.float64, np.complex128):
        raise TypeError(f"returns must be float, complex or (either, shape), not {returns!r}")
    return dtype


def _listed(points: Any) -> list[Any]:
    return list(points) if np.iterable(points) else [points]
