/* Sums over cells, and the error that goes with them. */
#ifndef SINGINT_TOTAL_H
#define SINGINT_TOTAL_H

#include <math.h>

#include "core/run.h"

/* Of one component. Start from all zeros. */
typedef struct cell_total {
    double integral, magnitude;
    double carry;                /* what rounding has added to the integral */
    double sigma, largest_sigma; /* of the sampled cells, which are independent */
    double bound;                /* errors that may all have one sign */
} cell_total;

/* Kahan's summation, since a smooth integrand has many cells and almost no error. */
static inline void total_add(cell_total *total, double integral, double magnitude) {
    const double term = integral - total->carry, sum = total->integral + term;
    total->carry = (sum - total->integral) - term;
    total->integral = sum;
    total->magnitude += magnitude;
}

static inline void total_add_sigma(cell_total *total, double sigma) {
    total->sigma = hypot(total->sigma, sigma);
    total->largest_sigma = fmax(total->largest_sigma, sigma);
}

double total_error(const cell_total *total);

/* An integrand that shows only zeros is searched with so many evaluations, if the budget allows. */
enum { ZERO_SEARCH_EVALS = 100000 };

/* A run looks for singularities in at most so many components, those with the worst errors. */
enum { EXAMINED_COMPONENTS = 8 };

/* Lists the components whose errors are largest beside their tolerances, the largest first, and
 * returns how many: at least one. */
int total_rank(const run *run, const double *integral, const double *error,
               int ranked[EXAMINED_COMPONENTS]);

/* The first of those. */
int total_worst(const run *run, const double *integral, const double *error);

/* Whether a component misses a relative tolerance only because it cancels to zero: to the last
 * digits if the run is at its end, else so well that going on is hopeless. */
bool total_cancels(const run *run, int component, double magnitude, bool at_end);

#endif
