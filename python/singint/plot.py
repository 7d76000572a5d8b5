"""Pictures of a run: the integrand, where the work went, and how the error fell.

`record` integrates and keeps what the pictures need. Each other function draws a recording.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

try:
    import matplotlib.pyplot as plt
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import AsinhNorm, LogNorm, Normalize
    from matplotlib.figure import Figure
    from matplotlib.ticker import NullFormatter
except ImportError as error:
    raise ImportError("singint.plot needs Matplotlib: pip install matplotlib") from error

from ._recording import Recording, record
from ._result import format_estimate

__all__ = ["Recording", "cells", "convergence", "evaluations", "integrand", "overview", "record"]

_CURVE_POINTS = 2000
_IMAGE_PIXELS = 400
_HISTOGRAM_BINS = 200
_SHOWN_PERCENT = (0.5, 99.5)  # of the values: a singularity must not set the scale
_PANEL_INCHES = 4.2
_SINGULAR, _SAMPLED, _RULED = "tab:red", "tab:orange", "tab:blue"


def overview(recording: Recording) -> Figure:
    """Draw every picture that applies to the run, side by side."""
    panels = [integrand, evaluations] if recording.ndim <= 2 else []
    if recording.ndim <= 2 and len(recording.cells):
        panels.append(cells)
    panels.append(convergence)
    size = (_PANEL_INCHES * max(len(panels), 1.5), _PANEL_INCHES * 0.95)
    figure, axes = plt.subplots(1, len(panels), figsize=size, squeeze=False, layout="constrained")
    for draw, ax in zip(panels, axes[0], strict=True):
        draw(recording, ax)
    result = recording.result
    estimate = format_estimate(np.ravel(result.integral)[0], np.ravel(result.error)[0])
    more = ", …" if np.size(result.integral) > 1 else ""
    figure.suptitle(f"{estimate}{more}  ({result.status}, {result.method})")
    return figure


def integrand(recording: Recording, ax: Axes | None = None) -> Axes:
    """Draw a 1-D or 2-D integrand, with the singular points that were found.

    A complex or array value is shown by its norm.
    """
    ax = _domain_axes(recording, ax, "Integrand")
    singular = recording.result.singular_points
    if recording.ndim == 1:
        _draw_curve(recording, ax)
        style: dict[str, Any] = {"linestyles": ":", "transform": ax.get_xaxis_transform()}
        marks: Any = ax.vlines(singular[:, 0], 0, 1, _SINGULAR, **style)
    else:
        _draw_image(recording, ax)
        size = 4 if len(singular) > 20 else 30
        marks = ax.scatter(singular[:, 0], singular[:, 1], s=size, color=_SINGULAR, linewidths=0)
    if len(singular):
        ax.legend([marks], ["singular points found"], loc="upper right", fontsize="small")
    return ax


def evaluations(recording: Recording, ax: Axes | None = None) -> Axes:
    """Draw where the evaluations of a 1-D or 2-D run went."""
    ax = _domain_axes(recording, ax, f"{recording.result.nfev:,} evaluations")
    points = recording.points
    if recording.ndim == 2:
        size = float(np.clip(20_000 / max(len(points), 1), 0.3, 6))
        x, y = points.T
        ax.scatter(x, y, s=size, color="black", alpha=0.5, linewidths=0, rasterized=True)
    elif len(points):
        weights = np.full(len(points), recording.result.nfev / len(points))
        ax.hist(points[:, 0], _HISTOGRAM_BINS, range=recording._view[0], weights=weights, log=True)
        ax.set_ylabel("evaluations per bin")
    return ax


def cells(recording: Recording, ax: Axes | None = None) -> Axes:
    """Draw the final cells of "rec", or the cells in which "cut" sampled the singular part."""
    if not len(recording.cells):
        raise ValueError('the run has no cells: they come from the methods "cut" and "rec"')
    ax = _domain_axes(recording, ax, f"{len(recording.cells):,} cells")
    lower, upper = recording.cells[:, 0], recording.cells[:, 1]
    left, right = lower[:, 0], upper[:, 0]
    if recording.ndim == 2:
        bottom, top = lower[:, 1], upper[:, 1]
    else:
        bottom, top = np.zeros_like(left), -np.log2((right - left) / np.ptp(recording._view[0]))
        ax.set(ylabel="halvings", ylim=(0, max(1.05 * top.max(), 1)))
    corners = np.transpose([[left, bottom], [right, bottom], [right, top], [left, top]], (2, 0, 1))
    for label, colour, chosen in (
        ("by rule", _RULED, ~recording.sampled),
        ("sampled", _SAMPLED, recording.sampled),
    ):
        if chosen.any():
            style: dict[str, Any] = {"facecolor": (colour, 0.3), "edgecolor": colour}
            ax.add_collection(
                PolyCollection(list(corners[chosen]), linewidth=0.4, label=label, **style),
                autolim=False,
            )
    ax.legend(loc="upper right", fontsize="small")
    return ax


def convergence(recording: Recording, ax: Axes | None = None, *, exact: Any = None) -> Axes:
    """Draw the stated error against evaluations, and the true error if `exact` is given."""
    ax = ax or plt.subplots(layout="constrained")[1]
    ax.set(title="Convergence", xlabel="evaluations", ylabel="absolute error")
    curves = {"stated error": [np.max(step.error) for step in recording.history]}
    if exact is not None:
        curves["true error"] = [np.max(np.abs(s.integral - exact)) for s in recording.history]
    nfev = np.array([step.nfev for step in recording.history])
    for label, curve in curves.items():
        errors = np.array(curve)
        shown = np.isfinite(errors) & (errors > 0) & (nfev > 0)
        if shown.any():
            ax.loglog(nfev[shown], errors[shown], ".-", label=label)
    if not ax.lines:
        note = f"error = {np.max(recording.result.error):g}"
        ax.text(0.5, 0.5, note, horizontalalignment="center", transform=ax.transAxes)
    else:
        _show_whole_decades(ax)
        if exact is not None:
            ax.legend(fontsize="small")
    ax.grid(alpha=0.3)
    return ax


def _show_whole_decades(ax: Axes) -> None:
    """Over a short logarithmic range, Matplotlib's labels of the minor ticks would collide."""
    low, high = np.log10(ax.get_xlim())
    ax.set_xlim(10 ** np.floor(low), 10 ** np.ceil(high))
    ax.xaxis.set_minor_formatter(NullFormatter())


def _domain_axes(recording: Recording, ax: Axes | None, title: str) -> Axes:
    if recording.ndim > 2:
        raise ValueError(f"this picture needs 1 or 2 dimensions, not {recording.ndim}")
    ax = ax or plt.subplots(layout="constrained")[1]
    ax.set(title=title, xlabel="x", xlim=recording._view[0])
    if recording.ndim == 2:
        ax.set(ylabel="y", ylim=recording._view[1], box_aspect=1)
    return ax


def _midpoints(span: tuple[float, float], count: int) -> NDArray[np.float64]:
    return span[0] + (span[1] - span[0]) * (np.arange(count) + 0.5) / count


def _shown_range(values: NDArray[np.float64]) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    if not finite.size:
        return 0, 1
    low, high = np.percentile(finite, _SHOWN_PERCENT)
    return (low, high) if low < high else (finite.min(), finite.max())


def _draw_curve(recording: Recording, ax: Axes) -> None:
    grid = _midpoints(recording._view[0], _CURVE_POINTS)
    ax.plot(grid, values := recording._heights(grid[None]))
    ax.set_ylabel("f(x)")
    low, high = _shown_range(values)
    if low < high:
        ax.set_ylim(low - 0.1 * (high - low), high + 0.1 * (high - low))


def _draw_image(recording: Recording, ax: Axes) -> None:
    x, y = np.meshgrid(*(_midpoints(span, _IMAGE_PIXELS) for span in recording._view))
    values = recording._heights(np.stack([x.ravel(), y.ravel()])).reshape(x.shape)
    extent = (*recording._view[0], *recording._view[1])
    image = ax.imshow(values, norm=_scale(values), origin="lower", extent=extent, aspect="auto")
    ax.figure.colorbar(image, cax=ax.inset_axes((1.03, 0, 0.04, 1)), format="%.3g")


def _scale(values: NDArray[np.float64]) -> Normalize:
    """Choose colours that are linear for typical values and logarithmic for large ones."""
    low, high = _shown_range(values)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    typical = float(np.median(sizes)) if sizes.size else 1.0
    if not 10 * typical < max(-low, high) < 1e4 * typical:
        return Normalize(low, high)
    return LogNorm(low, high) if low > 0 else AsinhNorm(typical, low, high)
