"""Plots a hexagon of top quarks across the threshold for making a pair of them."""

import matplotlib.pyplot as plt
import numpy as np

from singint import oneloop

TOP_MASS = 173.0
# Two massless particles scatter into four, at an energy of 1.
MOMENTA = (
    np.array(
        [
            [160, 0, 0, 160],
            [160, 0, 0, -160],
            [-71, -26, -3, 66],
            [-77, -69, -12, 32],
            [-111, 74, -37, -74],
            [-61, 21, 52, -24],
        ]
    )
    / 320
)

threshold = 2 * TOP_MASS
offsets = np.linspace(0.07, 1, 14) ** 2  # the curve is steepest at the threshold
energies = np.concatenate([threshold - 60 * offsets[::-1], threshold + 150 * offsets])
matrices = [oneloop.cayley_matrix([TOP_MASS] * 6, energy * MOMENTA) for energy in energies]
values = np.array([oneloop.hexagon(S, rtol=1e-3).integral for S in matrices])

figure, axes = plt.subplots(layout="constrained")
axes.plot(energies, values.real, ".-", label="real part")
axes.plot(energies, values.imag, ".-", label="imaginary part")
axes.axvline(threshold, color="grey", linestyle=":", label="$2 m_t$")
axes.set(xlabel=r"$\sqrt{s}$ in GeV", ylabel="$I_6$ in GeV$^{-8}$")
axes.legend()
figure.savefig("hexagon_threshold.png", dpi=120)
print("Wrote hexagon_threshold.png")
