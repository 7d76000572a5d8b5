/* A look at a box of two or three dimensions on a Chebyshev grid. Its coefficients show whether the
 * integrand is smooth, and its sum is a second opinion for DCUHRE. */
#ifndef SINGINT_AUTO_PRODUCT_GRID_H
#define SINGINT_AUTO_PRODUCT_GRID_H

#include "core/run.h"

/* Reports the estimate of each grid on which all values are finite. Unless the run
 * `needs_estimate`, a single line goes before each grid, and ends the sampling if it shows that to
 * be in vain. */
singint_status product_grid_sample(run *run, bool needs_estimate, bool *is_smooth);

#endif
