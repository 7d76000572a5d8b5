"""What a formula becomes: steps in postfix order, so that a long sum needs no recursion."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .vocabulary import Operation


class Variable(NamedTuple):
    axis: int
    position: int  # in the text


class Apply(NamedTuple):
    operation: Operation
    operands: int


Number = np.float64 | np.complex128
Step = Number | Variable | Apply


@dataclass(frozen=True)
class Formula:
    """A function of numbers or arrays, one argument per variable."""

    steps: tuple[Step, ...]
    is_complex: bool

    @property
    def constant(self) -> Number | None:
        """The value, if it depends on no variable."""
        last = self.steps[-1]
        return None if isinstance(last, Variable | Apply) else last

    @property
    def variables(self) -> list[Variable]:
        return [step for step in self.steps if isinstance(step, Variable)]

    def __call__(self, *coordinates: Any) -> Any:
        stack: list[Any] = []
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, Variable):
                    stack.append(coordinates[step.axis])
                elif isinstance(step, Apply):
                    stack[-step.operands :] = [step.operation.apply(*stack[-step.operands :])]
                else:
                    stack.append(step)
        return stack[0]
