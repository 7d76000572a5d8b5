#include "methods/cut/pilot.h"

#include <math.h>

#include "base/random.h"

enum { PILOT_POINTS = 1024, PILOT_PARTS = 16, PILOT_STREAM = 0x70696c };
/* Twice the level that a tenth of the nonzero values exceed. That leaves a tame function whole,
 * and around a singularity it makes s_c thick enough for the spread to follow. */
static const double CUT_QUANTILE = 0.9, CUT_FACTOR = 2;
/* Yet at most this multiple of the mean of |f|, since a high jump in b_c is dear. */
static const double CUT_MEANS = 4;
/* If the pilot sees only zeros, whatever turns up later is a seed. */
static const double BLANK_CUT = 0x1p-1000;

static double choose_cut(const double *values, int count) {
    double sizes[PILOT_POINTS], mean = 0;
    int nonzero = 0;
    for (int i = 0; i < count; i++) {
        mean += fabs(values[i]) / count;
        if (values[i] != 0)
            sizes[nonzero++] = fabs(values[i]);
    }
    if (mean == 0)
        return BLANK_CUT;
    qsort(sizes, (size_t)nonzero, sizeof *sizes, by_value);
    return fmin(CUT_FACTOR * sizes[(int)(CUT_QUANTILE * (nonzero - 1))], CUT_MEANS * mean);
}

static double share_beyond(const run *run, const point_batch *batch, int count,
                           const double *cuts) {
    int beyond = 0;
    for (int i = 0; i < count; i++) {
        int c = 0;
        while (c < run->ncomp && fabs(batch->values[c * batch->size + i]) <= cuts[c])
            c++;
        beyond += c < run->ncomp;
    }
    return (double)beyond / count;
}

/* Hints follow the sample. Where one leaves a coordinate open, the sample lends it. */
static void place_hints(const run *run, point_batch *batch, int count) {
    for (int64_t i = 0; i < batch->size - count; i++) {
        for (int k = 0; k < run->ndim; k++) {
            const double hint = run->options.points[i * run->ndim + k];
            double *x = batch->x + k * batch->size;
            x[count + i] = hint >= run->lower[k] && hint <= run->upper[k] ? hint : x[i % count];
        }
    }
}

static singint_status read_pilot(split *split, point_batch *batch, int count) {
    const run *run = split->run;
    for (int c = 0; c < run->ncomp; c++) {
        const double chosen = choose_cut(batch_values(batch, c), count);
        split->cuts[c] = run->options.cut > 0 ? run->options.cut : chosen;
        split->low_cuts[c] = fmin(split->cuts[c], chosen);
    }
    grid_start(split->grid, run, share_beyond(run, batch, count, split->cuts));
    singint_status status = split_start(split, PART_BOUNDED, true, batch->size);
    split_stop(split);
    if (status == SINGINT_SUCCESS)
        status = split_finish(split, batch->size, batch->x, batch->values);
    return status;
}

singint_status pilot_run(split *split, const sequence *sequence, cell *highest) {
    run *run = split->run;
    const int64_t affordable = run_evals_left(run) / PILOT_PARTS;
    int count = PILOT_POINTS;
    while (count > CELL_REPLICATES && (count > affordable || count > 4 * batch_target(run)))
        count /= 2;
    const int64_t hints = run->options.npoints < affordable ? run->options.npoints : affordable;
    cell_span_box(run, highest);

    point_batch batch = {0};
    if (!batch_resize(&batch, run, count + hints))
        return SINGINT_NO_MEMORY;
    const uint64_t key = random_start(run->options.seed, PILOT_STREAM).state;
    cell_sample(sequence, key, highest->numbers, count, &batch, 0);
    place_hints(run, &batch, count);
    singint_status status = run_evaluate(run, batch.size, batch.x, batch.values);
    if (status == SINGINT_SUCCESS) {
        cell_note_peak(run->ndim, highest, &batch, 0, count, 0);
        status = read_pilot(split, &batch, count);
    }
    free(batch.memory.data);
    return status;
}
