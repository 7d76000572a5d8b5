/* The first look at an integrand: a Chebyshev grid up to three dimensions, and straight lines
 * across the box above. */
#ifndef SINGINT_AUTO_PROBE_H
#define SINGINT_AUTO_PROBE_H

#include "core/run.h"
#include "methods/auto/traits.h"

/* A grid reports its estimate to the run. */
singint_status probe_integrand(run *run, traits *traits);

#endif
