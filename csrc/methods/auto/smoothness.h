/* A test of smoothness for many dimensions, from high differences along chords: straight lines
 * across the box. */
#ifndef SINGINT_AUTO_SMOOTHNESS_H
#define SINGINT_AUTO_SMOOTHNESS_H

#include "core/run.h"
#include "methods/auto/traits.h"

/* The most evaluations that smoothness_measure spends. */
int64_t smoothness_cost(int ndim);

/* Fills in whether a rule suits, any spike, and what the absolute tolerance adds to `rtol`. */
singint_status smoothness_measure(run *run, traits *traits);

#endif
