"""The entry point: checks what the core cannot, runs it, and presents the result."""

from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ._bounds import warn_of_corners
from ._core import Run
from ._parallel.workers import sharing_work
from ._progress import Callback, watching
from ._result import Result, warn

Limit = SupportsFloat | Callable[..., Any]
# A type checker sees a list of pairs that mix numbers and functions as holding mere objects.
Bounds = Iterable[Limit] | Iterable[Iterable[object]]
Points = ArrayLike | Iterable[float | None] | Iterable[Iterable[float | None]]


def integrate(
    f: Any,
    bounds: Bounds,
    *,
    method: str = "auto",
    rtol: float | None = None,
    atol: float = 0,
    args: Any = (),
    max_evals: float | None = None,
    points: Points | None = None,
    cut: float | None = None,
    bins: int | None = None,
    vectorized: bool | None = None,
    returns: DTypeLike | None = None,
    rng: "int | np.random.Generator | None" = None,
    workers: Any = 1,
    progress: bool = False,
    callback: Callback | None = None,
    resolution: float | None = None,
    principal_value: bool = False,
    horizon: float | None = None,
) -> Result:
    """Integrate a function that may be singular in places nobody has located.

    Parameters
    ----------
    f : callable
        ``f(x, y, ..., *args)``, with one argument per variable in the order of `bounds`; real,
        complex or array valued. Or a compiled function, which runs without the GIL: a
        `scipy.LowLevelCallable`, a numba ``cfunc``, or a ctypes or cffi pointer.
    bounds : sequence of (low, high)
        One pair per variable, outermost first, or a bare pair. A limit may be infinite,
        reversed, or a function of all earlier variables.
    method : {"auto", "locate", "cut", "rec", "ir", "mc", "qmc", "cross"}
        "auto" chooses by looking at the integrand.
    rtol, atol : float, optional
        The run succeeds once ``error <= max(atol, rtol * abs(integral))`` for each component.
        With neither given, `rtol` is 1e-8 in 1-D, 1e-6 in 2-D, 1e-4 in 3-D, and 1e-3 above or
        for a sampling method. With both zero, the run goes as far as rounding allows.
    args : tuple, optional
        Further arguments of `f`.
    max_evals : int, optional
        A ceiling on the number of evaluations. The default is finite.
    points : array_like, optional
        Hints where something happens, one row each. NaN or None stands for any coordinate.
    cut : float, optional
        The cut parameter of "cut". By default it comes from a pilot sample.
    bins : int, optional
        The grid resolution of "cut" along each axis.
    vectorized : bool, optional
        Whether `f` takes 1-D arrays and returns values whose last axis runs over the points. By
        default arrays are tried, and checked against single points.
    returns : dtype, optional
        What a compiled `f` writes if not one real number, such as ``complex`` or ``(float, 3)``.
    rng : int or numpy.random.Generator, optional
        The seed of the sampling methods. The default is fixed, so runs repeat.
    workers : int, concurrent.futures.Executor or distributed.Client, optional
        Who evaluates `f`: a number of threads (-1 for one per core), or an executor. This never
        changes the result.
    progress : bool, optional
        Whether to show a progress bar with the current value and error.
    callback : callable, optional
        Called with a `Progress` for each new estimate. It stops the run by returning True or
        raising StopIteration.
    resolution : float, optional
        The narrowest feature that is sure to be sampled, as a share of the range, or in 1-D of
        the distance on an infinite range. By default 1/128, 1/14 on an infinite range, and 1/8
        in more dimensions. For "auto" and "locate".
    principal_value : bool, optional
        Whether to take Cauchy's principal value across simple poles, which need not be located.
        For "auto" and "locate".
    horizon : float, optional
        On an infinite range, how far from the finite limit (or from 0) to look for more of `f`
        once it has died away; 0 turns that search off. By default it covers all scales, unless `f`
        raises or grows slow out there.

    Returns
    -------
    Result
        It unpacks as ``(integral, error)``.

    Warns
    -----
    IntegrationWarning
        If the tolerance was not met. The result then holds the best value, and says why.

    Examples
    --------
    >>> value, error = integrate(lambda x, y: np.log(abs(x - y)), [(0, 1), (0, 1)])
    >>> round(value, 5)
    -1.5
    """
    warn_of_corners(bounds)
    result = solve(
        f, bounds, method, rtol, atol, args, max_evals, points, cut, bins, vectorized, returns,
        rng, workers, progress, callback, None, resolution, principal_value, horizon,
    )  # fmt: skip
    if result.status:
        warn(result.message)
    return result


def solve(
    f: Any,
    bounds: Bounds,
    method: str = "auto",
    rtol: float | None = None,
    atol: float = 0,
    args: Any = (),
    max_evals: float | None = None,
    points: Points | None = None,
    cut: float | None = None,
    bins: int | None = None,
    vectorized: bool | None = None,
    returns: DTypeLike | None = None,
    rng: "int | np.random.Generator | None" = None,
    workers: Any = 1,
    progress: bool = False,
    callback: Callback | None = None,
    observer: Any = None,
    resolution: float | None = None,
    principal_value: bool = False,
    horizon: float | None = None,
) -> Result:
    """Do what `integrate` does, but leave the warning to the caller.

    An `observer` has the methods ``see_batch(x)`` and ``see_cell(lower, upper, sampled)``.
    """
    run = Run(
        f, bounds, method, rtol, atol, args, max_evals, points, cut, bins, vectorized, returns, rng,
        resolution, principal_value, horizon,
    )  # fmt: skip
    if workers == 1 and not progress and callback is None and observer is None:
        return run.solve()  # the two contexts cost more than a smooth 1-D integral
    with sharing_work(run, workers, (f, args)), watching(progress, callback) as report:
        run.set_hooks(report, observer)
        return run.solve()
