"""Writes a box, pentagon or hexagon as a sum of triangles and six-dimensional boxes.

With S b = (1, ..., 1), an N-point function is -sum(b[i] * (the same without propagator i)), and a
box has the further term -sum(b) * box6.
"""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ._kinematics import Array, inverse

# The share of sum(|b|) by which a hexagon's sum(b) may miss zero, for an S of some eight digits.
_FOUR_DIMENSIONAL = 1e-6
_EPSILON, _LONG_EPSILON = float(np.finfo(float).eps), float(np.finfo(np.longdouble).eps)


class Term(NamedTuple):
    keep: tuple[int, ...]  # the rows of S: three for a triangle, four for a box6
    matrix: Array
    coefficient: float
    uncertainty: float  # of the coefficient


def reduce(s: Array) -> list[Term]:
    """Return the triangles, and then the boxes."""
    level = {tuple(range(len(s))): [1.0, 0.0]}  # the rows kept: a coefficient, its uncertainty
    boxes = []
    for size in range(len(s), 3, -1):
        below: dict[tuple[int, ...], list[float]] = defaultdict(lambda: [0.0, 0.0])
        for keep, (coefficient, uncertainty) in sorted(level.items()):
            matrix = _part(s, keep)
            b, doubts = _solve(matrix, keep)
            doubts = abs(coefficient) * doubts + uncertainty * abs(b)
            for i, (share, doubt) in enumerate(zip(b.tolist(), doubts.tolist(), strict=True)):
                entry = below[keep[:i] + keep[i + 1 :]]
                entry[0] -= coefficient * share
                entry[1] += doubt
            if size == 4:
                boxes.append(Term(keep, matrix, -coefficient * float(b.sum()), float(doubts.sum())))
        level = below
    return [Term(keep, _part(s, keep), *entry) for keep, entry in sorted(level.items())] + boxes


def _part(s: Array, keep: tuple[int, ...]) -> Array:
    return s.take(keep, 0).take(keep, 1)


def _solve(s: Array, keep: tuple[int, ...]) -> tuple[Array, Array]:
    """Return b, and a bound on what rounding, or a flaw in a hexagon's S, does to each entry."""
    inverted = inverse(s, f"the part of S with the rows {list(keep)}")
    b = inverted.sum(axis=1)
    # One step of refinement in extended precision, where the platform has it.
    correction = inverted @ (1 - s @ b.astype(np.longdouble)).astype(float)
    b += correction
    residual = _LONG_EPSILON * (abs(s) @ abs(b)) + _EPSILON * (abs(s) @ abs(correction))
    doubts = len(s) * (abs(inverted) @ residual) + 2 * _EPSILON * abs(b)
    if len(s) == 6:
        defect = abs(b.sum())
        if defect > _FOUR_DIMENSIONAL * abs(b).sum() + _EPSILON * (abs(b) @ abs(s) @ abs(b)):
            raise ValueError(
                "S is not that of a hexagon with four-dimensional momenta: the solution of "
                "S b = 1 must sum to zero. Make S with cayley_matrix, and keep all its digits"
            )
        doubts += defect
    return b, doubts
