/* The integrands of scalar one-loop integrals, as batch functions for singint_integrate.
 *
 * Integrate them over the unit interval or square with is_complex set. `data` points to the real
 * symmetric matrix S, of 3 by 3 or 4 by 4 doubles. They return nonzero for any other shape of
 * problem, and give an infinite value exactly on a singularity. */
#ifndef SINGINT_ONELOOP_H
#define SINGINT_ONELOOP_H

#include "singint_core.h"

#ifdef __cplusplus
extern "C" {
#endif

/* One variable. The integral is the triangle C0. */
SINGINT_API singint_batch_fn singint_oneloop_triangle;

/* Two variables. The integral is the box in six dimensions, -2 D00. */
SINGINT_API singint_batch_fn singint_oneloop_box6;

#ifdef __cplusplus
}
#endif

#endif
