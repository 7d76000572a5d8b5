"""Arrays that stand for Python's integers, and so keep their arithmetic.

In int64, ``10**n`` wraps around and ``2**-n`` raises. Arrays of floats cannot index, and arrays of
objects are slow and have no ``np.exp``. So the entries stay int64 while they fit, and only the
operators between integers are left to Python. NumPy's own functions get a plain array, as they
would make one of a Python integer too.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Operator = Callable[..., Any]

_EXACT_TYPES = (np.dtype(np.int64), np.dtype(bool), np.dtype(object))
_ARITHMETIC = ("add", "sub", "mul", "truediv", "floordiv", "mod", "pow")
_BITWISE = ("lshift", "rshift", "and", "or", "xor")
_COMPARISONS = ("lt", "le", "eq", "ne", "gt", "ge")


class Integers(np.ndarray[Any, Any]):
    """It holds int64 or bool, or else objects: integers beyond int64, and floats among them."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = tuple(map(_bare, options["out"]))
        if "where" in options:
            options["where"] = _bare(options["where"])
        return getattr(ufunc, method)(*map(_for_numpy, inputs), **options)

    def __neg__(self) -> Any:
        return _apply(operator.neg, self)

    def __pos__(self) -> Any:
        return _apply(operator.pos, self)

    def __abs__(self) -> Any:
        return _apply(operator.abs, self)

    def __invert__(self) -> Any:
        return ~_bare(self) if self.dtype == bool else _apply(operator.invert, self)

    def __divmod__(self, other: Any) -> Any:
        return self // other, self % other

    def __rdivmod__(self, other: Any) -> Any:
        return other // self, other % self


def as_array(items: Any) -> NDArray[Any]:
    """Convert like np.asarray, but to `Integers` if Python's own integers are at stake."""
    array = np.asarray(items)
    if not array.size or not _holds_python_integer(items):
        return array
    if array.dtype in (np.int64, bool):
        return array.view(Integers)
    objects = np.array(items, object)  # NumPy makes uint64 of [2**63], and floats of [-1, 2**63]
    kinds = set(map(type, objects.flat))
    is_exact = kinds <= {int, bool} or (array.dtype == object and kinds <= {int, bool, float})
    return objects.view(Integers) if is_exact else array


def _holds_python_integer(items: Any) -> bool:
    if isinstance(items, list | tuple):
        return any(map(_holds_python_integer, items))
    return isinstance(items, int | range)


def _is_exact(item: Any) -> bool:
    return item.dtype in _EXACT_TYPES if isinstance(item, Integers) else isinstance(item, int)


def _bare(item: Any) -> Any:
    return item.view(np.ndarray) if isinstance(item, Integers) else item


def _for_numpy(item: Any) -> Any:
    if isinstance(item, Integers) and item.dtype == object:
        return _bare(item).astype(float)
    return _bare(item)


def _apply(operation: Operator, *operands: Any) -> Any:
    """The points of one integral lie side by side, so Python computes once for each such run."""
    if not all(map(_is_exact, operands)):
        return operation(*map(_for_numpy, operands))
    shape = np.broadcast(*(item for item in operands if isinstance(item, Integers))).shape
    flat = [_flattened(item, shape) if isinstance(item, Integers) else item for item in operands]
    arrays = [item for item in flat if isinstance(item, np.ndarray)]
    is_edge = np.zeros(arrays[0].size + 1, bool)
    is_edge[0] = is_edge[-1] = True
    for array in arrays:
        is_edge[1:-1] |= array[1:] != array[:-1]
    (edges,) = is_edge.nonzero()
    starts = edges[:-1]
    columns = [i[starts].tolist() if isinstance(i, np.ndarray) else [i] * len(starts) for i in flat]
    try:
        values = list(map(operation, *columns))
    except ZeroDivisionError:
        values = [_at_pole(operation, *numbers) for numbers in zip(*columns, strict=True)]
    if operation in (operator.add, operator.mul) and _are_conditions(operands):
        values = values if 2 in values else list(map(bool, values))  # so that a mask stays one
    packed = _packed(values) if values else np.empty(0, _empty_type(operation, operands))
    result = packed.repeat(edges[1:] - starts).reshape(shape)
    return result.view(Integers) if result.dtype in _EXACT_TYPES else result


def _flattened(item: Integers, shape: tuple[int, ...]) -> Any:
    return (_bare(item) if item.shape == shape else np.broadcast_to(item, shape)).ravel()


def _at_pole(operation: Operator, *numbers: Any) -> Any:
    """One entry must not fail the others, so it gets the infinity or NaN of floats."""
    try:
        return operation(*numbers)
    except ZeroDivisionError:
        return float(operation(*map(np.float64, numbers)))


def _are_conditions(operands: tuple[Any, ...]) -> bool:
    return all(isinstance(item, Integers) and item.dtype == bool for item in operands)


def _empty_type(operation: Operator, operands: tuple[Any, ...]) -> type:
    is_condition = operation.__name__ in _COMPARISONS or _are_conditions(operands)
    return bool if is_condition else np.int64


def _packed(values: list[Any]) -> NDArray[Any]:
    kinds = set(map(type, values))
    if complex in kinds or kinds in ({bool}, {float}):
        return np.array(values)
    try:
        return np.array(values, object if float in kinds else np.int64)
    except OverflowError:
        return np.array(values, object)


def _define(name: str) -> None:
    operation, in_place = getattr(operator, f"__{name}__"), getattr(operator, f"__i{name}__", None)

    def forward(self: Integers, other: Any) -> Any:
        return _apply(operation, self, other)

    def reflected(self: Integers, other: Any) -> Any:
        return _apply(operation, other, self)

    def augmented(self: Integers, other: Any) -> Any:
        """As for any integer, ``n += 1`` makes a new one."""
        assert in_place is not None
        return forward(self, other) if _is_exact(self) else in_place(_bare(self), other)

    setattr(Integers, f"__{name}__", forward)
    if in_place is not None:
        setattr(Integers, f"__r{name}__", reflected)
        setattr(Integers, f"__i{name}__", augmented)


for _name in (*_ARITHMETIC, *_BITWISE, *_COMPARISONS):
    _define(_name)
