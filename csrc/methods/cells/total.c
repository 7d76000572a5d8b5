#include "methods/cells/total.h"

#include <float.h>

#include "sampling/tally.h"

/* A 99 % interval. We promise 95 %; skewed sums and stopping when it looks good cost the rest. */
static const double SIGMAS = 2.6;
/* Where one cell dominates, its few replicates and its skew leave the sum far from normal. */
static const double LARGEST_SIGMAS = 2;
/* A run that could go on says that its integral cancels only after this many evaluations. */
static const int64_t CANCELLED_EVALS = 1000000;

double total_error(const cell_total *total) {
    return SIGMAS * total->sigma + LARGEST_SIGMAS * total->largest_sigma + total->bound;
}

int total_rank(const run *run, const double *integral, const double *error,
               int ranked[EXAMINED_COMPONENTS]) {
    double ratios[EXAMINED_COMPONENTS];
    int count = 0;
    for (int c = 0; c < run->ncomp; c++) {
        const double ratio = error[c] / fmax(run_tolerance(run, integral, c), DBL_MIN);
        if (count == EXAMINED_COMPONENTS && !(ratio > ratios[count - 1]))
            continue;
        int place = count < EXAMINED_COMPONENTS ? count++ : count - 1;
        for (; place > 0 && ratio > ratios[place - 1]; place--) {
            ratios[place] = ratios[place - 1];
            ranked[place] = ranked[place - 1];
        }
        ratios[place] = ratio;
        ranked[place] = c;
    }
    return count;
}

int total_worst(const run *run, const double *integral, const double *error) {
    int ranked[EXAMINED_COMPONENTS] = {0};
    total_rank(run, integral, error, ranked);
    return ranked[0];
}

bool total_cancels(const run *run, int component, double magnitude, bool at_end) {
    const double error = run->error[component];
    const int partner = run->is_complex ? component ^ 1 : component;
    return (at_end || run->nfev >= CANCELLED_EVALS) && run->options.atol == 0 &&
           error > run_tolerance(run, run->integral, component) &&
           error <= CANCELLED_RESIDUE * magnitude && fabs(run->integral[component]) <= error &&
           fabs(run->integral[partner]) <= fmax(error, run->error[partner]);
}
