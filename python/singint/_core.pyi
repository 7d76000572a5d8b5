from collections.abc import Callable, Iterable
from typing import Any, final

import numpy as np
from numpy.typing import DTypeLike, NDArray

from ._result import Result

VERSION: str
MAX_WORKERS: int
SUCCESS_MESSAGE: str

def status_name(status: int) -> str: ...
def oneloop_integrand(matrix: NDArray[np.float64]) -> object: ...
def evaluate(
    f: object,
    x: NDArray[np.float64],
    args: Any = (),
    returns: DTypeLike | None = None,
    vectorized: bool | None = None,
) -> NDArray[Any]: ...
def evaluate_part(
    f: object,
    args: Any,
    x: NDArray[np.float64],
    returns: np.dtype[Any],
    vectorized: bool,
    arrays_only: bool,
) -> tuple[NDArray[Any] | None, Exception | None]: ...

@final
class Crew:
    is_abandoned: bool
    def enlist(self) -> None: ...

class Run:
    def __init__(
        self,
        f: object,
        bounds: object,
        method: object,
        rtol: object,
        atol: object,
        args: object,
        max_evals: object,
        points: object,
        cut: object,
        bins: object,
        vectorized: object,
        returns: object,
        rng: object,
        resolution: object,
        principal_value: object,
        horizon: object = ...,
    ) -> None: ...
    def set_hooks(
        self,
        on_progress: Callable[[Any, Any, int], bool] | None,
        observer: object,
    ) -> None: ...
    def set_workers(
        self,
        threads: int,
        spread: Callable[..., Iterable[tuple[NDArray[Any] | None, Exception | None]]] | None,
    ) -> None: ...
    @property
    def is_compiled(self) -> bool: ...
    def solve(self) -> Result: ...

@final
class ManyRun(Run):
    def vary_args(self, args: tuple[Any, ...], varies: tuple[bool, ...], count: int) -> None: ...
    def solve_all(
        self, lower: NDArray[np.float64], upper: NDArray[np.float64]
    ) -> tuple[Any, Any, Any, Any, dict[int, str], Exception | None]: ...
