#include "sampling/sampler.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/random.h"

singint_status sampler_init(sampler *sampler, run *run, int replicates, int depth) {
    const int64_t share = batch_target(run) / replicates, each = share ? share : 1;
    const int64_t capacity = each * replicates;
    *sampler = (struct sampler){.run = run, .replicates = replicates, .capacity = capacity};
    sampler->tally = tally_create(run->ncomp, replicates, depth);
    sampler->u = malloc((size_t)(capacity * (2 * run->ndim + 1 + run->ncomp)) * sizeof(double));
    if (!sampler->tally || !sampler->u)
        return SINGINT_NO_MEMORY;
    sampler->x = sampler->u + capacity * run->ndim;
    sampler->weights = sampler->x + capacity * run->ndim;
    sampler->values = sampler->weights + capacity;
    return sequence_init(&sampler->sequence, run->ndim);
}

void sampler_free(sampler *sampler) {
    tally_destroy(sampler->tally);
    free(sampler->u);
}

void sampler_start(sampler *sampler, const double *lower, const double *upper, uint64_t label) {
    sampler->key = random_start(sampler->run->options.seed, label).state;
    sampler->count = 0;
    for (int k = 0; k < sampler->run->ndim; k++) {
        sampler->lower[k] = lower[k];
        sampler->upper[k] = upper[k];
    }
    tally_reset(sampler->tally);
}

static void place_points(sampler *sampler, int64_t each) {
    const int64_t size = each * sampler->replicates;
    for (int r = 0; r < sampler->replicates; r++)
        sequence_fill(&sampler->sequence, sampler->key + (uint64_t)r, sampler->count, each, size,
                      sampler->u + r * each);
    for (int64_t i = 0; i < size; i++)
        sampler->weights[i] = 1;
    if (sampler->hooks.warp)
        sampler->hooks.warp(sampler->hooks.data, size, sampler->u, sampler->weights);
    for (int k = 0; k < sampler->run->ndim; k++) {
        const double lower = sampler->lower[k], width = sampler->upper[k] - lower;
        for (int64_t i = k * size; i < (k + 1) * size; i++)
            sampler->x[i] = lower + width * sampler->u[i];
    }
}

/* One batch holds `each` more points of every replicate, so a run can end after any batch. */
static singint_status sample_batch(sampler *sampler, int64_t each) {
    const int64_t size = each * sampler->replicates;
    double *values = sampler->values;
    place_points(sampler, each);
    singint_status status = run_evaluate(sampler->run, size, sampler->x, values);
    if (status == SINGINT_SUCCESS && sampler->hooks.inspect)
        status =
            sampler->hooks.inspect(sampler->hooks.data, size, sampler->u, sampler->weights, values);
    if (status != SINGINT_SUCCESS)
        return status;
    if (sampler->hooks.warp)
        for (int64_t c = 0; c < sampler->run->ncomp; c++)
            for (int64_t i = 0; i < size; i++)
                values[c * size + i] *= sampler->weights[i];
    for (int r = 0; r < sampler->replicates; r++)
        tally_add(sampler->tally, r, each, size, values + r * each);
    sampler->count += each;
    return SINGINT_SUCCESS;
}

singint_status sampler_extend(sampler *sampler, int64_t count) {
    const int64_t most = sampler->capacity / sampler->replicates;
    if (count - sampler->count > run_evals_left(sampler->run) / sampler->replicates)
        return SINGINT_BUDGET;
    singint_status status = SINGINT_SUCCESS;
    while (status == SINGINT_SUCCESS && sampler->count < count) {
        const int64_t missing = count - sampler->count;
        status = sample_batch(sampler, missing < most ? missing : most);
    }
    return status;
}

/* The volume alone may overflow or underflow where the product does not. */
double times_volume(int ndim, const double *lower, const double *upper, double value) {
    double fraction = 1;
    int exponent = 0;
    for (int k = 0, part; k < ndim; k++) {
        fraction *= frexp(upper[k] - lower[k], &part);
        exponent += part;
    }
    return ldexp(value * fraction, exponent);
}

double box_grain(const run *run) {
    double grain = DBL_EPSILON;
    for (int k = 0; k < run->ndim; k++) {
        const double largest = fmax(fabs(run->lower[k]), fabs(run->upper[k]));
        grain = fmax(grain, DBL_EPSILON * largest / (run->upper[k] - run->lower[k]));
    }
    return grain;
}

tally_estimate sampler_read(const sampler *sampler, int component) {
    tally_estimate estimate = tally_read(sampler->tally, component);
    double *scaled[] = {&estimate.mean,  &estimate.spread,    &estimate.tail,
                        &estimate.error, &estimate.magnitude, &estimate.range};
    for (size_t i = 0; i < sizeof scaled / sizeof *scaled; i++)
        *scaled[i] = times_volume(sampler->run->ndim, sampler->lower, sampler->upper, *scaled[i]);
    return estimate;
}
