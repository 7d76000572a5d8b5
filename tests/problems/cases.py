"""Integrals with known values, as NumPy functions and as compiled ones."""

import ast
import ctypes
import json
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import special

DATA = Path(__file__).parents[1] / "data"
EXACT_TO = 1e-13  # the relative accuracy of the true values
METHODS = ["auto", "locate", "cut", "rec", "ir", "mc", "qmc", "cross"]
VARIABLES = ["x", "y", "z", "w"] + [f"x{axis}" for axis in range(4, 15)]
NUMPY_NAMES = {name: getattr(np, name) for name in np.__all__ if name.islower()}
NUMPY_NAMES["erf"] = special.erf
C_SIGNATURE = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int, ctypes.POINTER(ctypes.c_double))
C_FUNCTIONS = {"abs": "fabs", "maximum": "fmax", "minimum": "fmin"}
C_FUNCTIONS |= {"arctan": "atan", "arctan2": "atan2"}
C_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.USub: "-"}
C_OPERATORS |= {ast.Gt: ">", ast.GtE: ">=", ast.Lt: "<", ast.LtE: "<="}


def numpy_function(expr, ndim):
    """Only the project's own expressions come here, never a user's text."""
    return eval(f"lambda {', '.join(VARIABLES[:ndim])}: {expr}", dict(NUMPY_NAMES))


@dataclass(frozen=True)
class Case:
    id: str
    kind: str
    expr: str  # in NumPy's names and VARIABLES
    limits: list  # a number, "inf", "-inf", or an expression in the earlier variables
    exact: float | complex | None  # None if divergent

    @property
    def ndim(self):
        return len(self.limits)

    @property
    def is_smooth(self):
        return "smooth" in self.kind

    @property
    def function(self):
        return numpy_function(self.expr, self.ndim)

    @property
    def bounds(self):
        def limit(value, axis):
            is_formula = isinstance(value, str) and value.lstrip("-") != "inf"
            return numpy_function(value, axis) if is_formula else float(value)

        return [(limit(a, axis), limit(b, axis)) for axis, (a, b) in enumerate(self.limits)]


def load(name):
    """The cases of data/singular.json or data/reported.json."""

    def exact(value):
        if value == "divergent":
            return None
        return complex(*value) if isinstance(value, list) else value

    return [
        Case(row["id"], row["kind"], row["expr"], row["bounds"], exact(row["exact"]))
        for row in json.loads((DATA / f"{name}.json").read_text())
    ]


def c_expression(node):
    match node:
        case ast.Constant(value):
            return repr(float(value))
        case ast.Name("pi"):
            return "M_PI"
        case ast.Name(name):
            return f"x[{VARIABLES.index(name)}]"
        case ast.UnaryOp(operator, operand):
            return f"({C_OPERATORS[type(operator)]}{c_expression(operand)})"
        case ast.BinOp(left, ast.Pow(), right):
            return f"pow({c_expression(left)}, {c_expression(right)})"
        case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
            return f"({c_expression(left)} {C_OPERATORS[type(operator)]} {c_expression(right)})"
        case ast.Call(ast.Name("where"), arguments):
            return "({} ? {} : {})".format(*map(c_expression, arguments))
        case ast.Call(ast.Name(name), arguments):
            return f"{C_FUNCTIONS.get(name, name)}({', '.join(map(c_expression, arguments))})"
    raise ValueError(f"no C form for {ast.unparse(node)}")


def has_c_form(case):
    try:
        c_expression(ast.parse(case.expr, mode="eval").body)
    except (KeyError, TypeError, ValueError):
        return False
    return True


def compile_library(source, *flags):
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder) / "integrands.so"
        command = ["cc", "-O2", "-shared", "-fPIC", "-ffp-contract=off", "-x", "c", "-"]
        subprocess.run([*command, "-o", library, *flags, "-lm"], input=source.encode(), check=True)
        return ctypes.CDLL(str(library))


def compiled(cases):
    """A ctypes `double f(int n, double *x)` for each real-valued case."""
    bodies = [c_expression(ast.parse(case.expr, mode="eval").body) for case in cases]
    source = "#include <math.h>\n" + "".join(
        f"double f{i}(int n, double *x) {{ return {body}; }}\n" for i, body in enumerate(bodies)
    )
    library = compile_library(source)
    return [C_SIGNATURE((f"f{i}", library)) for i in range(len(cases))]
