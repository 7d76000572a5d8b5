#include "methods/locate/nest/lockstep.h"

#include <string.h>

#include "methods/locate/line/bracket.h"
#include "methods/locate/line/ledger.h"
#include "methods/locate/nest/batch.h"
#include "methods/locate/nest/diagnosis.h"
#include "methods/locate/track/guide.h"
#include "methods/locate/track/pursuit.h"

/* Lines that run at once on an axis: enough for wide batches, few enough to stay in the cache and
 * to let later ones learn from earlier ones. Fewer run when values have many components. */
enum { MOST_INNERMOST_LINES = 192, MOST_OUTER_LINES = 40, MOST_LINE_COMPONENTS = 4096 };
/* The first samples beside a singular point start at this share of its side, times this power of
 * the relative accuracy: about where the forms that are fitted to them become that accurate. */
static const double FIRST_DEPTH = 1.0 / 64, FIRST_DEPTH_POWER = 0.4, SHALLOWEST_DEPTH = 1.0 / 2048;

/* With fewer inner lines done, a line may not yet know how fast the gaps between their breakpoints
 * grow. */
enum { FEW_RECORDS = 48 };
static const double TAIL_GAIN = 1000; /* by which extrapolation may amplify a tail's errors */

typedef struct sweep {
    run *run;
    store stores[2]; /* for the innermost lines, and for those whose samples have errors */
    level levels[SINGINT_MAX_DIMENSIONS];
    batch batch;
    account *scratch;
    double *estimate; /* the integrals to report, then their errors */
    faults faults;
    singint_status outcome;
    bool saw_only_zeros;
} sweep;

static singint_status do_jobs(sweep *sweep, level *level);

static bool add_job(level *level, job job) {
    if (!ARRAY_RESERVE(&level->jobs, level->jobs.count + 1))
        return false;
    level->jobs.items[level->jobs.count] = job;
    /* A line at infinity has no values. */
    level->jobs.count += !job.segment || !setting_is_mapped_end(&job.parent->setting, job.position);
    for (int component = 0; job.segment && component < level->setting.ncomp; component++) {
        segment_values(job.segment, component)[job.slot] = NAN;
        segment_errors(job.segment, component)[job.slot] = 0;
        segment_stuck(job.segment, component)[job.slot] = 0;
    }
    return true;
}

static bool add_errands(level *inner, line *line) {
    for (int i = 0; i < line->errands.footprints.count; i++) {
        const double position = line->errands.footprints.items[i].position;
        if (!add_job(inner, (job){.parent = line,
                                  .position = position,
                                  .leverage = tracks_leverage(&line->tracks, position),
                                  .errand = i}))
            return false;
    }
    return true;
}

static bool add_wanted_lines(level *inner, line *line, uint64_t slots) {
    bool has_room = true;
    for (segment *owner = line->tiling.asking; owner; owner = owner->next)
        for (segment *segment = owner; segment; segment = segment->attached)
            for (uint64_t left = segment->wanted & slots; left; left &= left - 1) {
                const int slot = __builtin_ctzll(left);
                const double leverage =
                    segment->kind == BRACKET
                        ? bracket_leverage(segment, &line->setting)
                        : segment->weight[slot] * (owner->kind == TAIL ? TAIL_GAIN : 1);
                has_room &= add_job(inner, (job){line, segment, slot, segment->x[slot], leverage,
                                                 .errand = NO_LINK});
            }
    return has_room;
}

static bool add_pursuing_lines(level *inner, line *line) {
    ledger_guess_target(line);
    return pursuit_plan(&line->tracks, &line->errands) && add_errands(inner, line);
}

/* Lines start from coarse to fine, so that the later ones lie between finished neighbours. The
 * lines of planes are so many that each turn can wait for the last, and still make wide batches. */
static bool add_jobs_in_turns(level *level) {
    static const uint64_t TURNS[] = {0x101010101, 0x10101010, 0xeeeeeeee};
    struct level *inner = level + 1;
    bool has_room = true;
    for (int64_t k = 0; k < level->running; k++)
        has_room &= add_errands(inner, &level->tasks.items[k]->line);
    for (size_t turn = 0; turn < sizeof TURNS / sizeof *TURNS; turn++) {
        const int64_t first = inner->jobs.count;
        for (int64_t k = 0; k < level->running; k++)
            has_room &= add_wanted_lines(inner, &level->tasks.items[k]->line, TURNS[turn]);
        if (turn && level->axis && first < inner->jobs.count)
            inner->jobs.items[first].waits = true;
    }
    return has_room;
}

/* Does the lines that are asked for, and then those that it takes to follow what they found. */
static singint_status sample_inner_lines(sweep *sweep, level *level) {
    struct level *inner = level + 1;
    inner->jobs.count = 0;
    if (!add_jobs_in_turns(level))
        return SINGINT_NO_MEMORY;
    do {
        const singint_status status = do_jobs(sweep, inner);
        if (status != SINGINT_SUCCESS)
            return status;
        inner->jobs.count = 0;
        for (int64_t k = 0; k < level->running; k++)
            if (!add_pursuing_lines(inner, &level->tasks.items[k]->line))
                return SINGINT_NO_MEMORY;
    } while (inner->jobs.count);
    return SINGINT_SUCCESS;
}

/* The point of the box that a position on a line stands for, as far as its inner lines know. */
static void point_of(const sweep *sweep, int axis, const line *line, double position,
                     double *point) {
    const breakpoint *inner = guide_sharpest_near(&line->tracks, position);
    memcpy(point, line->input.fixed, (size_t)axis * sizeof *point);
    point[axis] = position;
    for (int k = axis + 1; k < sweep->run->ndim; k++)
        point[k] = !inner          ? NAN
                   : k == axis + 1 ? inner->position
                   : k == axis + 2 ? inner->inner
                                   : NAN;
}

static void note_singular_points(const sweep *sweep, int axis, const line *line) {
    run *run = sweep->run;
    for (int64_t i = 0; run->singular.capacity && i < line->report.breakpoints.count; i++) {
        double point[SINGINT_MAX_DIMENSIONS];
        if (line->report.breakpoints.items[i].is_peak && axis > 0)
            continue;
        point_of(sweep, axis, line, line->report.breakpoints.items[i].position, point);
        /* Where inner lines found nothing, the singularity runs along them. */
        for (int k = axis + 1; k < run->ndim; k++)
            point[k] = isnan(point[k]) ? midway(run->lower[k], run->upper[k]) : point[k];
        run_note_singular(run, point);
    }
}

static line_sum sum_of(const line *line) {
    line_sum sum = {0};
    for (int component = 0; component < line->setting.ncomp; component++) {
        sum.integral += line->ledger.total[component].integral;
        sum.error += line->ledger.total[component].error;
        sum.mass += line->ledger.total[component].mass;
    }
    return sum;
}

static line_value value_of(const line *line) {
    line_value value = {.is_known = line->report.end.state == LINE_CONVERGED &&
                                    line->setting.ncomp <= KEPT_COMPONENTS};
    for (int component = 0; value.is_known && component < line->setting.ncomp; component++) {
        value.integral[component] = line->ledger.total[component].integral;
        value.error[component] = line->ledger.total[component].error;
    }
    return value;
}

/* Keeps what the integrand itself is to blame for, rather than an inner line or rounding. */
static void note_fault(sweep *sweep, int axis, const line *line) {
    faults *faults = &sweep->faults;
    if ((line->report.end.state == LINE_NAN || line->report.end.state == LINE_INFINITE) &&
        !line->setting.is_outer)
        point_of(sweep, axis, line, line->report.end.where, faults->undefined);

    /* With that obstacle, a line only passes on the verdict of its inner lines. */
    if (line->report.end.state != LINE_DIVERGES || line->report.end.obstacle == NOT_FINITE)
        return;

    /* Where a curve of poles meets the boundary, its line sees only one side of it. */
    if (axis && faults->of_failure == SIMPLE_POLE)
        return;
    point_of(sweep, axis, line, line->report.end.where, faults->place);
    faults->of_failure = line->report.end.obstacle;
}

/* Keeps the stall that adds most to the outer error. */
static void note_stall(sweep *sweep, int axis, const task *task) {
    faults *faults = &sweep->faults;
    const line *line = &task->line;
    const double weight = sum_of(line).error * task->job.leverage;
    faults->has_noise |=
        line->report.end.obstacle == NOISE || line->report.end.obstacle == CANCELLATION;
    if (line->setting.is_outer || !(weight > faults->heaviest_stall))
        return;
    faults->heaviest_stall = weight;
    faults->is_stall_undefined = line->report.end.obstacle == NOT_FINITE;
    if (faults->is_stall_undefined)
        point_of(sweep, axis, line, line->report.end.where, faults->undefined);
}

static void hand_over(const task *task) {
    const inner_value value = line_as_inner(&task->line);
    if (task->job.segment)
        tiling_write_slot(task->job.segment, task->job.slot, &value);
}

static singint_status report(sweep *sweep, const line *line) {
    double *integral = sweep->estimate, *error = integral + sweep->run->ncomp;
    for (int component = 0; component < sweep->run->ncomp; component++) {
        integral[component] = line->ledger.total[component].integral;
        error[component] = line->ledger.total[component].error;
    }
    return run_report(sweep->run, integral, error);
}

static singint_status conclude(sweep *sweep, const line *line) {
    run *run = sweep->run;
    double place[SINGINT_MAX_DIMENSIONS];
    point_of(sweep, 0, line,
             line->report.end.state == LINE_CONVERGED ? line->report.undefined
                                                      : line->report.end.where,
             place);
    sweep->saw_only_zeros =
        line->report.end.state == LINE_CONVERGED || line->report.end.state == LINE_STALLED;
    for (int component = 0; component < run->ncomp; component++)
        sweep->saw_only_zeros &=
            line->ledger.total[component].mass == 0 ||
            MECHANISM(underflow_as_zero, !line->setting.is_lone &&
                                             line->ledger.total[component].mass <= NEAR_UNDERFLOW);
    return diagnose(run, line, place, &sweep->faults);
}

/* What a stalled line adds to its prediction may be noise, which must not spread. */
static bool is_credible(const line *line) {
    return line->report.end.state == LINE_CONVERGED ||
           (line_is_finite(line->report.end.state) && isfinite(sum_of(line).error) &&
            line->report.breakpoints.count <=
                line->input.predicted.count + 2 * (line->input.told.footprints.count + 1));
}

static bool has_lost_track(const line *line) {
    return line->report.end.state == LINE_STALLED && line->report.end.obstacle == LOST_TRACK;
}

/* Returns false if memory ran out. */
static bool record_line(const line *line, const job *job) {
    struct line *parent = job->parent;
    if (!is_credible(line)) {
        if (!job->segment)
            tracks_add_failure(&parent->tracks, job->position);
        return true;
    }
    const record_draft found = {job->position,
                                job->leverage,
                                line->setting.rounding_gain / parent->setting.rounding_gain,
                                sum_of(line),
                                &line->report.breakpoints,
                                &line->report.footprints,
                                &line->input.told,
                                has_lost_track(line),
                                value_of(line)};
    bool is_correction;
    if (!tracks_add(&parent->tracks, &found, &is_correction))
        return false;
    const inner_value value = line_as_inner(line);
    if (is_correction)
        tiling_correct(&parent->tiling, job->position, &value, job->segment);
    if (job->segment)
        return true;
    const int component = parent->errands.footprints.items[job->errand].component;
    const account *total = &line->ledger.total[component];
    return audit_keep(&parent->tiling.witnesses,
                      (witness){job->position, total->integral, total->error, component});
}

static void note_lost_track(sweep *sweep, int axis, const line *line) {
    const int end = pursuit_find_open_end(&line->tracks);
    double *place = sweep->faults.lost;
    sweep->faults.has_lost_track = true;
    memcpy(place, line->input.fixed, (size_t)axis * sizeof *place);
    place[axis] = line->report.end.where;
    for (int k = axis + 1; k < sweep->run->ndim; k++)
        place[k] = footprint_extents(&line->tracks.footprints, end)[k - axis - 1].centre;
}

/* A line that started at a predicted breakpoint may skip the rising noise of a cancellation, and
 * see only the false pole below it. */
static bool may_be_misguided(const line *line) {
    return line->report.end.state == LINE_DIVERGES && line->setting.is_careful;
}

/* Whether a line that failed is done again. With few neighbours to go by, it takes two close
 * breakpoints for a tangent, overrates the rounding there, and may give up too soon. */
static bool deserves_second_try(const task *task) {
    const line *line = &task->line;
    if (line->report.end.state == LINE_CONVERGED || !task->job.segment || task->job.is_second_try)
        return false;
    if (may_be_misguided(line))
        return line->input.predicted.count + line->input.told.footprints.count > 0;
    return line->setting.rounding_gain > 1 && task->job.parent->tracks.records.count < FEW_RECORDS;
}

/* Passes on what a line that has ended found, and frees its task for the next. */
static singint_status retire(sweep *sweep, level *level, int64_t index) {
    task *task = level->tasks.items[index];
    line *line = &task->line, *parent = task->job.parent;
    level->tasks.items[index] = level->tasks.items[--level->running];
    level->tasks.items[level->running] = task;
    if (!line_finish(line) || line->report.end.state == LINE_NO_MEMORY)
        return SINGINT_NO_MEMORY;
    if (task->job.errand == NO_LINK)
        note_fault(sweep, level->axis, line);
    if (parent && line->report.end.state == LINE_STALLED && task->job.segment)
        note_stall(sweep, level->axis, task);
    if (has_lost_track(line))
        note_lost_track(sweep, level->axis, line);
    if (task->job.segment || !parent)
        note_singular_points(sweep, level->axis, line);
    if (!parent) {
        sweep->outcome = conclude(sweep, line);
        return SINGINT_SUCCESS;
    }
    hand_over(task);
    if (deserves_second_try(task)) {
        job again = task->job;
        again.is_unguided = may_be_misguided(line);
        again.is_second_try = true;
        again.waits = false;
        if (!add_job(level, again))
            return SINGINT_NO_MEMORY;
    }
    return record_line(line, &task->job) ? SINGINT_SUCCESS : SINGINT_NO_MEMORY;
}

/* When the run is cut short, every running line gives what it has. */
static singint_status abandon(sweep *sweep, level *level, singint_status status) {
    for (int64_t k = 0; status == SINGINT_BUDGET && k < level->running; k++) {
        task *task = level->tasks.items[k];

        line_salvage(&task->line);
        if (task->job.parent) {
            hand_over(task);
            continue;
        }
        double place[SINGINT_MAX_DIMENSIONS];
        point_of(sweep, 0, &task->line, task->line.report.end.where, place);
        run_fail(sweep->run, status, NULL, isnan(place[0]) ? NULL : place);
        /* A line that has just started over knows less than it has reported. */
        if (task->line.ledger.has_total || isnan(sweep->run->integral[0]) ||
            (isinf(sweep->run->error[0]) && !isnan(task->line.ledger.total->integral)))
            report(sweep, &task->line);
        if (!line_finish(&task->line))
            return SINGINT_NO_MEMORY;
        note_singular_points(sweep, 0, &task->line);
    }
    return status;
}

static singint_status advance_lines(sweep *sweep, level *level) {
    singint_status status = SINGINT_SUCCESS;
    for (int64_t k = level->running - 1; status == SINGINT_SUCCESS && k >= 0; k--) {
        line *line = &level->tasks.items[k]->line;
        if (line_advance(line) && line->input.run)
            status = report(sweep, line);
        if (status == SINGINT_SUCCESS && line->report.end.state != LINE_ASKING)
            status = retire(sweep, level, k);
    }
    return status;
}

static singint_status do_jobs(sweep *sweep, level *level) {
    const int64_t usual = level->setting.is_outer ? MOST_OUTER_LINES : MOST_INNERMOST_LINES;
    const int64_t affordable = 1 + MOST_LINE_COMPONENTS / sweep->run->ncomp;
    const int64_t most = usual < affordable ? usual : affordable;
    singint_status status = SINGINT_SUCCESS;
    for (int64_t next = 0;
         status == SINGINT_SUCCESS && (next < level->jobs.count || level->running);) {
        while (next < level->jobs.count &&
               level->running < (level->jobs.items[next].waits ? 1 : most))
            if (!level_launch(level, sweep->run, level->jobs.items[next++]))
                return SINGINT_NO_MEMORY;
        status = level->setting.is_outer ? sample_inner_lines(sweep, level)
                                         : batch_sample(&sweep->batch, sweep->run, level);
        status =
            status == SINGINT_SUCCESS ? advance_lines(sweep, level) : abandon(sweep, level, status);
    }
    return status;
}

static singint_status prepare(sweep *sweep, const double *hits, int64_t nhits) {
    run *run = sweep->run;
    sweep->scratch = malloc((size_t)run->ncomp * (sizeof(account) + 2 * sizeof(double)));
    if (!sweep->scratch)
        return SINGINT_NO_MEMORY;
    sweep->estimate = (double *)(sweep->scratch + run->ncomp);
    store_start(&sweep->stores[0], run->ncomp, false);
    store_start(&sweep->stores[1], run->ncomp, true);
    const double accuracy = run->options.rtol > 0 ? run->options.rtol : run->options.atol;
    const setting shared = {
        .ncomp = run->ncomp,
        .first_depth = lesser(FIRST_DEPTH * pow(larger(accuracy, DBL_EPSILON), FIRST_DEPTH_POWER),
                              SHALLOWEST_DEPTH),
        .is_lone = run->ndim == 1,
        .takes_principal_value = run->options.principal_value != 0,
        .accuracy = run->options.rtol,
        .coarse = chebyshev_usual_rule(COARSE_DEGREE),
        .fine = chebyshev_usual_rule(FINE_DEGREE),
        .scratch = sweep->scratch,
    };
    for (int axis = 0; axis < run->ndim; axis++) {
        sweep->levels[axis] = (level){.axis = axis,
                                      .setting = shared,
                                      .store = &sweep->stores[axis + 1 < run->ndim],
                                      .hits = hits,
                                      .nhits = nhits};
        const singint_status status = level_start(&sweep->levels[axis], run);
        if (status != SINGINT_SUCCESS)
            return status;
    }
    return add_job(&sweep->levels[0], (job){.errand = NO_LINK}) ? SINGINT_SUCCESS
                                                                : SINGINT_NO_MEMORY;
}

singint_status lockstep_integrate(run *run, const double *hits, int64_t nhits,
                                  bool *saw_only_zeros) {
    sweep sweep = {.run = run};
    singint_status status = prepare(&sweep, hits, nhits);
    if (status == SINGINT_SUCCESS)
        status = do_jobs(&sweep, &sweep.levels[0]);
    *saw_only_zeros = sweep.saw_only_zeros;
    for (int axis = 0; axis < run->ndim; axis++)
        level_free(&sweep.levels[axis]);
    store_free(&sweep.stores[0]);
    store_free(&sweep.stores[1]);
    batch_free(&sweep.batch);
    free(sweep.scratch);
    return status == SINGINT_SUCCESS ? sweep.outcome : status;
}
