"""Typed formulas: parsed against a closed grammar into NumPy calls, and never run as Python."""

from .parser import parse
from .program import Formula
from .ranges import parse_ranges
from .tokens import FormulaError

__all__ = ["Formula", "FormulaError", "parse", "parse_ranges"]
