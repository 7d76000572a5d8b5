#include "methods/cut/refine.h"

enum {
    NARROW_POINTS = 32,       /* in a stratum too narrow to halve: more would feign precision */
    STRATUM_POINTS = 1 << 12, /* in any stratum */
    STRATA_NUMBERS = 1 << 20  /* 8 MB; beyond that, strata get more points and are not halved */
};
/* The most by which chance spikes are taken to inflate the scores. More is a real find. */
static const double SPIKE_INFLATION = 3;
/* A sweep refines the strata above a threshold, which lies between these shares of the worst. */
static const double LOWEST_THRESHOLD = 1.0 / 16, HIGHEST_THRESHOLD = 0.5;

/* Writes the cell's peak to the batch, and then the peak moved by half the cell along each axis. */
static void place_cross(strata *self, const cell *cell, int64_t first) {
    const int ndim = self->split->run->ndim;
    for (int k = 0; k < ndim; k++) {
        double *x = self->batch.x + k * self->batch.size + first;
        const double peak = cell->numbers[2 * ndim + k];
        const double half = (cell->numbers[ndim + k] - cell->numbers[k]) / 2;
        for (int i = 0; i <= ndim; i++)
            x[i] = peak;
        x[k + 1] += peak < cell->numbers[k] + half ? half : -half;
    }
}

/* Each cell in hand is to be halved across the axis along which its peak falls off most. */
static singint_status choose_axes(strata *self) {
    const run *run = self->split->run;
    const int cross = run->ndim + 1;
    if (!batch_resize(&self->batch, run, self->in_hand.count * cross))
        return SINGINT_NO_MEMORY;
    for (int64_t i = 0; i < self->in_hand.count; i++)
        place_cross(self, cell_at(&self->in_hand, i), i * cross);
    const singint_status status = strata_evaluate(self);
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < self->in_hand.count; i++) {
        cell *cell = cell_at(&self->in_hand, i);
        const double *values =
            self->split->wholes.data + cell->component * self->batch.size + i * cross;
        cell->axis = (int16_t)cell_widest_axis(run, cell);
        for (int k = 0; k < run->ndim; k++)
            if (fabs(values[k + 1] - values[0]) > fabs(values[cell->axis + 1] - values[0]))
                cell->axis = (int16_t)k;
    }
    return status;
}

/* Replaces each cell of `in_hand` by its halves, scores those with a sample, and returns them all
 * to the list. */
static singint_status halve_hand(strata *self) {
    const run *run = self->split->run;
    const int64_t count = self->in_hand.count;
    singint_status status = choose_axes(self);
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        cell *lower = cell_at(&self->in_hand, i);
        if (!cell_can_halve(run, lower, lower->axis)) {
            lower->depth = INT16_MAX; /* never again */
            strata_set_samples(self, lower, NARROW_POINTS);
            continue;
        }
        strata_set_samples(self, lower,
                           lower->samples > 4 * SCREENING_POINTS ? lower->samples / 4
                                                                 : SCREENING_POINTS);
        self->measure_cost += lower->samples;
        cell *upper = cell_append(&self->in_hand, NULL);
        if (!upper)
            return SINGINT_NO_MEMORY;
        lower = cell_at(&self->in_hand, i);
        cell_copy(&self->in_hand, upper, lower);
        cell_halve(run->ndim, lower, 0);
        cell_halve(run->ndim, upper, 1);
    }
    if (status == SINGINT_SUCCESS)
        status = strata_screen(self);
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < self->in_hand.count; i++)
        if (!cell_append(&self->cells, cell_at(&self->in_hand, i)))
            status = SINGINT_NO_MEMORY;
    self->in_hand.count = 0;
    return status;
}

/* Halving costs screening, and gains less in more dimensions, so a larger sample comes first. */
static bool should_halve(const strata *self, const cell *cell) {
    const run *run = self->split->run;
    const int enough = run->ndim * run->ndim * SCREENING_POINTS;
    const int64_t strata = self->cells.count + 2 * (self->in_hand.count + 1);
    return cell->samples >= enough && strata * self->cells.stride <= STRATA_NUMBERS &&
           cell_can_halve(run, cell, cell_widest_axis(run, cell));
}

static bool can_refine(const strata *self, const cell *cell) {
    const run *run = self->split->run;
    if (!cell_can_halve(run, cell, cell_widest_axis(run, cell)))
        return cell->samples < NARROW_POINTS;
    return (cell->samples < STRATUM_POINTS && cell->samples < 4 * batch_target(run)) ||
           should_halve(self, cell);
}

/* Refines each stratum that is at least this bad, as long as the run's count and the cost of
 * measuring stay within `limit`. Halves are added at the end, where this sweep has already been. */
static singint_status sweep(strata *self, double threshold, int64_t limit) {
    const run *run = self->split->run;
    singint_status status = SINGINT_SUCCESS;
    int64_t planned = 0;
    self->in_hand.count = 0;
    for (int64_t i = self->cells.count - 1; status == SINGINT_SUCCESS && i >= 0; i--) {
        cell *cell = cell_at(&self->cells, i);
        if (strata_badness(self, cell) < threshold || !can_refine(self, cell))
            continue;
        const int64_t cost = 3 * cell->samples + run->ndim + 1;
        if (run->nfev + self->measure_cost + planned + cost > limit)
            break;
        if (!should_halve(self, cell)) {
            strata_set_samples(self, cell, 2 * cell->samples);
            continue;
        }
        if (!cell_append(&self->in_hand, cell))
            return SINGINT_NO_MEMORY;
        if (i < --self->cells.count)
            cell_copy(&self->cells, cell, cell_at(&self->cells, self->cells.count));
        planned += cost;
        if (planned >= batch_target(run)) {
            status = halve_hand(self);
            planned = 0;
        }
    }
    return status == SINGINT_SUCCESS && planned ? halve_hand(self) : status;
}

/* The badness of the strata, added in quadrature where it is a sum. */
typedef struct overview {
    double refinable, stuck;
    double largest; /* of the refinable */
    int component;  /* where that is */
} overview;

static overview take_overview(const strata *self) {
    overview seen = {0};
    for (int64_t i = 0; i < self->cells.count; i++) {
        const cell *cell = cell_at(&self->cells, i);
        const double bad = strata_badness(self, cell);
        const bool is_refinable = bad > 0 && can_refine(self, cell);
        *(is_refinable ? &seen.refinable : &seen.stuck) += bad * bad;
        if (is_refinable && bad > seen.largest) {
            seen.largest = bad;
            seen.component = cell->component;
        }
    }
    seen.refinable = sqrt(seen.refinable);
    seen.stuck = sqrt(seen.stuck);
    return seen;
}

singint_status refine_strata(strata *self, double factor, int64_t evals) {
    const run *run = self->split->run;
    const int64_t limit = run->nfev + evals;
    overview seen = take_overview(self);
    /* Spikes from the last measurement inflate the scores, and new ones would follow if only those
     * were removed. So the gain counts from the scores as they were before it. */
    const double calm = self->calm / self->units[self->calm_component];
    const double goal = factor * fmin(seen.refinable, fmax(calm, seen.refinable / SPIKE_INFLATION));
    singint_status status = SINGINT_SUCCESS;
    while (status == SINGINT_SUCCESS && seen.refinable > fmax(goal, seen.stuck / 2)) {
        /* Those well above an even share of the goal; there are many, so the batch is wide. */
        const double even_share = goal / sqrt((double)self->cells.count);
        const int64_t effort = run->nfev + self->measure_cost;
        status = sweep(self,
                       fmin(fmax(2 * even_share, LOWEST_THRESHOLD * seen.largest),
                            HIGHEST_THRESHOLD * seen.largest),
                       limit);
        if (run->nfev + self->measure_cost == effort)
            break;
        seen = take_overview(self);
    }
    self->at_roundoff = seen.refinable <= seen.stuck / 2;
    return status;
}

void refine_note_calm(strata *self) {
    const overview seen = take_overview(self);
    self->calm_component = seen.component;
    self->calm = seen.refinable * self->units[seen.component];
}
