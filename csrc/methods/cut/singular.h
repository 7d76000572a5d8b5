/* The integral of s_c, the excess of f over the cut: a stratified sample of the cells in which it
 * was found, and a plain sample of the rest of the box. */
#ifndef SINGINT_SINGULAR_H
#define SINGINT_SINGULAR_H

#include "methods/cut/strata.h"
#include "sampling/sampler.h"

typedef struct singular {
    strata strata;
    cell_total *totals;    /* of the strata, per component */
    tally_estimate *rests; /* likewise */
    sampler sampler;
    int64_t rest_points;
    bool stalled; /* the latest round could not be made better than the one before */
} singular;

/* Call singular_free even if this fails. The struct must not move afterwards. */
singint_status singular_init(singular *singular, split *split, const double *units);
void singular_free(singular *singular);

double singular_integral(const singular *singular, int component);
double singular_error(const singular *singular, int component);

/* Spreads from the new seeds, refines for an error `factor` times the present one, and measures. */
singint_status singular_round(singular *singular, double factor, int component);

#endif
