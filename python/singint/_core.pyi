from collections.abc import Callable, Iterable
from typing import Any, final

import numpy as np
from numpy.typing import NDArray

VERSION: str
MAX_WORKERS: int

def status_name(status: int) -> str: ...
def read_capsule(capsule: object) -> tuple[str, int, int]: ...
def oneloop_integrand(matrix: NDArray[np.float64]) -> object: ...
def evaluate(
    f: object,
    x: NDArray[np.float64],
    args: tuple[Any, ...] = (),
    returns: np.dtype[Any] | None = None,
    vectorized: bool | None = None,
) -> NDArray[Any]: ...
def evaluate_part(
    f: object,
    args: tuple[Any, ...],
    x: NDArray[np.float64],
    returns: np.dtype[Any],
    vectorized: bool,
    arrays_only: bool,
) -> tuple[NDArray[Any] | None, Exception | None]: ...
@final
class Run:
    def __init__(
        self,
        f: object,
        bounds: object,
        args: tuple[Any, ...],
        vectorized: bool | None,
        returns: np.dtype[Any] | None,
    ) -> None: ...
    def set_goal(self, method: str, rtol: float | None, atol: float) -> None: ...
    def set_options(
        self, max_evals: object, points: object, cut: object, bins: object, rng: object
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
    def solve(self) -> tuple[Any, Any, int, str, int, str, NDArray[np.float64]]: ...
