#include "methods/qmc/search/peaks.h"

#include "sampling/sampler.h"
#include "search/climb.h"
#include "search/exponent.h"

enum {
    SECTIONS = 60,    /* golden sections from SECTION_REACH down to 1e-13 */
    BISECTIONS = 42,  /* halvings, likewise */
    PEAK_SWEEPS = 72, /* steps along each axis; about three of them halve the distance */
    DECADES = 12      /* a peak is measured at distances 0.1, 0.01, ... on both sides */
};

/* Many climbs make a batch, so each can do with a lone trial. */
static const climb_rule PEAK_CLIMB = {.trials = 1, .least_gain = 1, .growth = 2, .shrinkage = 0.5};
static const double SECTION_REACH = 0.15, GOLDEN_SECTION = 0.3819660112501051;
/* A peak has not levelled off while its drop over a decade is this share of the next one out (a
 * logarithm gives 1, a kink 0.1), and this share of its height, which rounding noise is not. */
static const double SHARP_DROP = 0.5, VISIBLE_DROP = 1e-3;
/* Distances of fewer representable numbers than this are too coarse to measure. */
static const double FINEST_GRAINS = 100;
/* A core narrower than this leaves room to measure the power well clear of it. */
static const double NARROW_CORE = 5e-5;
/* A step that halving has brought below this share of the first is only a slope. */
static const double JUMP_SHARE = 1.0 / 16;
static const double TOP_MARGIN = 1.02, HALF_DECADE = 3;

int64_t peaks_line_cost(int count) {
    return (int64_t)count * (SECTIONS + 2 * DECADES + 2);
}

int64_t peaks_climb_cost(int count, int ndim) {
    return (int64_t)count * (PEAK_SWEEPS * ndim + 2 * DECADES + 2);
}

int64_t peaks_undo_cost(int count, int ndim) {
    return (int64_t)count * (ndim + 2 * DECADES + 1);
}

static bool is_inside(int ndim, const double *u) {
    for (int k = 0; k < ndim; k++)
        if (!(u[k] > 0 && u[k] < 1))
            return false;
    return true;
}

/* Sets the scores of the trials. One that is outside the cube or not finite scores -1. */
static singint_status score_trials(peak_search *search, norm_origin origin, scored_point *trials,
                                   int count) {
    run *run = search->run;
    point_batch *batch = &search->batch;
    scored_point *inside[BEST_POINTS];
    int waiting = 0;
    for (int i = 0; i < count; i++) {
        trials[i].score = -1;
        if (is_inside(run->ndim, trials[i].at))
            inside[waiting++] = trials + i;
    }
    for (scored_point **next = inside; waiting > 0;) {
        const int size = (int)fmin(waiting, (double)batch_target(run));
        if (!batch_resize(batch, run, size))
            return SINGINT_NO_MEMORY;
        for (int i = 0; i < size; i++)
            batch_place(batch, run, i, next[i]->at);
        const singint_status status = run_evaluate_raw(run, size, batch->x, batch->values);
        if (status != SINGINT_SUCCESS)
            return status;
        double scores[BEST_POINTS];
        norm_scores(search->norm, origin, size, batch->values, scores);
        for (int i = 0; i < size; i++)
            next[i]->score = isfinite(scores[i]) ? scores[i] : -1;
        next += size;
        waiting -= size;
    }
    return SINGINT_SUCCESS;
}

static scored_point along_line(const peak *peak, int ndim, double distance) {
    scored_point point = peak->top;
    for (int k = 0; k < ndim; k++)
        point.at[k] += distance * peak->direction[k];
    return point;
}

static singint_status score_at_distance(peak_search *search, norm_origin origin, const peak *peaks,
                                        int count, double distance, scored_point *trials) {
    for (int i = 0; i < count; i++)
        trials[i] = along_line(peaks + i, search->run->ndim, distance);
    return score_trials(search, origin, trials, count);
}

/* Towards a random point, so that the line enters the cube even from a corner. */
static void choose_line(peak_search *search, peak *peak) {
    double length = 0;
    for (int k = 0; k < search->run->ndim; k++) {
        peak->direction[k] = random_uniform(&search->random) - peak->top.at[k];
        length = hypot(length, peak->direction[k]);
    }
    for (int k = 0; k < search->run->ndim; k++)
        peak->direction[k] /= length;
}

static double decade_distance(int decade) {
    return pow(10, -1 - decade);
}

/* Works on the drops between heights, which a smooth background hardly changes. */
static void read_heights(peak *peak, const double *heights, int decades) {
    double drops[DECADES] = {0};
    peak->is_maximum = true;
    for (int j = 0; j < decades; j++) {
        peak->is_maximum &= heights[j] <= TOP_MARGIN * peak->top.score;
        drops[j] = j > 0 && heights[j - 1] >= 0 ? heights[j] - heights[j - 1] : 0;
    }
    int wide = decades - 1;
    while (wide > 0 && heights[wide - 1] >= peak->top.score / 2)
        wide--;
    peak->width = HALF_DECADE * decade_distance(wide);
    int core = decades - 1;
    while (core >= 2 && !(drops[core] >= SHARP_DROP * drops[core - 1] &&
                          drops[core] > VISIBLE_DROP * heights[core]))
        core--;
    peak->core = core >= 2 ? decade_distance(core) : 1;
    peak->power = peak->strength = 0;
    if (core < 2)
        return;
    const int clear = peak->core < NARROW_CORE ? core - 2 : core;
    const double distances[] = {decade_distance(clear - 1), decade_distance(clear)};
    const double power = -ladder_exponent(2, distances, drops + clear - 1).exponent;
    peak->power = power > 0 ? fmin(power, 2 * SINGINT_MAX_DIMENSIONS) : 0;
    peak->strength = heights[clear] * pow(decade_distance(clear), peak->power);
}

static singint_status measure_peaks(peak_search *search, peak *peaks, int count) {
    const double finest = FINEST_GRAINS * box_grain(search->run);
    double heights[BEST_POINTS][DECADES];
    scored_point trials[BEST_POINTS];
    int decades = 0;
    for (; decades < DECADES && decade_distance(decades) >= finest; decades++)
        for (int side = -1; side <= 1; side += 2) {
            const singint_status status = score_at_distance(
                search, FROM_BASELINE, peaks, count, side * decade_distance(decades), trials);
            if (status != SINGINT_SUCCESS)
                return status;
            for (int i = 0; i < count; i++)
                heights[i][decades] = fmax(trials[i].score, side > 0 ? heights[i][decades] : -1);
        }
    const singint_status status = score_at_distance(search, FROM_ZERO, peaks, count, 0, trials);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        read_heights(peaks + i, heights[i], decades);
        peaks[i].magnitude = trials[i].score;
    }
    return status;
}

/* The norm may have changed since the points were scored. */
static singint_status rescore(peak_search *search, peak *peaks, int count) {
    scored_point trials[BEST_POINTS];
    const singint_status status = score_at_distance(search, FROM_BASELINE, peaks, count, 0, trials);
    for (int i = 0; i < count; i++)
        peaks[i].top = trials[i];
    return status;
}

/* The stretch of a line that holds the top, as signed distances from the best point so far. */
typedef struct stretch {
    double behind, ahead;
} stretch;

static double next_section(stretch around) {
    return GOLDEN_SECTION * (around.ahead > -around.behind ? around.ahead : around.behind);
}

static stretch narrow(stretch around, scored_point *top, const scored_point *trial) {
    const double step = next_section(around);
    if (!(trial->score > top->score))
        return step > 0 ? (stretch){around.behind, step} : (stretch){step, around.ahead};
    *top = *trial;
    return step > 0 ? (stretch){-step, around.ahead - step}
                    : (stretch){around.behind - step, -step};
}

singint_status peaks_search_lines(peak_search *search, peak *peaks, int count) {
    scored_point trials[BEST_POINTS];
    stretch around[BEST_POINTS];
    for (int i = 0; i < count; i++) {
        choose_line(search, peaks + i);
        around[i] = (stretch){-SECTION_REACH, SECTION_REACH};
    }
    singint_status status = rescore(search, peaks, count);
    for (int step = 0; status == SINGINT_SUCCESS && step < SECTIONS; step++) {
        for (int i = 0; i < count; i++)
            trials[i] = along_line(peaks + i, search->run->ndim, next_section(around[i]));
        status = score_trials(search, FROM_BASELINE, trials, count);
        for (int i = 0; i < count; i++)
            around[i] = narrow(around[i], &peaks[i].top, trials + i);
    }
    return status == SINGINT_SUCCESS ? measure_peaks(search, peaks, count) : status;
}

static singint_status score_deviations(void *search, int count, scored_point *points) {
    return score_trials(search, FROM_BASELINE, points, count);
}

singint_status peaks_climb(peak_search *search, peak *peaks, int count, double step) {
    objective cube = {.score = score_deviations, .data = search, .ndim = search->run->ndim};
    for (int k = 0; k < cube.ndim; k++)
        cube.upper[k] = cube.units[k] = 1;
    climb climbs[BEST_POINTS];
    singint_status status = rescore(search, peaks, count);
    for (int i = 0; i < count; i++) {
        peaks[i].start = peaks[i].top;
        climbs[i] = climb_from(&peaks[i].top, step);
    }
    for (int sweep = 0; status == SINGINT_SUCCESS && sweep < PEAK_SWEEPS; sweep++)
        status = climb_sweep(&cube, &PEAK_CLIMB, climbs, count);
    for (int i = 0; i < count; i++) {
        peaks[i].top = climbs[i].top;
        choose_line(search, peaks + i);
    }
    return status == SINGINT_SUCCESS ? measure_peaks(search, peaks, count) : status;
}

singint_status peaks_undo_drift(peak_search *search, peak *peaks, int count) {
    scored_point trials[BEST_POINTS];
    for (int axis = 0; axis < search->run->ndim; axis++) {
        for (int i = 0; i < count; i++) {
            trials[i] = peaks[i].top;
            trials[i].at[axis] = peaks[i].start.at[axis];
        }
        const singint_status status = score_trials(search, FROM_BASELINE, trials, count);
        if (status != SINGINT_SUCCESS)
            return status;
        for (int i = 0; i < count; i++) /* on the set, it keeps over half the decades gained */
            if (trials[i].score > sqrt(peaks[i].top.score) * sqrt(peaks[i].start.score))
                peaks[i].top = trials[i];
    }
    return measure_peaks(search, peaks, count);
}

singint_status peaks_bisect_jumps(peak_search *search, peak *peaks, int count) {
    const int ndim = search->run->ndim;
    scored_point ends[2][BEST_POINTS], middles[BEST_POINTS];
    double least_step[BEST_POINTS];
    int open[BEST_POINTS], nopen = count;
    for (int i = 0; i < count; i++) {
        ends[0][i] = peaks[i].top;
        for (int k = 0; k < ndim; k++)
            ends[1][i].at[k] = random_uniform(&search->random);
        peaks[i] = (peak){.core = 1};
        open[i] = i;
    }
    singint_status status = score_trials(search, FROM_BASELINE, ends[0], count);
    if (status == SINGINT_SUCCESS)
        status = score_trials(search, FROM_BASELINE, ends[1], count);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++)
        least_step[i] = JUMP_SHARE * fabs(ends[0][i].score - ends[1][i].score);
    for (int step = 0; status == SINGINT_SUCCESS && step < BISECTIONS; step++) {
        for (int j = 0; j < nopen; j++)
            for (int k = 0; k < ndim; k++)
                middles[j].at[k] = (ends[0][open[j]].at[k] + ends[1][open[j]].at[k]) / 2;
        status = score_trials(search, FROM_BASELINE, middles, nopen);
        int kept = 0;
        for (int j = 0; j < nopen; j++) {
            const int i = open[j];
            const double middle = middles[j].score;
            ends[fabs(middle - ends[0][i].score) > fabs(middle - ends[1][i].score)][i] = middles[j];
            open[kept] = i;
            kept += middle >= 0 && fabs(ends[0][i].score - ends[1][i].score) > least_step[i];
        }
        nopen = kept;
    }
    for (int j = 0; status == SINGINT_SUCCESS && j < nopen; j++)
        peaks[open[j]] = (peak){.top = ends[0][open[j]]};
    return status;
}
