#include "methods/cut/bounded.h"

#include <math.h>

#include "methods/cells/blowup.h"

enum {
    BOUNDED_EXTREMES = 64,
    LEAD = 4, /* the competitor that is ahead gets up to this multiple of the other's effort */
    EFFORT_GROWTH = 4, /* of the effort in one call */
    BOUNDED_STREAM = 0x626e64
};
/* Where b_c is rough, DCUHRE's error is itself uncertain, and counts this many times. */
static const double ROUGH_FACTOR = 2;
/* A step that all replicates place alike is the usual way for a bounded sample to err. */
static const double SAMPLE_FACTOR = 1.4;
/* One part in EXPLORING_PARTS of the rule's effort goes to its largest cells. The sample is not
 * extended by less than one part in LEAST_EXTENSION_PARTS of what was asked. */
enum { EXPLORING_PARTS = 4, LEAST_EXTENSION_PARTS = 4 };

static singint_status evaluate_nodes(void *context, int64_t npoints, const double *x,
                                     double *values) {
    bounded *self = context;
    const singint_status status =
        split_evaluate(self->split, PART_BOUNDED, true, npoints, x, values);
    for (int c = 0; status == SINGINT_SUCCESS && c < self->split->run->ncomp; c++)
        self->accounts[c].rule_range =
            range_widen(self->accounts[c].rule_range, values + c * npoints, npoints);
    return status;
}

static singint_status inspect_sample(void *data, int64_t count, const double *u,
                                     const double *weights, double *values) {
    bounded *self = data;
    const singint_status status = split_finish(self->split, count, self->sampler.x, values);
    for (int c = 0; c < self->split->run->ncomp; c++)
        self->accounts[c].sample_range =
            range_widen(self->accounts[c].sample_range, values + c * count, count);
    return status;
}

singint_status bounded_init(bounded *self, split *split) {
    run *run = split->run;
    const ir_setup setup = {.evaluate = evaluate_nodes, .context = self};
    *self = (bounded){.split = split,
                      .driver = ir_start(run, &setup),
                      .tolerances = malloc((size_t)run->ncomp * sizeof(double)),
                      .accounts = malloc((size_t)run->ncomp * sizeof *self->accounts)};
    const singint_status status =
        sampler_init(&self->sampler, run, PART_REPLICATES, BOUNDED_EXTREMES);
    if (status != SINGINT_SUCCESS || !self->driver || !self->accounts || !self->tolerances)
        return SINGINT_NO_MEMORY;
    for (int c = 0; c < run->ncomp; c++)
        self->accounts[c] = (bounded_account){
            .error = INFINITY, .rule_range = EMPTY_RANGE, .sample_range = EMPTY_RANGE};
    self->sampler.hooks = (sampler_hooks){.inspect = inspect_sample, .data = self};
    sampler_start(&self->sampler, run->lower, run->upper, BOUNDED_STREAM);
    return SINGINT_SUCCESS;
}

void bounded_free(bounded *self) {
    ir_free(self->driver);
    sampler_free(&self->sampler);
    free(self->accounts);
    free(self->tolerances);
}

static int64_t sample_evals(const bounded *self) {
    return PART_REPLICATES * self->sampler.count;
}

int64_t bounded_evals(const bounded *self) {
    return ir_evals(self->driver) + sample_evals(self);
}

/* Half of what is left stays for the singular part. */
static int64_t allowance(const bounded *self) {
    const run *run = self->split->run;
    const int64_t share = (run_evals_left(run) - blowup_reserve(run)) / 2;
    const int64_t below_ceiling = run->part_evals - bounded_evals(self);
    return run->part_evals && below_ceiling < share ? below_ceiling : share;
}

/* The lower error wins, once the rule's has grown to cover any disagreement. */
static void settle(bounded *self, int component) {
    bounded_account *account = &self->accounts[component];
    const double by_rule = ir_integral(self->driver)[component];
    const double roughness = ir_rough_share(self->driver, component);
    account->rule_error = ir_error(self->driver)[component] * (1 + (ROUGH_FACTOR - 1) * roughness);
    account->sample_error = INFINITY;
    account->magnitude = ir_magnitude(self->driver)[component];
    account->integral = by_rule;
    if (self->sampler.count) {
        const tally_estimate sample = sampler_read(&self->sampler, component);
        const double gap = fabs(by_rule - sample.mean);
        const bool is_flat = account->sample_range.low == account->sample_range.high;
        if (!is_flat && (gap > account->rule_error + sample.error ||
                         range_refutes_rule(account->rule_range, account->sample_range)))
            account->rule_error = fmax(account->rule_error, gap + sample.error);
        if (sample.resolved && !is_flat)
            account->sample_error = SAMPLE_FACTOR * fmax(sample.error, account->sample_floor);
        if (account->sample_error < account->rule_error)
            account->integral = sample.mean;
        account->magnitude = fmax(account->magnitude, sample.magnitude);
    }
    account->error = fmin(account->rule_error, account->sample_error);
}

static singint_status settle_all(bounded *self, singint_status status) {
    if (status != SINGINT_SUCCESS && status != SINGINT_BUDGET && status != SINGINT_ROUNDOFF)
        return status;
    if (!ir_evals(self->driver))
        return SINGINT_BUDGET;
    for (int c = 0; c < self->split->run->ncomp; c++)
        settle(self, c);
    return SINGINT_SUCCESS;
}

/* Adds `extra` points, or as many as are allowed if that is a fair part of them. */
static singint_status extend_sample(bounded *self, int64_t extra) {
    const int64_t least = extra / LEAST_EXTENSION_PARTS;
    while (extra > least && extra > allowance(self))
        extra /= 2;
    if (extra < PART_REPLICATES || extra > allowance(self))
        return SINGINT_BUDGET;
    /* Few replicates can agree by luck. A rough function converges no faster than 1/n. */
    const double kept = (double)sample_evals(self) / (double)(sample_evals(self) + extra);
    for (int c = 0; self->sampler.count && c < self->split->run->ncomp; c++)
        self->accounts[c].sample_floor = kept * sampler_read(&self->sampler, c).spread;
    singint_status status = split_start(self->split, PART_BOUNDED, true, self->sampler.capacity);
    if (status == SINGINT_SUCCESS)
        status = sampler_extend(&self->sampler, self->sampler.count + extra / PART_REPLICATES);
    split_stop(self->split);
    return status;
}

singint_status bounded_search(bounded *self) {
    const int64_t before = sample_evals(self);
    const singint_status status = extend_sample(self, before);
    self->exhausted |= sample_evals(self) == before;
    return settle_all(self, status);
}

/* Doubles the rule's effort. A part goes to the largest cells, where a rough b_c may hide. */
static singint_status advance_rule(bounded *self, const double *goals) {
    for (int c = 0; c < self->split->run->ncomp; c++)
        self->tolerances[c] = goals[c] / ROUGH_FACTOR;
    const int64_t before = ir_evals(self->driver), allowed = allowance(self);
    const int64_t extra = before < allowed ? before : allowed;
    singint_status status =
        ir_advance(self->driver, self->tolerances, before + extra - extra / EXPLORING_PARTS);
    self->at_roundoff = status == SINGINT_ROUNDOFF;
    if (status == SINGINT_SUCCESS || status == SINGINT_BUDGET)
        status = ir_explore(self->driver, ir_evals(self->driver) + extra / EXPLORING_PARTS);
    return settle_all(self, status);
}

singint_status bounded_begin(bounded *self, int64_t evals) {
    const int ndim = self->split->run->ndim;
    const int64_t least = ir_least_evals(ndim, RULE_DEFAULT) + 3 * 2 * ndim; /* with its guards */
    while (evals > 1 && 2 * evals > allowance(self))
        evals /= 2;
    singint_status status = ir_advance(self->driver, NULL, evals > least ? evals : least);
    if (status == SINGINT_SUCCESS || status == SINGINT_BUDGET || status == SINGINT_ROUNDOFF)
        status = extend_sample(self, evals / 2);
    if (status == SINGINT_SUCCESS)
        status = extend_sample(self, evals / 2);
    return settle_all(self, status);
}

/* The component that is farthest beyond its goal, or -1 if none is. */
static int find_laggard(const bounded *self, const double *goals) {
    int laggard = -1;
    double farthest = 1;
    for (int c = 0; c < self->split->run->ncomp; c++) {
        if (self->accounts[c].error / goals[c] > farthest) {
            farthest = self->accounts[c].error / goals[c];
            laggard = c;
        }
    }
    return laggard;
}

singint_status bounded_improve(bounded *self, const double *goals) {
    const int64_t ceiling = EFFORT_GROWTH * bounded_evals(self);
    singint_status status = SINGINT_SUCCESS;
    for (int c; status == SINGINT_SUCCESS && (c = find_laggard(self, goals)) >= 0;) {
        const int64_t before = bounded_evals(self), by_rule = ir_evals(self->driver);
        const bounded_account *account = &self->accounts[c];
        const bool rule_leads = account->rule_error <= account->sample_error;
        if (before >= ceiling || self->exhausted || (self->at_roundoff && rule_leads))
            break;
        const bool rules_turn = rule_leads ? by_rule <= LEAD * sample_evals(self)
                                           : LEAD * by_rule <= sample_evals(self);
        if (rule_leads && !rules_turn)
            status = settle_all(self, extend_sample(self, sample_evals(self)));
        if (status == SINGINT_SUCCESS && bounded_evals(self) == before &&
            (rule_leads || rules_turn))
            status = advance_rule(self, goals);
        if (status == SINGINT_SUCCESS && bounded_evals(self) == before &&
            !(self->at_roundoff && rule_leads))
            status = bounded_search(self);
    }
    return status;
}
