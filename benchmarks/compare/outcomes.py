"""Runs trials with whichever singint is on the path, and says what became of each.

As a program, it reads pickled trials and a manner, and writes the pickled outcomes.
"""

import enum
import pickle
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TYPE_CHECKING

import singint
from tests.problems import cases

if TYPE_CHECKING:
    from .trials import Trial

MANNERS = ("compiled", "python")
FALSE_TOLERANCES = 3
THREADS = 2


class Verdict(enum.IntEnum):
    FALSE = 0  # a success far off the truth, or a convergent integral called divergent
    FAILED = 1
    RIGHT = 2


@dataclass(frozen=True)
class Outcome:
    verdict: Verdict
    status: str
    integral: complex
    error: float
    nfev: int


def judge(trial: "Trial", result: singint.Result) -> Verdict:
    exact, is_divergent = trial.case.exact, result.status is singint.Status.DIVERGENT
    if exact is None:
        return Verdict.RIGHT if is_divergent else Verdict(not result.success)
    if not result.success:
        return Verdict(not is_divergent)
    tolerances = abs(result.integral - exact) / (trial.rtol * (abs(exact) or 1))
    if tolerances <= (1 if trial.case.ndim <= 3 else 2):  # above, errors are statistical
        return Verdict.RIGHT
    return Verdict(tolerances <= FALSE_TOLERANCES)


def run(trial: "Trial", f: object) -> Outcome:
    result = singint.integrate(f, trial.case.bounds, rtol=trial.rtol, rng=trial.seed)
    verdict = judge(trial, result)
    return Outcome(verdict, result.status.name, result.integral, result.error, result.nfev)


def run_all(trials: list["Trial"], manner: str) -> list[Outcome]:
    warnings.simplefilter("ignore", singint.IntegrationWarning)
    chosen = {trial.case.id: trial.case for trial in trials}
    functions = {name: case.function for name, case in chosen.items()}
    if manner == "python":
        return [run(trial, functions[trial.case.id]) for trial in trials]
    real = [case for case in chosen.values() if cases.has_c_form(case)]
    functions |= {case.id: f for case, f in zip(real, cases.compiled(real), strict=True)}
    with ThreadPoolExecutor(THREADS) as pool:
        return list(pool.map(lambda trial: run(trial, functions[trial.case.id]), trials))


def main() -> None:
    pickle.dump(run_all(*pickle.load(sys.stdin.buffer)), sys.stdout.buffer)
