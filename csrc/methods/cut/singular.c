#include "methods/cut/singular.h"

#include "methods/cells/blowup.h"
#include "methods/cut/refine.h"

enum {
    REST_EXTREMES = 32,
    FIRST_REST_POINTS = 1024,
    REST_SHARE = 8, /* the rest gets at least one point for this many in the strata */
    REST_STREAM = 0x72657374
};
/* The estimated errors of strata that were left alone are biased low, so refining aims at this
 * share of what is needed. */
static const double REFINING_AIM = 0.85;

/* Keeps s_c only where no stratum counts it. A point that shows some is a seed for the next round.
 */
static singint_status inspect_rest(void *data, int64_t count, const double *u,
                                   const double *weights, double *values) {
    singular *self = data;
    split *split = self->strata.split;
    const singint_status status = split_finish(split, count, self->sampler.x, values);
    for (int c = 0; c < split->run->ncomp; c++)
        for (int64_t i = 0; i < count; i++)
            if (values[c * count + i] != 0 &&
                grid_tag_of(split->grid, grid_locate(split->grid, self->sampler.x + i, count)) >
                    TAG_WAITING)
                values[c * count + i] = 0;
    return status;
}

singint_status singular_init(singular *self, split *split, const double *units) {
    const size_t ncomp = (size_t)split->run->ncomp;
    *self = (singular){.totals = calloc(ncomp, sizeof *self->totals),
                       .rests = calloc(ncomp, sizeof *self->rests),
                       .rest_points = FIRST_REST_POINTS};
    strata_start(&self->strata, split, &self->sampler.sequence, units);
    const singint_status status =
        sampler_init(&self->sampler, split->run, PART_REPLICATES, REST_EXTREMES);
    self->sampler.hooks = (sampler_hooks){.inspect = inspect_rest, .data = self};
    return self->totals && self->rests ? status : SINGINT_NO_MEMORY;
}

void singular_free(singular *self) {
    strata_free(&self->strata);
    sampler_free(&self->sampler);
    free(self->totals);
    free(self->rests);
}

double singular_integral(const singular *self, int component) {
    return self->totals[component].integral + self->rests[component].mean;
}

double singular_error(const singular *self, int component) {
    return total_error(&self->totals[component]) + self->rests[component].error;
}

static singint_status measure_rest(singular *self) {
    split *split = self->strata.split;
    const run *run = split->run;
    memset(self->rests, 0, (size_t)run->ncomp * sizeof *self->rests);
    if ((double)split->grid->visited == split->grid->total)
        return SINGINT_SUCCESS;
    int64_t points = self->rest_points;
    while (points > PART_REPLICATES && points > run_evals_left(run))
        points /= 2;
    sampler_start(&self->sampler, run->lower, run->upper, REST_STREAM + self->strata.round);
    singint_status status = split_start(split, PART_SINGULAR, true, self->sampler.capacity);
    if (status == SINGINT_SUCCESS)
        status = sampler_extend(&self->sampler, points / PART_REPLICATES);
    split_stop(split);
    for (int c = 0; status == SINGINT_SUCCESS && c < run->ncomp; c++)
        self->rests[c] = sampler_read(&self->sampler, c);
    return status;
}

singint_status singular_round(singular *self, double factor, int component) {
    strata *strata = &self->strata;
    const run *run = strata->split->run;
    const int64_t effort = strata->measure_cost + self->rest_points;
    const double in_strata = total_error(&self->totals[component]);
    const double wanted = factor * singular_error(self, component);
    const int64_t room = run_evals_left(run) - blowup_reserve(run) - strata->measure_cost;
    const double rest_error = self->rests[component].error;
    for (int i = 0; factor < 1 && i < 2 && 2 * rest_error > (1 + 2 * i) * wanted; i++)
        if (2 * self->rest_points <= room)
            self->rest_points *= 2;

    singint_status status = strata_spread(strata);
    const int64_t spare = run_evals_left(run) - blowup_reserve(run) - self->rest_points;
    if (status == SINGINT_SUCCESS && factor < 1 && 2 * in_strata > wanted)
        status = refine_strata(strata, REFINING_AIM * fmin(wanted / in_strata, 1),
                               spare - spare / REST_SHARE);
    if (status != SINGINT_SUCCESS)
        return status;
    self->stalled = strata->round && strata->measure_cost + self->rest_points == effort;
    if (self->stalled)
        return SINGINT_SUCCESS;
    if (strata->measure_cost + 2 * PART_REPLICATES > run_evals_left(run))
        return SINGINT_BUDGET;
    while (2 * self->rest_points * REST_SHARE <= strata->measure_cost)
        self->rest_points *= 2;
    refine_note_calm(strata);
    status = strata_measure(strata, self->totals);
    return status == SINGINT_SUCCESS ? measure_rest(self) : status;
}
