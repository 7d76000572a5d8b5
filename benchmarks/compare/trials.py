"""The integrals that two builds are compared on, each with a tolerance."""

import inspect
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from tests.problems import (
    cases,
    derivatives,
    families,
    low_rank_families,
    many_dimensions,
    mixed_derivatives,
    traps,
)
from tests.problems.cases import Case

from ..honesty import KINDS, RTOLS

# Members of a family in so many dimensions, as a share of those in one. Their costs then match.
SHARES = {1: 1, 2: 0.4, 3: 0.05}
SAMPLED_SHARE = 0.1
DERIVATIVES_PER_MEMBER = 15


@dataclass(frozen=True)
class Trial:
    case: Case
    rtol: float
    seed: int = 0

    @property
    def name(self) -> str:
        return f"{self.case.id} at {self.rtol:g}"


def seeds(first: int, count: float) -> range:
    return range(first, first + max(1, round(count)))


def of_families(members: int, first: int) -> Iterator[Trial]:
    for module in KINDS.values():
        for name in families.names_in(module):
            ndim = int(name[0])
            for seed in seeds(first, members * SHARES[ndim]):
                case = families.draw(name, seed)
                yield from (Trial(case, rtol) for rtol in RTOLS[ndim])


def formula_of(function: Callable[..., object]) -> str:
    return inspect.getsource(function).partition("return ")[2].strip()


def of_derivatives(members: int, first: int) -> Iterator[Trial]:
    for seed in seeds(first, members * DERIVATIVES_PER_MEMBER):
        drawn = derivatives.draw(seed)
        expr, limits = formula_of(drawn.function), [[0, drawn.upper]]
        yield Trial(Case(f"derivative-{seed}", "derivative", expr, limits, drawn.exact), 1e-8)
    for seed in seeds(first, members * 2):
        mixed = mixed_derivatives.draw(seed)
        expr = formula_of(mixed.function)
        yield Trial(Case(f"mixed-{seed}", "derivative", expr, mixed.bounds, mixed.exact), 1e-6)


def of_many_dimensions(members: int, first: int) -> Iterator[Trial]:
    for seed in seeds(first, members * SAMPLED_SHARE):
        for kind in many_dimensions.FAMILIES:
            yield Trial(many_dimensions.member(kind, 4 + 2 * (seed % 3), seed), 1e-3, seed)
        for kind in low_rank_families.FAMILIES:
            yield Trial(low_rank_families.member(kind, seed), 1e-5, seed)


def of_traps(members: int, first: int) -> Iterator[Trial]:
    yield from (Trial(trap, trap.rtol) for kind in traps.kinds() for trap in traps.load(kind))
    for case in cases.load("singular") + cases.load("reported"):
        yield Trial(case, 1e-6 if case.ndim <= 3 else 1e-3)


SUITES = {
    "families": of_families,
    "derivatives": of_derivatives,
    "many-dimensions": of_many_dimensions,
    "traps": of_traps,
}
