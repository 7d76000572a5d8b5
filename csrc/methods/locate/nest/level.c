#include "methods/locate/nest/level.h"

#include "methods/locate/nest/briefing.h"
#include "numerics/numbers.h"

/* The default resolution: what a narrow feature needs to be seen, against a cost that grows as its
 * power. In one dimension, it sees a peak like sech^6(1000 x) on a unit range, and on an infinite
 * range a normal density at 200 times its width. */
static const double FINITE_RESOLUTION = 1.0 / 128, INFINITE_RESOLUTION = 1.0 / 14;
static const double NESTED_RESOLUTION = 1.0 / 8;
/* In two dimensions a plain panel can afford to be finer than that. */
static const double PLANE_GAP = 1.0 / 14;
/* On a small budget the default is coarser: about this many samples go to each widest gap. */
static const double FINITE_COST = 4, INFINITE_COST = 150;
/* The widest gap of a fine panel, as a share of its width. */
static const double FINE_GAP = 0.0491;
enum { SIMPLE_PARTS = 8 }; /* a range is cut at its simple fractions, where people put features */
/* No one panel resolves both the body of an infinite range and the far end of its map. This place
 * between them is about two units out. */
static const double TAIL_START = 0.7;

static void choose_resolution(setting *setting, const run *run) {
    const double budget = (double)run_evals_left(run);
    if (run->options.resolution > 0)
        setting->resolution = run->options.resolution;
    else if (!setting->is_lone)
        setting->resolution = NESTED_RESOLUTION;
    else if (setting_is_infinite(setting))
        setting->resolution = clamp(INFINITE_COST / budget, INFINITE_RESOLUTION, 1);
    else
        setting->resolution = larger(FINITE_COST / budget, FINITE_RESOLUTION);
    setting->coarse_gap =
        run->ndim == 2 && !run->options.resolution ? PLANE_GAP : setting->resolution;
}

static double count_even_parts(const setting *setting) {
    const double least = setting_is_infinite(setting) ? 1 : ceil(FINE_GAP / setting->resolution);
    return least <= SIMPLE_PARTS ? exp2(ceil(log2(least)))
                                 : SIMPLE_PARTS * ceil(least / SIMPLE_PARTS);
}

/* The list has room. */
static void add_break(number_list *breaks, const setting *setting, double x) {
    if (setting->lower < x && x < setting->upper)
        breaks->items[breaks->count++] = x;
}

singint_status level_start(level *level, run *run) {
    const double *hints = run->options.points;
    const int64_t nhints = run->options.npoints;
    setting *setting = &level->setting;
    const int axis = level->axis;
    setting->is_outer = axis + 1 < run->ndim;
    setting->lower = run->lower[axis];
    setting->upper = run->upper[axis];
    setting->lower_is_mapped = run->infinite_lower >> axis & 1u && isfinite(setting->lower);
    setting->upper_is_mapped = run->infinite_upper >> axis & 1u && isfinite(setting->upper);
    setting->origin = clamp(0, setting->lower, setting->upper);
    setting->length = setting_is_infinite(setting) ? larger(fabs(setting->origin), 1)
                                                   : setting->upper - setting->lower;
    choose_resolution(setting, run);
    const double parts = count_even_parts(setting);
    const double least_evals = setting_is_infinite(setting)
                                   ? log(RESOLVED_UNITS) / setting->resolution
                                   : pow(parts * MAX_NODES, run->ndim);
    if (run->options.resolution > 0 && least_evals > (double)run_evals_left(run))
        return run_fail(
            run, SINGINT_BUDGET,
            "The budget of evaluations is too small for the resolution. Raise max_evals, "
            "or say with points where the narrow features are.",
            NULL);
    number_list *breaks = &level->breaks;
    if (!ARRAY_RESERVE(breaks, (int64_t)parts + 3 + nhints))
        return SINGINT_NO_MEMORY;
    breaks->items[breaks->count++] = setting->lower;
    for (double i = 1; i < parts; i++)
        add_break(breaks, setting, setting->lower + setting->length / parts * i);
    if (setting->is_lone)
        add_break(breaks, setting, 0);
    if (setting->lower_is_mapped)
        add_break(breaks, setting, -TAIL_START);
    if (setting->upper_is_mapped)
        add_break(breaks, setting, TAIL_START);
    for (int64_t i = 0; i < nhints; i++)
        add_break(breaks, setting, hints[i * run->ndim + axis]);
    breaks->items[breaks->count++] = setting->upper;
    sort_distinct(breaks);
    return SINGINT_SUCCESS;
}

void level_free(level *level) {
    for (int64_t i = 0; i < level->tasks.count; i++) {
        line_free(&level->tasks.items[i]->line);
        free(level->tasks.items[i]);
    }
    free(level->tasks.items);
    free(level->jobs.items);
    free(level->breaks.items);
}

static task *take_task(level *level, const run *run) {
    if (level->running < level->tasks.count)
        return level->tasks.items[level->running++];
    const size_t ncomp = (size_t)run->ncomp;
    if (!ARRAY_RESERVE(&level->tasks, level->tasks.count + 1))
        return NULL;
    task *task = malloc(sizeof *task + ncomp * (3 * sizeof(double) + sizeof(account)));
    if (!task)
        return NULL;
    task->line = (line){.setting = level->setting,
                        .store = level->store,
                        .input = {.allowed = task->numbers},
                        .ledger = {.target = task->numbers + ncomp,
                                   .integral = task->numbers + 2 * ncomp,
                                   .total = (account *)(task->numbers + 3 * ncomp)}};
    task->line.setting.target = task->line.ledger.target;
    level->tasks.items[level->tasks.count++] = task;
    level->running++;
    return task;
}

/* Neighbouring segments share their ends. A line is not done again if it was accurate enough, and
 * its neighbours have nothing new to tell it. */
static bool recall(const line *line, const job *job) {
    const record *done = job->segment && !job->is_second_try
                             ? tracks_record_at(&job->parent->tracks, job->position)
                             : NULL;
    if (!done || !done->value.is_known || line->input.predicted.count != done->breakpoints.count ||
        line->input.told.footprints.count > done->footprints.count)
        return false;
    for (int component = 0; component < line->setting.ncomp; component++)
        if (!(done->value.error[component] < line->input.allowed[component]))
            return false;
    for (int component = 0; component < line->setting.ncomp; component++) {
        segment_values(job->segment, component)[job->slot] = done->value.integral[component];
        segment_errors(job->segment, component)[job->slot] = done->value.error[component];
    }
    return true;
}

bool level_launch(level *level, const run *run, job job) {
    task *task = take_task(level, run);
    if (!task)
        return false;
    line *line = &task->line;
    task->job = job;
    if (!brief_line(level, run, line, &job))
        return false;
    if (recall(line, &job)) {
        level->running--;
        return true;
    }
    line_start(line);
    return line->report.end.state != LINE_NO_MEMORY;
}
