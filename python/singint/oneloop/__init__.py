"""Scalar one-loop integrals with massive propagators, up to the hexagon.

Each is reduced to triangles and six-dimensional boxes, which are integrated as black boxes, after
T. Binoth, G. Heinrich and N. Kauer, Nucl. Phys. B654 (2003) 277.

Every integral takes the matrix ``S`` of `cayley_matrix`, and as keywords these options of
`singint.integrate`: ``method``, ``rtol``, ``atol``, ``max_evals``, ``cut``, ``bins``, ``rng``,
``workers``, ``progress`` and ``callback``. The tolerance and the budget apply to the whole sum.
`triangle` and `box6` also take ``points``.
"""

from typing import Any

from numpy.typing import ArrayLike

from .._result import Result, warn
from ._kinematics import cayley_matrix, checked_matrix
from ._reduction import reduce
from ._sum import integrate_sum, integrate_term

__all__ = ["box", "box6", "cayley_matrix", "hexagon", "pentagon", "triangle"]


def triangle(S: ArrayLike, **options: Any) -> Result:
    """The three-point function C0 of a 3 by 3 matrix."""
    return _warned(integrate_term(checked_matrix(S, 3), options))


def box6(S: ArrayLike, **options: Any) -> Result:
    """The four-point function in six dimensions, -2 D00, of a 4 by 4 matrix."""
    return _warned(integrate_term(checked_matrix(S, 4), options))


def box(S: ArrayLike, **options: Any) -> Result:
    """The four-point function D0 of a 4 by 4 matrix: 4 triangles and a `box6`."""
    return _warned(integrate_sum(reduce(checked_matrix(S, 4)), **options))


def pentagon(S: ArrayLike, **options: Any) -> Result:
    """The five-point function E0 of a 5 by 5 matrix: 10 triangles and 5 of `box6`."""
    return _warned(integrate_sum(reduce(checked_matrix(S, 5)), **options))


def hexagon(S: ArrayLike, **options: Any) -> Result:
    """The six-point function F0 of a 6 by 6 matrix: 20 triangles and 15 of `box6`."""
    return _warned(integrate_sum(reduce(checked_matrix(S, 6)), **options))


def _warned(result: Result) -> Result:
    if not result.success:
        warn(result.message)
    return result
