"""Reads the numbers of other libraries, where np.asarray would drop their meaning or refuse."""

from typing import Any

import numpy as np

_PLAIN = frozenset({float, int, complex, np.float64, np.complex128})


class UnitError(TypeError):
    """A quantity has a dimension, which a plain number would lose."""


def plain(value: Any, name: str) -> Any:
    """Return `value` without masks, units and gradients, also inside lists."""
    kind = type(value)
    if kind in _PLAIN or (kind is np.ndarray and value.dtype.kind != "O"):
        return value
    if isinstance(value, list | tuple):
        return [item if type(item) in _PLAIN else plain(item, name) for item in value]
    if kind is np.ndarray:
        return plain(value.tolist(), name)
    value = _without_unit(value, name)
    if hasattr(value, "filled"):  # masked means undefined
        return (value * 1.0).filled(np.nan)
    return value.detach() if getattr(value, "requires_grad", False) else value


def _without_unit(value: Any, name: str) -> Any:
    """A ratio such as km / m is a factor. Pint converts by m_as; astropy and unyt by to_value."""
    convert = getattr(value, "m_as", None) or getattr(value, "to_value", None)
    if convert is None:
        return value
    try:
        return convert("")
    except Exception:
        unit = value.unit if hasattr(value, "unit") else value.units
        raise UnitError(
            f"{name} must be a pure number, but has the unit '{unit}'. "
            "Divide it by that unit, and put the unit on the result."
        ) from None
