"""Draws singular.png, the picture in the README."""

from pathlib import Path

import numpy as np

from singint import plot


def f(x, y):
    return abs(x * x + y * y - 0.5) ** -0.5 - np.log(abs(y - 0.5 - 0.3 * np.sin(7 * x)))


figure = plot.overview(plot.record(f, [(0, 1), (0, 1)], rtol=1e-8))
figure.savefig(Path(__file__).with_suffix(".png"), dpi=100)
