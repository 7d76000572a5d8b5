#include "methods/locate/nest/level.h"

#include <string.h>

#include "methods/locate/line/rounding.h"
#include "numerics/numbers.h"

/* No gap between nodes is wider than this share of the box, by the dimension of the problem. It is
 * what a small island needs to be seen, against a cost that grows as its power. */
static const double WIDEST_GAP[] = {1.0 / 64, 1.0 / 14, 1.0 / 8};
enum { LAST_GAP = 2, FIRST_PANELS_IN_1D = 4 };
/* The share of a segment's goal that its inner lines may spend. */
static const double INNER_SHARE = 0.3;

static int by_value(const void *one, const void *other) {
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Sorts the breaks, and keeps the distinct ones that lie in the box. */
static int64_t tidy_breaks(const setting *setting, double *breaks, int64_t count, bool is_sorted) {
    int64_t kept = 0;
    if (!is_sorted)
        qsort(breaks, (size_t)count, sizeof *breaks, by_value);
    for (int64_t i = 0; i < count; i++)
        if (kept ? breaks[i] > breaks[kept - 1] && breaks[i] <= setting->upper
                 : breaks[i] >= setting->lower)
            breaks[kept++] = breaks[i];
    return kept;
}

bool level_start(level *level, const run *run, const double *hints, int64_t nhints) {
    setting *setting = &level->setting;
    const int axis = level->axis;
    const bool divides = run->ndim == 1 && run_evals_left(run) >= FIRST_PANELS_IN_1D * MAX_NODES;
    const int parts = divides ? FIRST_PANELS_IN_1D : 1;
    const double length = run->upper[axis] - run->lower[axis];
    setting->is_outer = axis + 1 < run->ndim;
    setting->lower = run->lower[axis];
    setting->upper = run->upper[axis];
    setting->lower_is_infinite = run->infinite_lower >> axis & 1u;
    setting->upper_is_infinite = run->infinite_upper >> axis & 1u;
    setting->widest_gap = length * WIDEST_GAP[run->ndim - 1 < LAST_GAP ? run->ndim - 1 : LAST_GAP];
    if (!buffer_reserve(&level->fixed_breaks, parts + 1 + nhints))
        return false;
    double *breaks = level->fixed_breaks.data;
    int64_t count = 0;
    for (int i = 0; i < parts; i++)
        breaks[count++] = setting->lower + length / parts * i;
    breaks[count++] = setting->upper;
    for (int64_t i = 0; i < nhints; i++)
        if (!isnan(hints[i * run->ndim + axis]))
            breaks[count++] = hints[i * run->ndim + axis];
    level->nfixed_breaks = tidy_breaks(setting, breaks, count, !nhints);
    return true;
}

void level_free(level *level) {
    for (int64_t i = 0; i < level->tasks.count; i++) {
        line *line = &level->tasks.items[i]->line;
        free(line->breakpoints.items);
        free(line->predicted.items);
        tracks_free(&line->tracks);
        free(level->tasks.items[i]);
    }
    free(level->tasks.items);
    free(level->jobs.items);
    free(level->fixed_breaks.data);
    free(level->breaks.data);
}

static task *take_task(level *level, const run *run, store *store) {
    if (level->running < level->tasks.count)
        return level->tasks.items[level->running++];
    const size_t ncomp = (size_t)run->ncomp;
    if (!ARRAY_RESERVE(&level->tasks, level->tasks.count + 1))
        return NULL;
    task *task = malloc(sizeof *task + ncomp * (3 * sizeof(double) + sizeof(account)));
    if (!task)
        return NULL;
    task->line = (line){.setting = level->setting,
                        .store = store,
                        .run = level->axis ? NULL : run,
                        .is_complex = run->is_complex,
                        .allowed = task->numbers,
                        .target = task->numbers + ncomp,
                        .integral = task->numbers + 2 * ncomp,
                        .total = (account *)(task->numbers + 3 * ncomp)};
    task->line.setting.target = task->line.target;
    level->tasks.items[level->tasks.count++] = task;
    level->running++;
    return task;
}

/* Where the planes next to the parent had an island that this line may cross, or NaN. */
static double island_in_neighbouring_plane(const job *job) {
    const breakpoint_list *breakpoints = &job->parent->predicted;
    for (int64_t i = 0; i + 1 < breakpoints->count; i++) {
        const breakpoint *first = &breakpoints->items[i], *last = first + 1;
        const double margin = fabs(last->position - first->position) + first->radius + last->radius;
        if (!isnan(first->below) && fabs(job->position - first->middle) <= margin)
            return first->below;
    }
    return NAN;
}

/* A line breaks midway between the breakpoints that it expects, so that a node lands in every
 * chord, however short. */
static int64_t gather_breaks(level *level, line *line, const job *job) {
    double *breaks = level->breaks.data;
    const double lower = level->setting.lower, upper = level->setting.upper;
    int64_t count = level->nfixed_breaks - 1;
    bool is_sorted = true;
    memcpy(breaks, level->fixed_breaks.data, (size_t)count * sizeof *breaks);
    for (int64_t i = 0; i < line->predicted.count; i++) {
        breakpoint *breakpoint = &line->predicted.items[i];
        if (breakpoint->position > lower - breakpoint->radius &&
            breakpoint->position < upper + breakpoint->radius)
            breakpoint->position = clamp(breakpoint->position, lower, upper);
        if (breakpoint->middle > lower && breakpoint->middle < upper) {
            is_sorted &= breakpoint->middle > breaks[count - 1];
            breaks[count++] = breakpoint->middle;
        }
    }
    const double island =
        job->parent && line->predicted.count < 2 ? island_in_neighbouring_plane(job) : NAN;
    if (!isnan(island)) {
        is_sorted &= island > breaks[count - 1];
        breaks[count++] = island;
    }
    breaks[count++] = upper;
    return tidy_breaks(&level->setting, breaks, count, is_sorted);
}

static void allow_for_predicted_chords(line *line, const struct line *parent) {
    const breakpoint *breakpoints = line->predicted.items;
    line->setting.rounding_gain = 1;
    line->setting.rounding = line->setting.least_spacing;
    const int count = (int)line->predicted.count;
    for (int i = 0; count && i <= count; i++)
        if (!tracks_is_beside_peak(breakpoints, count, i))
            rounding_allow_for_chord(
                &line->setting, 2 * fabs(tracks_half_chord(&parent->tracks, breakpoints, count, i)),
                tracks_opening(breakpoints, i) * parent->setting.rounding_gain);
}

bool level_launch(level *level, const run *run, store *store, job job) {
    task *task = take_task(level, run, store);
    if (!task)
        return false;
    const int axis = level->axis;
    const line *parent = job.parent;
    line *line = &task->line;
    task->job = job;
    line->asking = line->resting = NULL;
    if (parent) {
        for (int outer = 0; outer + 1 < axis; outer++)
            line->fixed[outer] = parent->fixed[outer];
        line->fixed[axis - 1] = job.position;
        const double share = INNER_SHARE * parent->setting.grain / job.leverage;
        for (int component = 0; component < run->ncomp; component++)
            line->allowed[component] =
                parent->has_target && parent->target[component] > DBL_TRUE_MIN
                    ? clamp(share * parent->target[component], DBL_TRUE_MIN, DBL_MAX)
                    : 0;
        if (!tracks_predict(&parent->tracks, job.position, &line->predicted, &line->guidance))
            return false;
    }
    line->setting.least_spacing =
        run->shifted_axes >> axis & 1u ? DBL_EPSILON / run->stretch[axis] : 0;
    allow_for_predicted_chords(line, parent);
    if (level->setting.is_outer)
        tracks_reset(&line->tracks, run->upper[axis] - run->lower[axis], run->lower[axis + 1],
                     run->upper[axis + 1]);
    if (!buffer_reserve(&level->breaks, level->nfixed_breaks + line->predicted.count + 1))
        return false;
    line_start(line, level->breaks.data, gather_breaks(level, line, &job));
    return line->state != LINE_NO_MEMORY;
}
