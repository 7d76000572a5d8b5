"""Nine digits of an integral that is infinite along a circle, which nobody pointed out."""

import numpy as np

import singint

result = singint.integrate(
    lambda x, y: abs(x * x + y * y - 0.5) ** -0.5, [(0, 1), (0, 1)], rtol=1e-9
)
exact = np.pi / 8**0.5 + 2 * np.arcsinh(2**0.5) - 2**0.5 * np.arctanh(3**-0.5)

print("The integral of |x^2 + y^2 - 1/2|^(-1/2) over the unit square")
print(f"singint  {result.integral:.12f} +- {result.error:.1e}  ({result.nfev:,} evaluations)")
print(f"exact    {exact:.12f}")
