/* Two kinds of sample are kept apart. Screening decides where to refine; it covers a margin too, so
 * that a curve which only clips a cell is seen. Measuring gives the value, and decides nothing
 * about its own round, so a cell is never believed because its sample was calm.
 *
 * Both are judged by the scatter of the excess over the low cut. That bounds the scatter of s_c,
 * and under a high cut it also shows where a sliver of s_c lies between the points. */
#include "methods/cut/strata.h"

#include "base/random.h"

enum { BORDER_POINTS = CELL_REPLICATES, SCREENING_LABEL = 2 };
static const double SCREENING_MARGIN = 0.125;
/* A measured error counts as at least this share of the screened one, as a sample can be calm by
 * luck. */
static const double SCREENED_SHARE = 0.4;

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

double strata_badness(const strata *self, const cell *cell) {
    return cell->component < 0 ? 0 : cell->score / self->units[cell->component];
}

/* The batch, with the excess over the low cut for its values. */
static point_batch guide_batch(const strata *self) {
    point_batch batch = self->batch;
    batch.values = self->split->wholes.data;
    return batch;
}

singint_status strata_evaluate(strata *self) {
    const point_batch *batch = &self->batch;
    return split_evaluate(self->split, PART_SINGULAR, false, batch->size, batch->x, batch->values);
}

static singint_status evaluate_with_guide(strata *self) {
    const singint_status status = strata_evaluate(self);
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
    const point_batch batch = guide_batch(self);
    const double volume = cell_volume(run->ndim, cell->numbers);
    int worst = 0;
    double worst_sigma = 0;
    for (int c = 0; c < run->ncomp; c++) {
        const cell_reading reading = cell_read(batch_values(&batch, c) + first, count, volume);
        double sigma = reading.sigma;
        if (c == cell->component)
            sigma = fmax(
                sigma, totals ? SCREENED_SHARE * cell->score
                              : range_excess(reading.range, (value_range){cell->peak, cell->peak}) /
                                    count * volume);
        if (totals)
            total_add_sigma(&totals[c], sigma);
        if (sigma / self->units[c] > worst_sigma / self->units[worst]) {
            worst = c;
            worst_sigma = sigma;
        }
    }
    if (totals && worst_sigma / self->units[worst] <= strata_badness(self, cell))
        return;
    cell->score = worst_sigma;
    cell_note_peak(run->ndim, cell, &batch, first, count, worst);
}

singint_status strata_screen(strata *self) {
    const run *run = self->split->run;
    int64_t npoints = 0;
    for (int64_t i = 0; i < self->in_hand.count; i++)
        npoints += cell_at(&self->in_hand, i)->samples;
    if (!batch_resize(&self->batch, run, npoints))
        return SINGINT_NO_MEMORY;
    for (int64_t i = 0, first = 0; i < self->in_hand.count; i++) {
        cell *cell = cell_at(&self->in_hand, i);
        double corners[2 * SINGINT_MAX_DIMENSIONS];
        cell_surround(run, cell, SCREENING_MARGIN, corners);
        cell_keep_peak_within(run->ndim, cell, corners);
        const uint64_t key = random_start(run->options.seed ^ SCREENING_LABEL, cell->key).state;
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

void strata_set_samples(strata *self, cell *cell, int samples) {
    self->measure_cost += samples - cell->samples;
    cell->score *= sqrt((double)cell->samples / samples);
    cell->samples = samples;
}

/* Tags a screened cell of the grid, spreads from it, and makes it a stratum. */
static singint_status adopt(strata *self, cell *visited, bool shows_excess) {
    grid *grid = self->split->grid;
    const bool is_finite = shows_excess || visited->task == FROM_SEED;
    grid_retag(grid, visited->key, is_finite ? TAG_FINITE : TAG_ZERO);
    const singint_status status = grid_spread_from(grid, visited);
    self->measure_cost += visited->samples;
    if (!is_finite)
        strata_set_samples(self, visited, BORDER_POINTS);
    return cell_append(&self->cells, visited) ? status : SINGINT_NO_MEMORY;
}

singint_status strata_spread(strata *self) {
    cell_list *waiting = &self->split->grid->waiting;
    const int64_t most = batch_target(self->split->run) / SCREENING_POINTS + 1;
    singint_status status = SINGINT_SUCCESS;
    while (status == SINGINT_SUCCESS && waiting->count) {
        for (self->in_hand.count = 0; waiting->count && self->in_hand.count < most;) {
            cell *taken = cell_append(&self->in_hand, cell_at(waiting, --waiting->count));
            if (!taken)
                return SINGINT_NO_MEMORY;
            taken->samples = SCREENING_POINTS;
        }
        status = strata_screen(self);
        for (int64_t i = 0; status == SINGINT_SUCCESS && i < self->in_hand.count; i++)
            status = adopt(self, cell_at(&self->in_hand, i),
                           shows_excess(self, i * SCREENING_POINTS, SCREENING_POINTS));
    }
    return status;
}

static void measure_cell(strata *self, cell *cell, int64_t first, cell_total *totals) {
    const run *run = self->split->run;
    const double volume = cell_volume(run->ndim, cell->numbers);
    for (int c = 0; c < run->ncomp; c++) {
        const cell_reading reading =
            cell_read(batch_values(&self->batch, c) + first, cell->samples, volume);
        total_add(&totals[c], reading.integral, reading.magnitude);
    }
    cell->task = shows_excess(self, first, cell->samples) ? STRATUM_SAW_EXCESS : STRATUM_SAW_ZERO;
    score(self, cell, first, cell->samples, totals);
}

singint_status strata_measure(strata *self, cell_total *totals) {
    const run *run = self->split->run;
    const uint64_t round = random_start(run->options.seed, SCREENING_LABEL + ++self->round).state;
    memset(totals, 0, (size_t)run->ncomp * sizeof *totals);
    singint_status status = SINGINT_SUCCESS;
    for (int64_t begin = 0, end = 0; status == SINGINT_SUCCESS && end < self->cells.count;
         begin = end) {
        int64_t npoints = 0;
        while (end < self->cells.count && npoints < batch_target(run))
            npoints += cell_at(&self->cells, end++)->samples;
        if (!batch_resize(&self->batch, run, npoints))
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
