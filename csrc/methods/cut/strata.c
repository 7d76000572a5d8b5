/* Two kinds of sample are kept apart. Scouting decides where to refine; it covers a margin too, so
 * that a curve which only clips a cell is seen. Measuring gives the value, and decides nothing
 * about its own round, so a cell is never believed because its sample was calm.
 *
 * Both are judged by the scatter of the excess over the low cut. That bounds the scatter of s_c,
 * and under a high cut it also shows where a sliver of s_c lies between the points. */
#include "methods/cut/strata.h"

#include "core/random.h"

enum {
    SCOUT_POINTS = 16,
    BORDER_POINTS = CELL_REPLICATES,
    NARROW_POINTS = 32,       /* in a stratum too narrow to halve: more would feign precision */
    MOST_POINTS = 1 << 12,    /* in one stratum */
    STRATA_NUMBERS = 1 << 20, /* 8 MB; beyond that, strata get more points and are not halved */
    SCOUT_LABEL = 2
};
static const double MARGIN = 0.125;
/* The scouted error guards against a calm measurement, by this share. */
static const double SCOUTED_SHARE = 0.4;
static const double SPIKE_INFLATION = 3; /* at most; more is taken for a discovery */

void strata_start(strata *self, split *split, const sequence *sequence, const double *units) {
    const cell_list empty = cell_list_start(split->run->ndim, 0);
    *self = (strata){
        .split = split, .sequence = sequence, .units = units, .cells = empty, .in_hand = empty};
}

void strata_free(strata *self) {
    free(self->cells.memory.data);
    free(self->in_hand.memory.data);
    free(self->batch.memory.data);
}

static double badness(const strata *self, const cell *cell) {
    return cell->component < 0 ? 0 : cell->score / self->units[cell->component];
}

/* The batch, with the excess over the low cut for its values. */
static cell_batch guide_batch(const strata *self) {
    cell_batch batch = self->batch;
    batch.values = self->split->wholes.data;
    return batch;
}

static singint_status evaluate(strata *self) {
    const cell_batch *batch = &self->batch;
    return split_evaluate(self->split, PART_SINGULAR, false, batch->size, batch->x, batch->values);
}

static singint_status evaluate_with_guide(strata *self) {
    const singint_status status = evaluate(self);
    if (status == SINGINT_SUCCESS)
        split_lower(self->split, self->batch.size);
    return status;
}

static bool shows_excess(const strata *self, int64_t first, int count) {
    for (int c = 0; c < self->split->run->ncomp; c++)
        for (int64_t i = first; i < first + count; i++)
            if (self->batch.values[c * self->batch.size + i] != 0)
                return true;
    return false;
}

/* Scores a cell from its sample in the batch, and adds the standard errors to `totals`, if any. */
static void score(const strata *self, cell *cell, int64_t first, int count, cell_total *totals) {
    const run *run = self->split->run;
    const cell_batch batch = guide_batch(self);
    const double volume = cell_volume(run->ndim, cell->numbers);
    int leader = 0;
    double leading = 0;
    for (int c = 0; c < run->ncomp; c++) {
        const cell_reading reading =
            cell_read(batch.values + c * batch.size + first, count, volume);
        double sigma = reading.sigma;
        if (c == cell->component)
            sigma = fmax(sigma, totals ? SCOUTED_SHARE * cell->score
                                       : cell_excess(&reading, cell->peak) / count * volume);
        if (totals)
            total_add_sigma(&totals[c], sigma);
        if (sigma / self->units[c] > leading / self->units[leader]) {
            leader = c;
            leading = sigma;
        }
    }
    if (totals && leading / self->units[leader] <= badness(self, cell))
        return;
    cell->score = leading;
    cell_note_peak(run->ndim, cell, &batch, first, count, leader);
}

/* Scouts the cells in hand, with as many points as each is to be measured with. */
static singint_status scout(strata *self) {
    const run *run = self->split->run;
    int64_t npoints = 0;
    for (int64_t i = 0; i < self->in_hand.count; i++)
        npoints += cell_at(&self->in_hand, i)->samples;
    if (!cell_batch_resize(&self->batch, run, npoints))
        return SINGINT_NO_MEMORY;
    for (int64_t i = 0, first = 0; i < self->in_hand.count; i++) {
        cell *cell = cell_at(&self->in_hand, i);
        double corners[2 * SINGINT_MAX_DIMENSIONS];
        cell_surround(run, cell, MARGIN, corners);
        cell_keep_peak_within(run->ndim, cell, corners);
        const uint64_t key = random_start(run->options.seed ^ SCOUT_LABEL, cell->key).state;
        cell_sample(self->sequence, key, corners, cell->samples, &self->batch, first);
        first += cell->samples;
    }
    const singint_status status = evaluate_with_guide(self);
    for (int64_t i = 0, first = 0; status == SINGINT_SUCCESS && i < self->in_hand.count; i++) {
        cell *cell = cell_at(&self->in_hand, i);
        score(self, cell, first, cell->samples, NULL);
        first += cell->samples;
    }
    return status;
}

static void set_samples(strata *self, cell *cell, int samples) {
    self->measure_cost += samples - cell->samples;
    cell->score *= sqrt((double)cell->samples / samples);
    cell->samples = samples;
}

/* Tags a scouted cell of the grid, spreads from it, and makes it a stratum. */
static singint_status adopt(strata *self, cell *visited, bool shows_excess) {
    grid *grid = self->split->grid;
    const bool is_finite = shows_excess || visited->task == FROM_SEED;
    grid_retag(grid, visited->key, is_finite ? TAG_FINITE : TAG_ZERO);
    const singint_status status = grid_spread_from(grid, visited);
    self->measure_cost += visited->samples;
    if (!is_finite)
        set_samples(self, visited, BORDER_POINTS);
    return cell_append(&self->cells, visited) ? status : SINGINT_NO_MEMORY;
}

singint_status strata_spread(strata *self) {
    cell_list *waiting = &self->split->grid->waiting;
    const int64_t most = cell_batch_target(self->split->run) / SCOUT_POINTS + 1;
    singint_status status = SINGINT_SUCCESS;
    while (status == SINGINT_SUCCESS && waiting->count) {
        for (self->in_hand.count = 0; waiting->count && self->in_hand.count < most;) {
            cell *taken = cell_append(&self->in_hand, cell_at(waiting, --waiting->count));
            if (!taken)
                return SINGINT_NO_MEMORY;
            taken->samples = SCOUT_POINTS;
        }
        status = scout(self);
        for (int64_t i = 0; status == SINGINT_SUCCESS && i < self->in_hand.count; i++)
            status = adopt(self, cell_at(&self->in_hand, i),
                           shows_excess(self, i * SCOUT_POINTS, SCOUT_POINTS));
    }
    return status;
}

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
    if (!cell_batch_resize(&self->batch, run, self->in_hand.count * cross))
        return SINGINT_NO_MEMORY;
    for (int64_t i = 0; i < self->in_hand.count; i++)
        place_cross(self, cell_at(&self->in_hand, i), i * cross);
    const singint_status status = evaluate(self);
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

/* Replaces each cell in hand by its scouted halves, and returns them all to the list. */
static singint_status halve_hand(strata *self) {
    const run *run = self->split->run;
    const int64_t count = self->in_hand.count;
    singint_status status = choose_axes(self);
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        cell *lower = cell_at(&self->in_hand, i);
        if (!cell_can_halve(run, lower, lower->axis)) {
            lower->depth = INT16_MAX; /* never again */
            set_samples(self, lower, NARROW_POINTS);
            continue;
        }
        set_samples(self, lower,
                    lower->samples > 4 * SCOUT_POINTS ? lower->samples / 4 : SCOUT_POINTS);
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
        status = scout(self);
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < self->in_hand.count; i++)
        if (!cell_append(&self->cells, cell_at(&self->in_hand, i)))
            status = SINGINT_NO_MEMORY;
    self->in_hand.count = 0;
    return status;
}

/* Halving costs scouting, and gains less in more dimensions, so a larger sample comes first. */
static bool should_halve(const strata *self, const cell *cell) {
    const run *run = self->split->run;
    const int enough = run->ndim * run->ndim * SCOUT_POINTS;
    const int64_t strata = self->cells.count + 2 * (self->in_hand.count + 1);
    return cell->samples >= enough && strata * self->cells.stride <= STRATA_NUMBERS &&
           cell_can_halve(run, cell, cell_widest_axis(run, cell));
}

static bool can_refine(const strata *self, const cell *cell) {
    const run *run = self->split->run;
    if (!cell_can_halve(run, cell, cell_widest_axis(run, cell)))
        return cell->samples < NARROW_POINTS;
    return (cell->samples < MOST_POINTS && cell->samples < 4 * cell_batch_target(run)) ||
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
        if (badness(self, cell) < threshold || !can_refine(self, cell))
            continue;
        const int64_t cost = 3 * cell->samples + run->ndim + 1;
        if (run->nfev + self->measure_cost + planned + cost > limit)
            break;
        if (!should_halve(self, cell)) {
            set_samples(self, cell, 2 * cell->samples);
            continue;
        }
        if (!cell_append(&self->in_hand, cell))
            return SINGINT_NO_MEMORY;
        if (i < --self->cells.count)
            cell_copy(&self->cells, cell, cell_at(&self->cells, self->cells.count));
        planned += cost;
        if (planned >= cell_batch_target(run)) {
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

static overview survey(const strata *self) {
    overview seen = {0};
    for (int64_t i = 0; i < self->cells.count; i++) {
        const cell *cell = cell_at(&self->cells, i);
        const double bad = badness(self, cell);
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

singint_status strata_refine(strata *self, double factor, int64_t evals) {
    const run *run = self->split->run;
    const int64_t limit = run->nfev + evals;
    overview seen = survey(self);
    /* Spikes from the last measurement inflate the scores, and new ones would follow if only those
     * were removed. So the gain counts from the scores as they were before it. */
    const double calm = self->calm / self->units[self->calm_component];
    const double goal = factor * fmin(seen.refinable, fmax(calm, seen.refinable / SPIKE_INFLATION));
    singint_status status = SINGINT_SUCCESS;
    while (status == SINGINT_SUCCESS && seen.refinable > fmax(goal, seen.stuck / 2)) {
        /* Those well above an even share of the goal; there are many, so the batch is wide. */
        const double even_share = goal / sqrt((double)self->cells.count);
        const int64_t effort = run->nfev + self->measure_cost;
        status =
            sweep(self, fmin(fmax(2 * even_share, seen.largest / 16), seen.largest / 2), limit);
        if (run->nfev + self->measure_cost == effort)
            break;
        seen = survey(self);
    }
    self->at_roundoff = seen.refinable <= seen.stuck / 2;
    return status;
}

static void measure_cell(strata *self, cell *cell, int64_t first, cell_total *totals) {
    const run *run = self->split->run;
    const double volume = cell_volume(run->ndim, cell->numbers);
    for (int c = 0; c < run->ncomp; c++) {
        const cell_reading reading =
            cell_read(self->batch.values + c * self->batch.size + first, cell->samples, volume);
        total_add(&totals[c], reading.integral, reading.magnitude);
    }
    cell->task = shows_excess(self, first, cell->samples) ? STRATUM_SAW_EXCESS : STRATUM_SAW_ZERO;
    score(self, cell, first, cell->samples, totals);
}

singint_status strata_measure(strata *self, cell_total *totals) {
    const run *run = self->split->run;
    const uint64_t round = random_start(run->options.seed, SCOUT_LABEL + ++self->round).state;
    const overview seen = survey(self);
    self->calm_component = seen.component;
    self->calm = seen.refinable * self->units[seen.component];
    memset(totals, 0, (size_t)run->ncomp * sizeof *totals);
    singint_status status = SINGINT_SUCCESS;
    for (int64_t begin = 0, end = 0; status == SINGINT_SUCCESS && end < self->cells.count;
         begin = end) {
        int64_t npoints = 0;
        while (end < self->cells.count && npoints < cell_batch_target(run))
            npoints += cell_at(&self->cells, end++)->samples;
        if (!cell_batch_resize(&self->batch, run, npoints))
            return SINGINT_NO_MEMORY;
        for (int64_t i = begin, first = 0; i < end; first += cell_at(&self->cells, i++)->samples) {
            const cell *cell = cell_at(&self->cells, i);
            cell_sample(self->sequence, random_start(round, cell->key).state, cell->numbers,
                        cell->samples, &self->batch, first);
        }
        status = evaluate_with_guide(self);
        for (int64_t i = begin, first = 0; status == SINGINT_SUCCESS && i < end;
             first += cell_at(&self->cells, i++)->samples)
            measure_cell(self, cell_at(&self->cells, i), first, totals);
    }
    return status;
}

void strata_suspects(const strata *self, int component, const cell **worst, const cell **deepest) {
    *worst = *deepest = NULL;
    for (int64_t i = 0; i < self->cells.count; i++) {
        const cell *cell = cell_at(&self->cells, i);
        if (cell->component != component || cell->score == 0)
            continue;
        if (!*worst || cell->score > (*worst)->score)
            *worst = cell;
        if (cell->depth > (*deepest ? (*deepest)->depth : 0))
            *deepest = cell;
    }
}
