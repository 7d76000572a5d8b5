/* The global algorithm of N. Kauer's SINGINT paper, section 2. With c the cut, f is split into a
 * bounded part b_c, which is f clipped to [-c, c], and a singular part s_c = f - b_c. Each round
 * lowers both errors by a few times.
 *
 * The words of this folder:
 * - pilot: the first sample, which chooses the cut and a regular grid over the box.
 * - seed: a cell of that grid in which some evaluation has met |f| > c.
 * - spread: the flood fill from the seeds through the neighbours in which s_c is not zero.
 * - stratum: a cell that the spread reached, or a part of one. Each has its own sample of s_c.
 * - screening, measuring: the sample of a stratum that steers refinement, and the independent one
 *   that gives its value.
 * - rest: the part of the box that is in no stratum.
 * - peak: the most outlying value seen in a cell. */
#include <float.h>

#include "methods/cells/blowup.h"
#include "methods/cut/bounded.h"
#include "methods/cut/pilot.h"
#include "methods/cut/singular.h"
#include "methods/methods.h"

enum {
    FIRST_EVALS = 2048,        /* for each of the bounded part's competitors */
    LEAST_SAMPLED_EVALS = 256, /* the least for the pilot and for s_c */
    ARRAYS = 6
};
static const double ROUND_AIM = 0.9; /* of the tolerance, so that a round seldom just misses it */
static const double MOST_ROUND_GAIN = 3;    /* the most by which a round tries to lower the error */
static const double LEAST_ROUND_GAIN = 1.2; /* a round of s_c is dear, so it never aims at less */

typedef struct cutter {
    run *run;
    grid grid;
    split split;
    bounded bounded;
    singular singular;
    blowup blowup;
    cell_list highest; /* one cell: where to look for a singularity if there are no strata */
    double *integral, *error, *units, *goals;
} cutter;

int64_t cut_least_evals(int ndim) {
    return ir_least_evals(ndim, RULE_DEFAULT) + LEAST_SAMPLED_EVALS;
}

static double error_of_singular(const cutter *self, int component) {
    return blowup_widening(&self->blowup) * singular_error(&self->singular, component);
}

static double magnitude(const cutter *self, int component) {
    return self->bounded.accounts[component].magnitude + self->singular.totals[component].magnitude;
}

/* Adds the two parts, whose errors are independent, and sets the errors at which the next round
 * aims. */
static void sum_up(cutter *self) {
    for (int c = 0; c < self->run->ncomp; c++) {
        const bounded_account *bounded = &self->bounded.accounts[c];
        self->integral[c] = bounded->integral + singular_integral(&self->singular, c);
        self->error[c] = hypot(bounded->error, error_of_singular(self, c));
    }
    for (int c = 0; c < self->run->ncomp; c++) {
        const double aim = ROUND_AIM * run_tolerance(self->run, self->integral, c);
        self->units[c] = fmax(fmax(aim, fmin(self->error[c], DBL_MAX) / MOST_ROUND_GAIN), DBL_MIN);
    }
}

static int worst_component(const cutter *self) {
    return total_worst(self->run, self->integral, self->error);
}

/* Each part may have half of the round's squared error, and whatever the other leaves unused. */
static double goal_beside(const cutter *self, int component, double other_error) {
    const double used = other_error / self->units[component];
    return self->units[component] * sqrt(fmax(1 - used * used, 0.5));
}

static singint_status improve_bounded(cutter *self) {
    for (int c = 0; c < self->run->ncomp; c++)
        self->goals[c] = goal_beside(self, c, error_of_singular(self, c));
    return bounded_improve(&self->bounded, self->goals);
}

static singint_status improve_singular(cutter *self) {
    double factor = 1;
    int laggard = 0;
    for (int c = 0; c < self->run->ncomp; c++) {
        const double goal = goal_beside(self, c, self->bounded.accounts[c].error);
        if (goal < factor * error_of_singular(self, c)) {
            factor = goal / error_of_singular(self, c);
            laggard = c;
        }
    }
    if (factor == 1 && !self->grid.waiting.count)
        return SINGINT_SUCCESS;
    return singular_round(&self->singular, factor < 1 ? fmin(factor, 1 / LEAST_ROUND_GAIN) : 1,
                          laggard);
}

/* Measures the power of a singularity. If no stratum leads to it, the top of the climb is evaluated
 * once more, so that its cell can become a seed. */
static singint_status examine_component(cutter *self, int component) {
    const cell *worst, *deepest;
    strata_suspects(&self->singular.strata, component, &worst, &deepest);
    const singint_status status =
        blowup_examine(&self->blowup, self->run, &self->singular.sampler.sequence, component,
                       worst ? worst : cell_at(&self->highest, 0), deepest);
    if (status != SINGINT_SUCCESS || worst)
        return status;
    return split_evaluate(&self->split, PART_BOUNDED, true, 1, self->blowup.top, self->goals);
}

static singint_status examine(cutter *self) {
    int ranked[EXAMINED_COMPONENTS];
    const int count = total_rank(self->run, self->integral, self->error, ranked);
    const int64_t visited = self->grid.visited;
    singint_status status = SINGINT_SUCCESS;
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++)
        status = examine_component(self, ranked[i]);
    if (status == SINGINT_SUCCESS && self->grid.visited > visited)
        status = singular_round(&self->singular, 1, 0);
    return status;
}

static bool shows_only_zeros(const cutter *self) {
    for (int c = 0; c < self->run->ncomp; c++)
        if (magnitude(self, c) > 0)
            return false;
    return true;
}

static singint_status first_estimate(cutter *self) {
    singint_status status =
        pilot_run(&self->split, &self->singular.sampler.sequence, cell_at(&self->highest, 0));
    if (status == SINGINT_SUCCESS)
        status = bounded_begin(&self->bounded, FIRST_EVALS);
    while (status == SINGINT_SUCCESS && shows_only_zeros(self) && !self->grid.visited &&
           !self->bounded.exhausted && self->run->nfev < ZERO_SEARCH_EVALS)
        status = bounded_search(&self->bounded);
    if (status != SINGINT_SUCCESS)
        return status;
    sum_up(self);
    return self->grid.visited ? singular_round(&self->singular, 1, 0) : SINGINT_SUCCESS;
}

/* Reports, after a look at the singularity if that is due or the run would otherwise end. */
static singint_status conclude_round(cutter *self, bool is_last) {
    run *run = self->run;
    singint_status status = SINGINT_SUCCESS;
    sum_up(self);
    if (is_last || run_converged(run, self->integral, self->error) ||
        blowup_is_due(&self->blowup, run))
        status = examine(self);
    if (status != SINGINT_SUCCESS && status != SINGINT_BUDGET && status != SINGINT_DIVERGENT)
        return status;
    sum_up(self);
    const singint_status reported = run_report(run, self->integral, self->error);
    return status == SINGINT_SUCCESS ? reported : status;
}

/* Whether a part that cannot improve bars the tolerance, and the other no longer matters. */
static bool is_stuck(const cutter *self) {
    const int c = worst_component(self);
    const double tolerance = run_tolerance(self->run, self->integral, c);
    const double bounded = self->bounded.accounts[c].error, singular = error_of_singular(self, c);
    return (self->bounded.exhausted && bounded > fmax(tolerance, 2 * singular)) ||
           (self->singular.stalled && singular > fmax(tolerance, 2 * bounded));
}

static singint_status explain_end(cutter *self) {
    run *run = self->run;
    const int c = worst_component(self);
    const bool bounded_leads = self->bounded.accounts[c].error > error_of_singular(self, c);
    if (bounded_leads ? self->bounded.exhausted : !self->singular.strata.at_roundoff)
        return SINGINT_BUDGET;
    return total_cancels(run, c, magnitude(self, c), true) ? run_fail_cancelled(run)
                                                           : SINGINT_ROUNDOFF;
}

static singint_status run_rounds(cutter *self) {
    run *run = self->run;
    singint_status status = first_estimate(self);
    for (bool is_last = false; status == SINGINT_SUCCESS;) {
        status = conclude_round(self, is_last);
        if (status != SINGINT_SUCCESS || run_converged(run, self->integral, self->error))
            break;
        if (is_last)
            return explain_end(self);
        if (total_cancels(run, worst_component(self), magnitude(self, worst_component(self)),
                          false))
            return run_fail_cancelled(run);
        const int64_t before = run->nfev;
        status = improve_bounded(self);
        if (status == SINGINT_SUCCESS)
            status = improve_singular(self);
        is_last = run->nfev == before || is_stuck(self);
    }
    return status;
}

static singint_status show_cells(const cutter *self, singint_status status) {
    const cell_list *cells = &self->singular.strata.cells;
    for (int64_t i = 0; cell_hook_applies(self->run, status) && i < cells->count; i++) {
        const cell *cell = cell_at(cells, i);
        const singint_status shown =
            cell->task == STRATUM_SAW_EXCESS
                ? run_show_cell(self->run, cell->numbers, cell->numbers + self->run->ndim, true)
                : SINGINT_SUCCESS;
        if (shown != SINGINT_SUCCESS)
            return shown;
    }
    return status;
}

static singint_status set_up(cutter *self) {
    const size_t ncomp = (size_t)self->run->ncomp;
    self->highest = cell_list_start(self->run->ndim, 0);
    self->integral = malloc(ARRAYS * ncomp * sizeof(double));
    if (!self->integral || !cell_append(&self->highest, NULL))
        return SINGINT_NO_MEMORY;
    self->error = self->integral + ncomp;
    self->units = self->error + ncomp;
    self->goals = self->units + ncomp;
    self->split = (split){.run = self->run,
                          .grid = &self->grid,
                          .cuts = self->goals + ncomp,
                          .low_cuts = self->goals + 2 * ncomp};
    const singint_status status = bounded_init(&self->bounded, &self->split);
    return status == SINGINT_SUCCESS ? singular_init(&self->singular, &self->split, self->units)
                                     : status;
}

singint_status cut_integrate(run *run) {
    cutter self = {.run = run};
    singint_status status = set_up(&self);
    if (status == SINGINT_SUCCESS)
        status = show_cells(&self, run_rounds(&self));
    singular_free(&self.singular);
    bounded_free(&self.bounded);
    split_free(&self.split);
    grid_free(&self.grid);
    free(self.blowup.batch.memory.data);
    free(self.highest.memory.data);
    free(self.integral);
    return status;
}
