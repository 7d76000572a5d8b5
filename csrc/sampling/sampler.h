/* Samples one box after another with independent randomisations of the sequence. */
#ifndef SINGINT_SAMPLER_H
#define SINGINT_SAMPLER_H

#include "sampling/batch.h"
#include "sampling/sequence.h"
#include "sampling/tally.h"

/* Both hooks see a batch of points u of the unit cube, laid out as for singint_batch_fn. */
typedef struct sampler_hooks {
    /* Moves the points within the cube, and multiplies their weights by the Jacobian. */
    void (*warp)(void *data, int64_t count, double *u, double *weights);
    /* Sees the moved points and the integrand there. It may change the values, which are then
     * weighted and tallied, or fail. */
    singint_status (*inspect)(void *data, int64_t count, const double *u, const double *weights,
                              double *values);
    void *data;
} sampler_hooks;

typedef struct sampler {
    run *run;
    sampler_hooks hooks; /* optional; may change between boxes */
    int replicates;
    int64_t count;    /* points of each replicate in this box so far */
    int64_t capacity; /* the most points in a batch */
    uint64_t key;
    double lower[SINGINT_MAX_DIMENSIONS], upper[SINGINT_MAX_DIMENSIONS];
    sequence sequence;
    tally *tally;
    double *u, *x, *weights, *values;
} sampler;

double times_volume(int ndim, const double *lower, const double *upper, double value);

static inline double run_times_volume(const run *run, double value) {
    return times_volume(run->ndim, run->lower, run->upper, value);
}

/* The spacing of binary64 numbers in the box of a run, as a fraction of its side. */
double box_grain(const run *run);

/* The point of the run's box that a point of the unit cube stands for. */
static inline void run_to_box(const run *run, const double *u, double *x) {
    for (int k = 0; k < run->ndim; k++)
        x[k] = run->lower[k] + (run->upper[k] - run->lower[k]) * u[k];
}

/* `replicates` is the number of randomisations, and `depth` that of the extreme values kept at each
 * end. Call sampler_free even if this fails. */
singint_status sampler_init(sampler *sampler, run *run, int replicates, int depth);
void sampler_free(sampler *sampler);

/* Begins a box afresh, at almost no cost. The points depend on the run's seed and on `label`. */
void sampler_start(sampler *sampler, const double *lower, const double *upper, uint64_t label);

/* Samples until each replicate has `count` points, best a power of two. If the budget does not
 * reach that far, nothing is evaluated and the status is SINGINT_BUDGET. */
singint_status sampler_extend(sampler *sampler, int64_t count);

/* The estimate of the integral over the box: the tally's, times the volume. */
tally_estimate sampler_read(const sampler *sampler, int component);

#endif
