#include "methods/cells/total.h"

/* A 99 % interval. We promise 95 %; skewed sums and stopping when it looks good cost the rest. */
static const double SIGMAS = 2.6;
/* Where one cell dominates, its few replicates and its skew leave the sum far from normal. */
static const double LARGEST_SIGMAS = 2;
/* Zero within this share of the integral of |f|, after this many evaluations, counts as zero. */
static const double CANCELLATION = 1e-3;
static const int64_t PATIENCE = 1000000;

double total_error(const cell_total *total) {
    return SIGMAS * total->sigma + LARGEST_SIGMAS * total->largest_sigma + total->bound;
}

bool total_cancels(const run *run, int component, double magnitude, bool at_end) {
    const double error = run->error[component];
    const int partner = run->is_complex ? component ^ 1 : component;
    return (at_end || run->nfev >= PATIENCE) && run->options.atol == 0 &&
           error > run_tolerance(run, run->integral, component) &&
           error <= CANCELLATION * magnitude && fabs(run->integral[component]) <= error &&
           fabs(run->integral[partner]) <= fmax(error, run->error[partner]);
}
