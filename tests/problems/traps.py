"""The integrals of data/traps.toml, each of which leads a method into one particular difficulty."""

import re
import tomllib
from dataclasses import dataclass

from tests.problems.cases import DATA, Case


@dataclass(frozen=True)
class Trap(Case):
    rtol: float  # at which the difficulty arises
    mechanism: str  # that meets it


def expand(expr, parts):
    """The expression on one line, with each named part written out."""
    for name, part in reversed(parts.items()):
        expr = re.sub(rf"\b{name}\b", f"({part})", expr)
    return " ".join(expr.split())


def kinds():
    return list(tomllib.loads((DATA / "traps.toml").read_text()))


def load(kind):
    def trap(row):
        expr = expand(row["expr"], row.get("let", {}))
        return Trap(
            row["id"], kind, expr, row["limits"], row["exact"], row["rtol"], row["mechanism"]
        )

    return [trap(row) for row in tomllib.loads((DATA / "traps.toml").read_text())[kind]]
