"""Integrates terms that cancel, to a tolerance on their sum.

A cheap pilot gives the size of the sum. Each round then shares the allowed error among the terms,
and integrates those that exceed their share; one round is usually enough. What a term is asked for
never depends on the workers, so neither does the result.
"""

import cmath
import contextlib
import math
from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _options
from .._core import oneloop_integrand
from .._integrate import solve
from .._parallel.workers import Pool, open_pool, thread_count
from .._progress import Callback, watching
from .._result import Result, Status
from ._kinematics import Array, count_thresholds
from ._reduction import Term

_SAMPLING_METHODS = ("cut", "rec", "mc", "qmc")
_DEFAULT_RTOL, _DEFAULT_SAMPLING_RTOL = 1e-6, 1e-3  # as for any integral in two dimensions

# By the size of a term's matrix: DCUHRE's least budget, the pilot's, and the relative cost.
_LEAST_EVALS = {3: 63, 4: 195}
_PILOT_EVALS = {3: 350, 4: 1100}
_COST = {3: 0.02, 4: 1.0}
# The pilot's terms are singular, so its sum is off by about this share of their stated errors.
_PILOT_SCATTER = 0.1
# The sum may yet shrink a little once it is known better.
_MARGIN = 0.9
# Sampling to an error this much looser costs a few percent, and shows the size of the sum.
_REHEARSAL_SLACK = 5
_MAX_ROUNDS = 6
_LEAST_ALLOTMENT = 600  # every method accepts this budget
# Under max_evals, this many terms run at once, and later ones inherit what they leave. A term that
# runs out is all but lost unless it samples, so it may borrow from the later ones.
_WAVE = 4
_CLAIM = {3: 0.2, 4: 1.0}
_LENDERS_KEEP = 1 / 3

_ADVICE = {
    Status.SUCCESS: "The tolerance was met.",
    Status.BUDGET: "The budget of evaluations ran out before the tolerance was met. Raise "
    "max_evals or loosen the tolerance.",
    Status.ROUNDOFF: "Roundoff in terms that cancel bars the tolerance. Loosen it, or give atol.",
    Status.STOPPED: "The run was stopped on request before it finished.",
}


def integrate_term(matrix: Array, options: dict[str, Any]) -> Result:
    for name in options.keys() & {"args", "vectorized", "returns", "on_cell"}:
        raise TypeError(f"a one-loop integral does not take the option {name!r}")
    bounds = [(0.0, 1.0)] * (len(matrix) - 2)
    return solve(oneloop_integrand(matrix), bounds, returns=complex, **options)


def integrate_sum(
    terms: list[Term],
    *,
    method: str = "auto",
    rtol: float | None = None,
    atol: float = 0,
    max_evals: float | None = None,
    cut: float | None = None,
    bins: int | None = None,
    rng: "int | np.random.Generator | None" = None,
    workers: Any = 1,
    progress: bool = False,
    callback: Callback | None = None,
) -> Result:
    atol = _options.real_number(atol, "atol")
    if rtol is None:
        rtol = (
            0 if atol else _DEFAULT_SAMPLING_RTOL if method in _SAMPLING_METHODS else _DEFAULT_RTOL
        )
    rtol = _options.real_number(rtol, "rtol")
    options = {"method": method, "cut": cut, "bins": bins}
    _check_options(options | {"rtol": rtol, "atol": atol})
    budget = math.inf if max_evals is None else _options.positive_count(max_evals, "max_evals")
    seed = 0 if rng is None else _options.seed(rng)
    with contextlib.ExitStack() as stack:
        pool = None if thread_count(workers) == 1 else stack.enter_context(open_pool(workers))
        report = stack.enter_context(watching(progress, callback))
        return _Sum(terms, options, rtol, atol, budget, seed, pool, report).integrate()


def _check_options(options: dict[str, Any]) -> None:
    """Let the core judge them, on a box without volume."""
    unit = np.eye(4)
    solve(oneloop_integrand(unit), [(0, 0), (0, 0)], returns=complex, **options)


@dataclass
class _Part:
    term: Term
    result: Result
    is_pilot: bool = True

    @property
    def size(self) -> int:
        return len(self.term.keep)

    @property
    def value(self) -> complex:
        return complex(self.term.coefficient * self.result.integral)

    @property
    def error(self) -> float:
        return float(abs(self.term.coefficient) * self.result.error)

    @property
    def has_failed(self) -> bool:
        return not (self.is_pilot or self.result.success)

    @property
    def likely_cost(self) -> float:
        return _COST[self.size] * (1 + count_thresholds(self.term.matrix))

    @property
    def weight(self) -> float:
        """Its claim on the allowed error: this spends least if cost goes as 1 / error."""
        return math.sqrt(_COST[self.size] * abs(self.value))


class _Stopped(Exception):
    pass


@dataclass
class _Sum:
    terms: list[Term]
    options: dict[str, Any]
    rtol: float
    atol: float
    budget: float
    seed: int
    pool: Pool | None
    report: Callable[[Any, Any, int], bool] | None

    def __post_init__(self) -> None:
        self.samples = self.options["method"] in _SAMPLING_METHODS
        self.parts: list[_Part] = []
        self.nfev = 0

    def integrate(self) -> Result:
        try:
            self.run_pilot()
            if self.samples:
                size = max(abs(self.value()), self.scatter())
                self.run_round(_REHEARSAL_SLACK * self.tolerance(size))
            else:
                self.run_round(self.tolerance(self.cautious_size()))
            for _ in range(_MAX_ROUNDS):
                if self.converged() or not self.run_round(self.tolerance(abs(self.value()))):
                    break
        except _Stopped:
            return self.result(Status.STOPPED)
        return self.result(self.status())

    def value(self) -> complex:
        return sum((part.value for part in self.parts), 0j)

    def rounding(self) -> float:
        return sum(part.term.uncertainty * abs(part.result.integral) for part in self.parts)

    def combined(self, errors: list[float]) -> float:
        """Each sampled term has a seed of its own, so their errors are independent."""
        return math.hypot(*errors) if self.samples else sum(errors)

    def error(self) -> float:
        pilots = sum(part.error for part in self.parts if part.is_pilot)
        others = self.combined([part.error for part in self.parts if not part.is_pilot])
        return pilots + others + self.rounding()

    def tolerance(self, size: float) -> float:
        return max(self.atol, self.rtol * size)

    def converged(self) -> bool:
        return self.error() <= self.tolerance(abs(self.value()))

    def scatter(self) -> float:
        return _PILOT_SCATTER * math.hypot(*(part.error for part in self.parts))

    def cautious_size(self) -> float:
        """Too small a guess costs a little more accuracy; too large a one, a second round."""
        size = abs(self.value())
        return size * size / (size + self.scatter()) if size else 0

    def run_pilot(self) -> None:
        least = sum(_LEAST_EVALS[len(term.keep)] for term in self.terms)
        if self.budget < least:
            raise ValueError(
                f"max_evals is {self.budget}, but this integral needs at least {least}"
            )
        full = sum(_PILOT_EVALS[len(term.keep)] for term in self.terms)
        share = min(1, (self.budget - least) / (4 * full))
        for term in self.terms:
            floor, ceiling = _LEAST_EVALS[len(term.keep)], _PILOT_EVALS[len(term.keep)]
            options = {"method": "ir", "max_evals": floor + int(share * (ceiling - floor))}
            self.parts.append(_Part(term, integrate_term(term.matrix, options | {"rtol": 1e-4})))
            self.nfev += self.parts[-1].result.nfev
        self.publish()

    def run_round(self, tolerance: float) -> bool:
        """Integrate the terms that exceed their share. Return whether there were any."""
        pending = self.shares(max(_MARGIN * tolerance - self.rounding(), self.rounding()))
        before = self.nfev
        while pending:
            wave = pending if self.budget == math.inf else pending[:_WAVE]
            pending = pending[len(wave) :]
            self.run_wave(wave, sum(_CLAIM[part.size] for part, _ in pending))
        return self.nfev > before

    def shares(self, allowed: float) -> list[tuple[_Part, float]]:
        """The terms to integrate, each with its error. The others leave what they do not need."""
        power = 2 if self.samples else 1
        settled = [part for part in self.parts if part.has_failed or not part.term.coefficient]
        while True:
            others = [part for part in self.parts if all(part is not done for done in settled)]
            used = self.combined([part.error for part in settled]) / allowed
            # Once failed terms have taken it all, the others need be no better than they are.
            left = allowed * ((1 - used**power) ** (1 / power) if used < 1 else used)
            unit = left / (self.combined([part.weight for part in others]) or 1)
            enough = [p for p in others if not p.is_pilot and p.error <= unit * p.weight]
            if not enough:
                return [(part, unit * part.weight) for part in others]
            settled += enough

    def run_wave(self, wave: list[tuple[_Part, float]], later_cost: float) -> None:
        claims = sum(_CLAIM[part.size] for part, _ in wave)
        claims += later_cost * (1 if self.samples else _LENDERS_KEEP)
        jobs = []
        for part, error in wave:
            self.seed = (self.seed * 6364136223846793005 + 1442695040888963407) % 2**64  # Knuth's
            options = self.options | {"atol": error / abs(part.term.coefficient), "rng": self.seed}
            if self.budget < math.inf:
                options["max_evals"] = int((self.budget - self.nfev) * _CLAIM[part.size] / claims)
            if options.get("max_evals", math.inf) > max(part.result.nfev, _LEAST_ALLOTMENT):
                jobs.append((part, options))
        with contextlib.closing(self.outcomes(jobs)) as outcomes:
            for (part, _), result in zip(jobs, outcomes, strict=True):
                self.nfev += result.nfev
                if not cmath.isfinite(result.integral):
                    result.integral = part.result.integral
                if result.status is Status.BUDGET and not result.error < part.result.error:
                    result.integral, result.error = part.result
                part.result, part.is_pilot = result, False
                self.publish()

    def outcomes(self, jobs: list[tuple[_Part, dict[str, Any]]]) -> Generator[Result, None, None]:
        if self.pool is None:
            yield from (integrate_term(part.term.matrix, options) for part, options in jobs)
            return
        # The terms that are likely to be dearest go first, so that the workers end together.
        order = sorted(range(len(jobs)), key=lambda i: jobs[i][0].likely_cost, reverse=True)
        futures = {}
        try:
            for i in order:
                futures[i] = self.pool.submit(integrate_term, jobs[i][0].term.matrix, jobs[i][1])
            yield from (futures[i].result() for i in range(len(jobs)))
        finally:
            for future in futures.values():
                future.cancel()

    def publish(self) -> None:
        if self.report and self.report(self.value(), self.error(), self.nfev):
            raise _Stopped

    def worst_failure(self) -> _Part | None:
        failed = [part for part in self.parts if part.has_failed]
        return max(failed, key=lambda part: part.error, default=None)

    def status(self) -> Status:
        if self.converged():
            return Status.SUCCESS
        if failure := self.worst_failure():
            return failure.result.status
        return Status.ROUNDOFF if self.error() <= 3 * self.rounding() else Status.BUDGET

    def result(self, status: Status) -> Result:
        message = _ADVICE.get(status, "")
        failure = self.worst_failure()
        if failure and failure.result.status is status and status is not Status.BUDGET:
            name = "triangle" if failure.size == 3 else "box6"
            message = (
                f"In the {name} of the rows {list(failure.term.keep)}: {failure.result.message}"
            )
        method = max(self.parts, key=lambda part: part.result.nfev).result.method
        return Result(
            self.value(), self.error(), status, message, self.nfev, method, np.empty((0, 2))
        )
