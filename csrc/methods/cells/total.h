/* Sums over cells, and the error that goes with them. */
#ifndef SINGINT_TOTAL_H
#define SINGINT_TOTAL_H

#include <math.h>

#include "core/run.h"

/* Of one component. Start from all zeros. */
typedef struct cell_total {
    double integral, magnitude;
    double sigma, largest_sigma; /* of the sampled cells, which are independent */
    double bound;                /* errors that may all have one sign */
} cell_total;

static inline void total_add_sigma(cell_total *total, double sigma) {
    total->sigma = hypot(total->sigma, sigma);
    total->largest_sigma = fmax(total->largest_sigma, sigma);
}

double total_error(const cell_total *total);

/* Whether a component misses a relative tolerance only because it cancels to zero: to the last
 * digits if the run is at its end, else so well that going on is hopeless. */
bool total_cancels(const run *run, int component, double magnitude, bool at_end);

#endif
