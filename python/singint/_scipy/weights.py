"""The weights of quad. As a rule, singint integrates the product of weight and integrand.

Many cycles of a wave go to Filon's method. Where rounding defeats the product, as for a power near
-1, the ends of the range get a rule that has the weight built in.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._core import evaluate
from .._options import hint_rows, real_number
from .._result import Result, Status
from .conventions import LEAST_CEILING, Options, judged, real_integrand, solve_real, total
from .filon import Filon
from .moments import End

WAVES = ("cos", "sin")
_POWERS = ("alg", "alg-loga", "alg-logb", "alg-log")

_FEW_CYCLES = 16  # they cost about as much as the panels of Filon's method
_LOW_FREQUENCY = 10  # up to here, an infinite range gets the finer search of an ordinary run
_FILON_EVALS = 200_000
_FILON_EVALS_TO_INFINITY = 5_000  # there an ordinary run is cheap too, at any frequency
_SHORT_RESOLUTION = 1 / 16  # for a stretch of a few cycles
_STRONG_POWER = -0.9  # below it, over 2 % of the weight lies within the rounding of an end at 1
_NEARLY_DIVERGENT = -0.99  # samples cannot tell such a power from -1
_END_SHARE = 1 / 32  # of the range. The nodes of an end are then closer than an ordinary run's.
_NOWHERE = np.empty((0, 1))
_ROUGH_END = (
    "Roundoff bars the tolerance: the integrand is not smooth where the weight is singular."
)
_CANCELS = "Roundoff bars the tolerance: the parts of the range cancel. Give epsabs."


def weighted(func: Any, a: Any, b: Any, args: Any, weight: str, wvar: Any, run: Options) -> Result:
    """`run` holds the options of `solve`."""
    a, b = real_number(a, "a limit"), real_number(b, "a limit")
    low, high = (b, a) if b < a else (a, b)
    problem = _Problem(func, low, high, args, weight, _checked(weight, wvar, low, high), run)
    if weight == "cauchy":
        attempts = iter([problem.by_singint()])
    else:
        attempts = _for_waves(problem) if weight in WAVES else _for_powers(problem)
    results = []
    for result in attempts:
        results.append(result)
        if result.success:
            break
    best = results[-1] if results[-1].success else min(results, key=_shortfall)
    best.nfev = sum(result.nfev for result in results)
    best.integral = -best.integral if b < a else best.integral
    return best


def _shortfall(result: Result) -> tuple[bool, float, bool]:
    return not result.message, result.error, result.status is not Status.DIVERGENT


def _checked(weight: str, wvar: Any, low: float, high: float) -> Any:
    if weight not in (*WAVES, *_POWERS, "cauchy"):
        raise ValueError(f"weight must be one of {', '.join((*WAVES, *_POWERS))} or cauchy")
    if weight not in _POWERS:
        number = real_number(wvar, "wvar")
        if weight == "cauchy" and number in (low, high):
            raise ValueError("with the weight cauchy, wvar must not be a limit")
        if weight in WAVES and not math.isfinite(number):
            raise ValueError(f"the frequency wvar must be finite, not {number}")
        if math.isnan(number):
            raise ValueError("the pole wvar must not be NaN")
        return number
    alpha, beta = (real_number(power, "a power in wvar") for power in wvar)
    if not (-1 < alpha < math.inf and -1 < beta < math.inf):
        raise ValueError(f"the powers in wvar must be finite and greater than -1, not {wvar}")
    if math.isinf(low) or math.isinf(high):
        raise ValueError(f"the weight {weight} needs finite limits")
    return alpha, beta


@dataclass
class _Problem:
    func: Any
    low: float
    high: float
    args: Any
    weight: str
    wvar: Any
    run: Options

    def factor(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        if self.weight in WAVES:
            factor = (np.cos if self.weight == "cos" else np.sin)(self.wvar * x)
        elif self.weight == "cauchy":
            factor = 1 / (x - self.wvar)
        else:
            factor = self.factor_of_end(0, x) * self.factor_of_end(1, x)
        return np.asarray(factor)

    def factor_of_end(self, side: int, x: NDArray[np.float64]) -> NDArray[np.float64]:
        distance = self.high - x if side else x - self.low
        power = distance ** self.wvar[side]
        return np.asarray(power * np.log(distance) if self.has_logarithm(side) else power)

    def has_logarithm(self, side: int) -> bool:
        return self.weight in ("alg-log", "alg-logb" if side else "alg-loga")

    @property
    def cycles(self) -> float:
        return float(abs(self.wvar) * (self.high - self.low) / math.tau) if self.wvar else 0.0

    @property
    def hints(self) -> NDArray[np.float64]:
        return hint_rows(() if self.run.get("points") is None else self.run["points"], 1).ravel()

    def values(self, x: NDArray[np.float64]) -> NDArray[np.float64]:
        integrand = real_integrand(self.func, [(self.low, self.high)], self.hints)
        return evaluate(integrand, x[None], self.args, None, self.run.get("vectorized"))

    def by_singint(self, part: Sequence[float] | None = None, **changes: Any) -> Result:
        options, bounds = self.run | changes, [part or (self.low, self.high)]
        if self.weight == "cauchy":
            options |= {"principal_value": True, "points": [*self.hints, self.wvar]}
        return solve_real(self.func, bounds, self.args, options, self.factor)


def _for_powers(problem: _Problem) -> Iterator[Result]:
    is_strong = min(problem.wvar) < _STRONG_POWER
    if not is_strong:
        product = problem.by_singint()
        yield product
        if min(problem.wvar) >= 0 or product.status is not Status.ROUNDOFF:
            return
    first = _by_moments(problem)
    yield first
    if first.message == _CANCELS:
        yield _by_moments(_with_known_size(problem, first))
    if is_strong:
        product = problem.by_singint()
        if product.status is Status.DIVERGENT and min(problem.wvar) >= _NEARLY_DIVERGENT:
            first.error = math.inf
        yield product


def _with_known_size(problem: _Problem, first: Result) -> _Problem:
    """The parts cancel, and now we know how far."""
    atol = max(problem.run["atol"], problem.run["rtol"] * abs(first.integral))
    return replace(problem, run=problem.run | {"atol": atol, "rtol": 0.0})


def _for_waves(problem: _Problem) -> Iterator[Result]:
    if problem.weight == "sin" and problem.wvar == 0:
        yield problem.by_singint((0.0, 0.0))
    elif problem.cycles <= _FEW_CYCLES:
        yield problem.by_singint()
    elif math.isinf(problem.cycles) and abs(problem.wvar) <= _LOW_FREQUENCY:
        direct = problem.by_singint()
        yield direct
        if direct.status is Status.BUDGET:
            yield _by_filon(problem)
    else:
        first = _by_filon(problem)
        yield first
        if math.isfinite(first.error):
            yield _by_filon(_with_known_size(problem, first))
        else:
            yield problem.by_singint()


def _by_filon(problem: _Problem) -> Result:
    run, is_infinite = problem.run, math.isinf(problem.high - problem.low)
    patience = _FILON_EVALS_TO_INFINITY if is_infinite else _FILON_EVALS
    filon = Filon(problem.values, problem.wvar, patience, run["max_evals"] or math.inf)
    try:
        with np.errstate(all="ignore"):
            outcome = filon.integrate(
                problem.low, problem.high, problem.hints, run["rtol"] / 2, run["atol"] / 2
            )
    except Exception:
        if not is_infinite:
            raise
        outcome = None  # an ordinary run tells whether f fails only where it has died out
    if outcome is None:
        return _no_result(filon.nfev)
    value = outcome.integral.real if problem.weight == "cos" else outcome.integral.imag
    share = {"atol": run["atol"] / (2 * len(outcome.left_over)), "rtol": run["rtol"] / 2}
    share |= {"points": np.r_[problem.hints, outcome.spikes], "resolution": _SHORT_RESOLUTION}
    parts = [problem.by_singint(part, **share) for part in outcome.left_over]
    panels = Result(value, outcome.error, Status.SUCCESS, "", filon.nfev, "filon", _NOWHERE)
    return _joined([*parts, panels], run)


def _by_moments(problem: _Problem) -> Result:
    """A rule with the weight built in takes each singular end, and the product is run between."""
    run, limits, parts = problem.run, [problem.low, problem.high], []
    for side in 0, 1:
        if problem.wvar[side] < 0:
            limits[side], part = _at_end(problem, side)
            parts.append(part)
    left = run["max_evals"] and max(run["max_evals"] - total(parts).nfev, LEAST_CEILING)
    middle = problem.by_singint(limits, rtol=run["rtol"] / 2, atol=run["atol"] / 2, max_evals=left)
    return _joined([middle, *parts], run)


def _at_end(problem: _Problem, side: int) -> tuple[float, Result]:
    """Return where the piece at an end meets the rest of the range, and its integral."""
    run, power = problem.run, problem.wvar[side]
    place = problem.high if side else problem.low
    distances = (problem.hints - place) * (-1 if side else 1)
    width = min([_END_SHARE * (problem.high - problem.low), *distances[distances > 0] / 2])

    def rest(x: NDArray[np.float64]) -> NDArray[np.float64]:
        return problem.values(x).reshape(x.shape) * problem.factor_of_end(1 - side, x)

    end = End(rest, place, power, problem.has_logarithm(side), run["rtol"] / 4, run["atol"] / 4)
    with np.errstate(all="ignore"):
        piece = end.integrate(-width if side else width, (run["max_evals"] or math.inf) / 4)
    if piece is None or not (end.accepts(piece) or power < _STRONG_POWER):  # left to the product
        return place, Result(0.0, 0.0, Status.SUCCESS, "", end.nfev, "moments", _NOWHERE)
    status, message = (Status.SUCCESS, "") if end.accepts(piece) else (Status.ROUNDOFF, _ROUGH_END)
    result = Result(piece.integral, piece.error, status, message, end.nfev, "moments", _NOWHERE)
    return piece.cut, result


def _joined(parts: list[Result], run: Options) -> Result:
    result = total(parts)
    if all(part.status in (Status.SUCCESS, Status.ROUNDOFF) for part in parts):
        cause = result.message if result.status else _CANCELS
        # A part may cancel to zero without harm to the sum.
        result.status, result.message = Status.SUCCESS, "The tolerance was met."
        return judged(result, run, cause)
    return result


def _no_result(nfev: int) -> Result:
    """It has no message, so that any other result is preferred to it."""
    return Result(math.nan, math.inf, Status.ROUNDOFF, "", nfev, "", _NOWHERE)
