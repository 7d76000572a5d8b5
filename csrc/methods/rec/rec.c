/* The recursive algorithm of N. Kauer's SINGINT paper, section 3.
 *
 * A depth-first recursion knows neither the integral nor its number of cells until it ends. So it
 * runs in passes, each a pilot that sets the tolerable error of a cell for the next.
 *
 * The steps for one cell, by whose numbers this folder refers to them:
 * 1. A cubature rule and a sample of about equal size each estimate the cell.
 * 2. Its score is its error over the tolerable one.
 * 3. With a score up to 1, the cell is final. Otherwise it is halved.
 * 4. If halving lowered the error by more than sqrt(2), the halves are treated likewise.
 * 5. If not, they are terminal: sampled with as many points as their error calls for.
 * Before a cell counts, a second look with fresh points confirms the first. */
#include <float.h>

#include "methods/cells/blowup.h"
#include "methods/methods.h"
#include "methods/rec/descent.h"

enum {
    FIRST_LEVELS = 4, /* always divided, since the estimate of a large cell means little */
    /* No cell stays larger than this many times the mean, so more effort also explores more. */
    LARGEST_CELL_SHARES = 16,
    RETRIED_EVALS = 64 /* for the evaluator's checks of values that are not finite */
};
static const double PASS_AIM = 0.8; /* of the tolerance, so that a pass seldom just misses it */
/* A pass should cost between these multiples of the one before. */
static const double LEAST_PASS_GROWTH = 1.3, USUAL_PASS_GROWTH = 7;
/* Bounds on the factor by which the tolerable error falls from pass to pass. */
static const double LEAST_TIGHTENING = 1.5, MOST_TIGHTENING = 1000;
/* Cost grows as the tightening to a power between this and 1. */
static const double LEAST_COST_POWER = 0.2;
/* After its second look, a cell is divided only if its standard error is ruinous: above this many
 * tolerable errors, and this share of the error foreseen for the pass. Each such division biases
 * the sum. */
static const double RUINOUS_TOLERABLES = 4, RUINOUS_SHARE = 0.25;
/* Each pass that sees only zeros is followed by one with this many more halvings. */
enum { SEARCH_LEVELS = 2 };

typedef struct recursion {
    run *run;
    descent descent;
    blowup blowup;
    double *integral, *error; /* of the latest pass */
    cell_list shown;          /* the final cells of the pass that was last reported */
    double cost, cost_power, tightening;
} recursion;

int64_t rec_least_evals(int ndim) {
    return 2 * (rule_size(ndim, RULE_DEFAULT) + look_sample_size(ndim)) + RETRIED_EVALS;
}

static void sum_up(recursion *self) {
    for (int c = 0; c < self->run->ncomp; c++) {
        const cell_total *total = &self->descent.accounts[c].total;
        self->integral[c] = total->integral;
        self->error[c] = blowup_widening(&self->blowup) * total_error(total);
    }
}

static double aim(const recursion *self, int component) {
    return fmax(PASS_AIM * run_tolerance(self->run, self->integral, component), DBL_MIN);
}

static int worst_component(const recursion *self) {
    return total_worst(self->run, self->integral, self->error);
}

/* Whether the error of a component is mostly of the kind that no division lowers. */
static bool is_stuck(const recursion *self, int component) {
    const descent_account *account = &self->descent.accounts[component];
    const double stuck = blowup_widening(&self->blowup) * total_error(&account->stuck);
    return account->largest == 0 ||
           (stuck > aim(self, component) && 2 * stuck > self->error[component]);
}

static singint_status examine(recursion *self) {
    const descent *descent = &self->descent;
    int ranked[EXAMINED_COMPONENTS];
    const int count = total_rank(self->run, self->integral, self->error, ranked);
    singint_status status = SINGINT_SUCCESS;
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        const int c = ranked[i];
        if (descent->accounts[c].worst > 0)
            status =
                blowup_examine(&self->blowup, self->run, &descent->estimator.sequence, c,
                               descent_worst(descent, c),
                               descent->accounts[c].deepest ? descent_deepest(descent, c) : NULL);
    }
    sum_up(self);
    return status;
}

/* Reports the latest pass, unless it ran out of evaluations and came out worse. */
static singint_status report(recursion *self) {
    const int component = worst_component(self);
    if (self->descent.starved && !self->descent.surprised &&
        self->error[component] > self->run->error[component])
        return SINGINT_SUCCESS;
    const cell_list finals = self->descent.finals;
    self->descent.finals = self->shown;
    self->shown = finals;
    return run_report(self->run, self->integral, self->error);
}

static singint_status run_pass(recursion *self) {
    run *run = self->run;
    const int64_t before = run->nfev;
    singint_status status = descent_pass(&self->descent);
    if (status != SINGINT_SUCCESS)
        return status;
    const double cost = (double)(run->nfev - before);
    if (self->tightening > 1)
        self->cost_power =
            fmin(fmax(log(cost / self->cost) / log(self->tightening), LEAST_COST_POWER), 1);
    self->cost = cost;
    sum_up(self);
    if (run_converged(run, self->integral, self->error) || blowup_is_due(&self->blowup, run) ||
        self->descent.starved || is_stuck(self, worst_component(self)))
        status = examine(self);
    if (status == SINGINT_INTEGRAND_FAILED)
        return status;
    const singint_status reported = report(self);
    return status == SINGINT_SUCCESS ? reported : status;
}

/* The tightening that would bring a component to its aim. Around a singular surface in n
 * dimensions, the total error goes as the tolerable one to the power n / (2n - 1). */
static double needed_tightening(const recursion *self, int component) {
    return pow(self->error[component] / aim(self, component), 2 - 1.0 / self->run->ndim);
}

/* The tightening of the next pass, or zero if the budget has no room for a better one. */
static double choose_tightening(const recursion *self) {
    const double room = PASS_AIM * (double)(run_evals_left(self->run) - blowup_reserve(self->run));
    const double affordable = room / self->cost;
    if (affordable < LEAST_PASS_GROWTH)
        return 0;
    const double needed = fmax(needed_tightening(self, worst_component(self)), LEAST_TIGHTENING);
    const double wanted = fmin(pow(needed, self->cost_power), affordable);
    /* Even steps, so that the last is not a small one. */
    const double steps = fmax(round(log(wanted) / log(USUAL_PASS_GROWTH)), 1);
    return fmin(pow(wanted, 1 / (steps * self->cost_power)), MOST_TIGHTENING);
}

static void tighten(recursion *self) {
    const int first = worst_component(self);
    descent *descent = &self->descent;
    for (int c = 0; c < self->run->ncomp; c++) {
        descent_account *account = &descent->accounts[c];
        account->expected = account->total.magnitude;
        const double present = fmin(account->tolerable, account->largest);
        const double factor = fmin(needed_tightening(self, c), self->tightening);
        account->tolerable = factor > 1 && present > 0
                                 ? fmax(present / factor, DBL_MIN)
                                 : fmin(account->tolerable, fmax(aim(self, c), self->error[c]));
        if (c == first)
            account->tolerable = fmax(present / self->tightening, DBL_MIN);
        const double foreseen = fmax(aim(self, c), self->error[c] / sqrt(self->tightening));
        account->ruinous = fmax(RUINOUS_TOLERABLES * account->tolerable,
                                RUINOUS_SHARE * foreseen / blowup_widening(&self->blowup));
    }
    while (descent->cells >> descent->least_depth > LARGEST_CELL_SHARES)
        descent->least_depth++;
}

static bool keeps_searching(const recursion *self) {
    for (int c = 0; c < self->run->ncomp; c++)
        if (self->descent.accounts[c].total.magnitude > 0 || self->error[c] > 0)
            return false;
    return self->run->nfev < ZERO_SEARCH_EVALS && !self->descent.starved &&
           (double)run_evals_left(self->run) > USUAL_PASS_GROWTH * self->cost;
}

static singint_status run_passes(recursion *self) {
    run *run = self->run;
    for (;;) {
        const singint_status status = run_pass(self);
        if (status != SINGINT_SUCCESS)
            return status;
        if (keeps_searching(self)) {
            self->descent.least_depth += SEARCH_LEVELS;
            continue;
        }
        if (run_converged(run, run->integral, run->error))
            return SINGINT_SUCCESS;
        const int component = worst_component(self);
        const bool stuck = is_stuck(self, component);
        if (total_cancels(run, component, self->descent.accounts[component].total.magnitude, stuck))
            return run_fail_cancelled(run);
        if (stuck)
            return SINGINT_ROUNDOFF;
        self->tightening = self->descent.starved ? 0 : choose_tightening(self);
        if (self->tightening == 0)
            return SINGINT_BUDGET;
        tighten(self);
    }
}

static singint_status show_cells(const recursion *self, singint_status status) {
    for (int64_t i = 0; cell_hook_applies(self->run, status) && i < self->shown.count; i++) {
        const cell *cell = cell_at(&self->shown, i);
        const singint_status shown = run_show_cell(
            self->run, cell->numbers, cell->numbers + self->run->ndim, cell->task & LOOK_AFRESH);
        if (shown != SINGINT_SUCCESS)
            return shown;
    }
    return status;
}

singint_status rec_integrate(run *run) {
    recursion self = {.run = run,
                      .integral = malloc(2 * (size_t)run->ncomp * sizeof(double)),
                      .shown = cell_list_start(run->ndim, 0),
                      .cost_power = 1};
    singint_status status = descent_init(&self.descent, run);
    if (!self.integral)
        status = SINGINT_NO_MEMORY;
    if (status == SINGINT_SUCCESS) {
        self.error = self.integral + run->ncomp;
        self.descent.least_depth = FIRST_LEVELS;
        for (int c = 0; c < run->ncomp; c++)
            self.descent.accounts[c].tolerable = self.descent.accounts[c].ruinous = INFINITY;
        status = show_cells(&self, run_passes(&self));
    }
    descent_free(&self.descent);
    free(self.blowup.batch.memory.data);
    free(self.shown.memory.data);
    free(self.integral);
    return status;
}
