"""Sweeps the cut parameter on a hexagon: the value stays put, and the cost has a broad minimum."""

import numpy as np

from singint import oneloop

# Two massless particles scatter into four through a loop of top quarks, at 800 GeV.
MOMENTA = [
    [400, 0, 0, 400],
    [400, 0, 0, -400],
    [-319, -267, 174, 14],
    [-209, 84, -180, 65],
    [-191, 174, -66, -43],
    [-81, 9, 72, -36],
]
S = oneloop.cayley_matrix([173] * 6, MOMENTA)

print(f"reference   {oneloop.hexagon(S, rtol=1e-6)}")
# The cut applies to the integrands of the terms, which here are in 1 / GeV^2.
for cut in np.geomspace(1e-6, 1e-2, 5):
    print(f"cut = {cut:.0e} {oneloop.hexagon(S, method='cut', cut=cut, rtol=0.01)}")
