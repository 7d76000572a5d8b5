"""Writes a box, pentagon or hexagon as a sum of triangles and six-dimensional boxes.

With S b = (1, ..., 1), an N-point function is -sum(b[i] * (the same without propagator i)), and a
box has the further term -sum(b) * box6.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ._kinematics import Array, inverse, singular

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
        keeps = sorted(level)
        matrices = _parts(s, keeps)
        coefficients, uncertainties = np.array([level[keep] for keep in keeps]).T[:, :, None]
        b, doubts = _solve(matrices, keeps)
        doubts = abs(coefficients) * doubts + uncertainties * abs(b)
        level = defaultdict(lambda: [0.0, 0.0])
        rows = zip(keeps, matrices, (-coefficients * b).tolist(), doubts.tolist(), strict=True)
        for keep, matrix, shares, share_doubts in rows:
            for i in range(size):
                entry = level[keep[:i] + keep[i + 1 :]]
                entry[0] += shares[i]
                entry[1] += share_doubts[i]
            if size == 4:
                boxes.append(Term(keep, matrix, math.fsum(shares), sum(share_doubts)))
    keeps = sorted(level)
    triangles = zip(keeps, _parts(s, keeps), strict=True)
    return [Term(keep, matrix, *level[keep]) for keep, matrix in triangles] + boxes


def _parts(s: Array, keeps: list[tuple[int, ...]]) -> Array:
    rows = np.array(keeps)
    return np.ascontiguousarray(s[rows[:, :, None], rows[:, None, :]])


def _solve(s: Array, keeps: list[tuple[int, ...]]) -> tuple[Array, Array]:
    """For each matrix of a stack, return b and a bound on the error of each entry."""
    inverted = inverse(s)
    if inverted is None:
        keep = next(keep for keep, part in zip(keeps, s, strict=True) if inverse(part) is None)
        raise singular(f"the part of S with the rows {list(keep)}")
    size = s.shape[-1]
    b = inverted.sum(axis=-1, keepdims=True)
    # One step of refinement in extended precision, where the platform has it.
    correction = inverted @ (1 - s @ b.astype(np.longdouble)).astype(float)
    b += correction
    residual = _LONG_EPSILON * (abs(s) @ abs(b)) + _EPSILON * (abs(s) @ abs(correction))
    doubts = size * (abs(inverted) @ residual) + 2 * _EPSILON * abs(b)
    if size == 6:
        doubts += _hexagon_defect(s[0], b[0, :, 0])
    return b[..., 0], doubts[..., 0]


def _hexagon_defect(s: Array, b: Array) -> float:
    defect = float(abs(b.sum()))
    if defect > _FOUR_DIMENSIONAL * abs(b).sum() + _EPSILON * (abs(b) @ abs(s) @ abs(b)):
        raise ValueError(
            "S is not that of a hexagon with four-dimensional momenta: the solution of "
            "S b = 1 must sum to zero. Make S with cayley_matrix, and keep all its digits"
        )
    return defect
