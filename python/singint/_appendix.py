"""The 27 rows that the test program in the SINGINT paper's appendix prints."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._integrate import integrate
from ._result import Result

_Array = NDArray[np.float64]
_MAX_EVALS = 10_000_000


def _simple1(x: _Array, y: _Array) -> _Array:
    return np.ones_like(x)


def _simple2(x: _Array, y: _Array) -> _Array:
    """Stand in for a function of which the paper gives only the integral."""
    return x + y


def _singcomp1(x: _Array, y: _Array) -> Any:
    x, y = np.abs(x), np.abs(y)
    peak = (x - 0.5) ** 2 + (y - 0.5) ** 2 + 0.01
    return 1 / (np.hypot(x, y) * x ** (1 / 5) * y ** (1 / 3) * peak)


def _singcomp2(x: _Array, y: _Array) -> Any:
    x, y = np.abs(x), np.abs(y)
    logarithms = np.log(x + y) * np.log(x) * np.log(y)
    return logarithms * np.exp(2 * x + y) / ((x + y) ** (1 / 9) * x ** (1 / 5) * y ** (1 / 7))


def _singcomp3(x: _Array, y: _Array) -> Any:
    x, y = np.abs(x), np.abs(y)
    return np.log(x) ** 2 * np.exp(x + y) * np.cos(20 * x) / (x ** (1 / 9) * y ** (2 / 3))


@dataclass(frozen=True)
class _Integral:
    name: str
    f: Callable[[_Array, _Array], Any]
    bounds: tuple[tuple[float, float], ...]
    exact: float
    atol: float  # the paper gives none; its rows show about 1 %


_UNIT, _NON_UNIT, _CENTRED = ((0, 1), (0, 1)), ((-1, 3), (-2, 2.8)), ((-1, 1), (-1, 1))
_ONE = _Integral("simple1, unit h.c.", _simple1, _UNIT, 1, 0.01)
_VOLUME = _Integral("simple1, non-unit h.c.", _simple1, _NON_UNIT, 19.2, 0.2)
_PLANE = _Integral("simple2, non-unit h.c.", _simple2, _NON_UNIT, 26.88, 0.2)
_G1 = _Integral("singcomp1, [-1, 1]^2", _singcomp1, _CENTRED, 130.55844197455502, 1.3)
_G2 = _Integral("singcomp2, [-1, 1]^2", _singcomp2, _CENTRED, -18.339547763959352, 0.18)
_G3 = _Integral("singcomp3, [-1, 1]^2", _singcomp3, _CENTRED, 16.784080872289422, 0.17)


@dataclass(frozen=True)
class Row:
    """One run of the test program, with the value and error that the paper prints for it."""

    method: str
    integral: _Integral
    cut: str | None  # as the paper writes it
    published: str

    @property
    def label(self) -> str:
        """The line above the numbers."""
        cut = f", cut = {self.cut}" if self.cut else ""
        return f"singint_{self.method}, {self.integral.name}{cut}:"

    def compute(self, seed: int | None = None) -> Result:
        """Integrate."""
        return integrate(
            self.integral.f,
            self.integral.bounds,
            method=self.method,
            rtol=0,
            atol=self.integral.atol,
            cut=float(self.cut) if self.cut else None,
            max_evals=_MAX_EVALS,
            vectorized=True,
            rng=seed,
        )


ROWS = (
    Row("ir", _ONE, None, "1 +- 1.4e-14"),
    Row("mc", _ONE, None, "1 +- 0"),
    Row("rec", _ONE, None, "1 +- 0"),
    Row("cut", _ONE, "1.5", "1 +- 1.4e-14"),
    Row("cut", _ONE, "0.5", "1 +- 6.8e-15"),
    Row("ir", _VOLUME, None, "19.2 +- 2.6e-13"),
    Row("mc", _VOLUME, None, "19.2 +- 0"),
    Row("rec", _VOLUME, None, "19.2 +- 0"),
    Row("cut", _VOLUME, "1.5", "19.2 +- 2.6e-13"),
    Row("cut", _VOLUME, "0.5", "19.2 +- 1.3e-13"),
    Row("ir", _PLANE, None, "26.88 +- 5.9e-14"),
    Row("mc", _PLANE, None, "26.88006626 +- 0.2"),
    Row("rec", _PLANE, None, "26.88 +- 5.9e-14"),
    Row("cut", _PLANE, "7.0", "26.88 +- 5.9e-14"),
    Row("cut", _PLANE, "1.0", "26.88387169 +- 0.19"),
    Row("cut", _G1, "50000", "129.2232525 +- 1.4"),
    Row("cut", _G1, "10000", "129.7198049 +- 1.4"),
    Row("cut", _G1, "2000", "130.1922621 +- 1.3"),
    Row("cut", _G2, "50", "-18.32923723 +- 0.19"),
    Row("cut", _G2, "10", "-18.33036408 +- 0.18"),
    Row("cut", _G2, "2", "-18.3208958 +- 0.16"),
    Row("cut", _G3, "50000", "16.5502603 +- 0.17"),
    Row("cut", _G3, "10000", "16.72847529 +- 0.17"),
    Row("cut", _G3, "2000", "16.79531051 +- 0.17"),
    Row("rec", _G1, None, "129.9953115 +- 1.3"),
    Row("rec", _G2, None, "-18.33534209 +- 0.18"),
    Row("rec", _G3, None, "16.7794245 +- 0.17"),
)


def print_appendix(compare: bool) -> None:
    """Compute and print each row, and with `compare` the paper's value and the true one too."""
    for row in ROWS:
        value, error = row.compute()
        print(row.label)
        print(f"{value:.10g} +- {error:.2g}   ({error / abs(value):.2g})", flush=True)
        if compare:
            print(f"    paper: {row.published}")
            print(f"    true:  {row.integral.exact:.10g}")
