"""Ranges such as `x=0:1` and `y=0:x`."""

from collections.abc import Sequence

from .parser import parse
from .program import Formula
from .tokens import NAME, FormulaError

Limit = float | Formula

_RESERVED = {"pi", "π", "inf", "infinity", "and", "or"}


def parse_ranges(texts: Sequence[str]) -> dict[str, tuple[Limit, Limit]]:
    """Each variable's limits, outermost first. A limit may use the earlier variables."""
    ranges: dict[str, tuple[Limit, Limit]] = {}
    names = [text.partition("=")[0].strip() for text in texts]
    for axis, (name, text) in enumerate(zip(names, texts, strict=True)):
        equals = text.find("=")
        if equals < 0 or not NAME.fullmatch(name):
            raise FormulaError("a range looks like x=0:1; a formula needs quotes", text, 0)
        if name.lower() in _RESERVED:
            raise FormulaError(f"{name} cannot name a variable", text, 0)
        if name in ranges:
            raise FormulaError(f"{name} already has a range", text, 0)
        colon = text.find(":")
        if text.count(":") != 1:
            place = text.rfind(":") if colon >= 0 else equals + 1
            raise FormulaError("one colon separates the limits, as in x=0:1", text, place)
        ranges[name] = (
            _limit(text, equals + 1, colon, names, axis),
            _limit(text, colon + 1, len(text), names, axis),
        )
    return ranges


def _limit(text: str, start: int, end: int, names: list[str], axis: int) -> Limit:
    # Parsed with all the variables, or a later one named `e` would pass for the constant.
    limit = parse(text, names, start, end)
    for variable in limit.variables:
        if variable.axis >= axis:
            reason = f"a limit may use only the variables before it, and not {names[variable.axis]}"
            raise FormulaError(reason, text, variable.position)
    if limit.is_complex:
        raise FormulaError("a limit must be real", text, start)
    return limit if limit.constant is None else float(limit.constant.real)
