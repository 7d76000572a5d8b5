#include "core/frontier.h"

#include "base/clock.h"
#include "core/evaluator.h"
#include "numerics/edge.h"
#include "numerics/numbers.h"

/* A limit is placed to within this ratio. Samples beyond this share of it show whether the
 * integrand has died out: several, since one may fall on a zero. */
static const double LIMIT_PRECISION = 1.05, NEAR_LIMIT_SHARE = 0.8;
/* After a quick call, the next stage of a search goes this many times as far: a cost that grows
 * with the distance then still takes only seconds. One that has not shown by LAST_STAGE does not
 * grow. */
static const double QUICK_SECONDS = 0.03, QUICK_RATIO = 64, LAST_STAGE = 0x1p32;
/* After a slow call it goes twice as far. It ends with a stage that takes this long, if that is
 * this much dearer than the one before. */
static const double SLOW_RATIO = 2, LONGEST_STAGE_SECONDS = 1, DEARER = 1.3;

typedef struct points {
    int64_t count;
    const double *x;
    double *values;
} points;

void frontier_start(frontier *frontier, int ndim, double horizon) {
    *frontier = (struct frontier){.horizon = horizon > 0 ? horizon : INFINITY};
    for (int axis = 0; axis < ndim; axis++)
        frontier->limit[axis][0] = frontier->limit[axis][1] = INFINITY;
}

void frontier_free(frontier *frontier) {
    free(frontier->edge.data);
    free(frontier->distances.data);
    free(frontier->part.data);
}

static bool is_infinite(const run *run, int axis) {
    return (run->infinite_lower | run->infinite_upper) >> axis & 1u;
}

static double origin_of(const run *run, int axis) {
    const singint_problem *problem = run->evaluator->domain.problem;
    const double from = problem->lower[axis], to = problem->upper[axis];
    return clamp(0, lesser(from, to), larger(from, to));
}

/* The signed distance of a point along an axis; 0 if that is finite. */
static double offset_of(const run *run, const points *all, int64_t i, int axis) {
    return is_infinite(run, axis) ? all->x[axis * all->count + i] - origin_of(run, axis) : 0;
}

/* Readies a batch to be called in parts. Returns false if memory ran out. */
static bool measure_distances(run *run, const points *all) {
    buffer *distances = &run->evaluator->frontier.distances;
    if (!buffer_reserve(distances, all->count))
        return false;
    memset(distances->data, 0, (size_t)all->count * sizeof *distances->data);
    for (int axis = 0; axis < run->ndim; axis++)
        for (int64_t i = 0; i < all->count; i++)
            distances->data[i] = larger(fabs(offset_of(run, all, i, axis)), distances->data[i]);
    memset(all->values, 0, (size_t)(all->count * run->ncomp) * sizeof *all->values);
    return true;
}

/* How far a point has come towards the nearest limit: above 1 if it is beyond. */
static double share_of_limit(const run *run, const points *all, int64_t i) {
    const frontier *frontier = &run->evaluator->frontier;
    double share = 0;
    for (int axis = 0; frontier->has_failed && axis < run->ndim; axis++) {
        const double offset = offset_of(run, all, i, axis);
        share = larger(fabs(offset) / frontier->limit[axis][offset > 0], share);
    }
    return share;
}

static void watch_edge(run *run, const points *all) {
    frontier *frontier = &run->evaluator->frontier;
    const domain *domain = &run->evaluator->domain;
    for (int64_t i = 0; frontier->has_failed && i < all->count; i++) {
        if (share_of_limit(run, all, i) < NEAR_LIMIT_SHARE)
            continue;
        double volume = 1;
        for (int axis = 0; axis < run->ndim; axis++)
            volume *= is_infinite(run, axis) || domain->problem->variable_axes >> axis & 1u
                          ? larger(fabs(all->x[axis * all->count + i]), 1)
                          : domain->upper[axis] - domain->lower[axis];
        for (int c = 0; c < run->ncomp; c++)
            frontier->edge.data[c] =
                larger(volume * fabs(all->values[c * all->count + i]), frontier->edge.data[c]);
    }
}

static singint_status call(run *run, const points *all) {
    if (all->count > run_evals_left(run))
        return SINGINT_INTEGRAND_FAILED; /* only retries can pass the budget */
    const double started = clock_seconds();
    run->nfev += all->count;
    const singint_status status =
        dispatch_batch(&run->evaluator->dispatcher, all->count, all->x, all->values);
    const timing own = {clock_seconds() - started, all->count};
    timing *slowest = &run->evaluator->frontier.slowest;
    *slowest = own.seconds >= slowest->seconds ? own : *slowest;
    return status;
}

/* Room for `count` points and their values. It has no `x` if memory ran out. */
static points make_room(run *run, int64_t count) {
    buffer *part = &run->evaluator->frontier.part;
    if (!buffer_reserve(part, count * (run->ndim + run->ncomp)))
        return (points){0};
    return (points){count, part->data, part->data + count * run->ndim};
}

/* The distances of a stage: above `nearest`, and up to `farthest`. */
typedef struct stage {
    double nearest, farthest;
} stage;

static inline bool is_due(const run *run, const points *all, int64_t i, stage stage) {
    const double distance = run->evaluator->frontier.distances.data[i];
    return distance > stage.nearest && distance <= stage.farthest &&
           share_of_limit(run, all, i) <= 1;
}

static singint_status call_stage(run *run, const points *all, stage stage) {
    int64_t count = 0;
    for (int64_t i = 0; i < all->count; i++)
        count += is_due(run, all, i, stage);
    if (!count)
        return SINGINT_SUCCESS;
    const points part = make_room(run, count);
    if (!part.x)
        return SINGINT_NO_MEMORY;
    double *x = run->evaluator->frontier.part.data;
    for (int64_t i = 0, k = 0; i < all->count; i++)
        if (is_due(run, all, i, stage)) {
            for (int axis = 0; axis < run->ndim; axis++)
                x[axis * count + k] = all->x[axis * all->count + i];
            k++;
        }
    const singint_status status = call(run, &part);
    if (status != SINGINT_SUCCESS)
        return status;
    watch_edge(run, &part);
    for (int64_t i = 0, k = 0; i < all->count; i++)
        if (is_due(run, all, i, stage)) {
            for (int c = 0; c < run->ncomp; c++)
                all->values[c * all->count + i] = part.values[c * count + k];
            k++;
        }
    return SINGINT_SUCCESS;
}

/* Calls the integrand at point i, moved to an offset on one axis. */
static singint_status call_moved(run *run, const points *all, int64_t i, int axis, double offset) {
    const points one = make_room(run, 1);
    double *x = run->evaluator->frontier.part.data;
    if (!one.x)
        return SINGINT_NO_MEMORY;
    for (int k = 0; k < run->ndim; k++)
        x[k] = k == axis ? origin_of(run, axis) + offset : all->x[k * all->count + i];
    const singint_status status = call(run, &one);
    if (status == SINGINT_SUCCESS)
        watch_edge(run, &one);
    return status;
}

/* If the outermost point on one side of an axis fails, and a nearer one does not, draws the limit
 * between them. Returns SINGINT_INTEGRAND_FAILED if this side is not to blame. */
static singint_status draw_limit(run *run, const points *all, stage stage, int axis, int sign) {
    frontier *frontier = &run->evaluator->frontier;
    double good = 1 / FARTHEST_SCALE, bad = 0;
    int64_t outermost = -1;
    for (int64_t i = 0; i < all->count; i++)
        if (sign * offset_of(run, all, i, axis) > bad && is_due(run, all, i, stage)) {
            bad = sign * offset_of(run, all, i, axis);
            outermost = i;
        }
    singint_status status =
        outermost < 0 ? SINGINT_SUCCESS : call_moved(run, all, outermost, axis, sign * bad);
    if (status != SINGINT_INTEGRAND_FAILED)
        return status == SINGINT_SUCCESS ? SINGINT_INTEGRAND_FAILED : status;
    while (bad > LIMIT_PRECISION * good) {
        const double middle = sqrt(good) * sqrt(bad);
        status = call_moved(run, all, outermost, axis, sign * middle);
        if (status != SINGINT_SUCCESS && status != SINGINT_INTEGRAND_FAILED)
            return status;
        *(status == SINGINT_SUCCESS ? &good : &bad) = middle;
    }
    if (good == 1 / FARTHEST_SCALE)
        return SINGINT_INTEGRAND_FAILED;
    if (!buffer_reserve(&frontier->edge, run->ncomp))
        return SINGINT_NO_MEMORY;
    if (!frontier->has_failed)
        memset(frontier->edge.data, 0, (size_t)run->ncomp * sizeof *frontier->edge.data);
    frontier->has_failed = true;
    frontier->limit[axis][sign > 0] = good;
    status = SINGINT_SUCCESS;
    for (; status == SINGINT_SUCCESS && good > NEAR_LIMIT_SHARE * bad; good /= LIMIT_PRECISION)
        status = call_moved(run, all, outermost, axis, sign * good);
    return status;
}

/* Given the status of a call on the stage, draws limits until one succeeds. */
static singint_status recover(run *run, const points *all, stage stage, singint_status status) {
    for (int side = 0; status == SINGINT_INTEGRAND_FAILED && side < 2 * run->ndim; side++) {
        status = draw_limit(run, all, stage, side / 2, side % 2 ? 1 : -1);
        if (status == SINGINT_SUCCESS)
            status = call_stage(run, all, stage);
    }
    return status;
}

singint_status frontier_evaluate(run *run, int64_t npoints, const double *x, double *values) {
    const points all = {npoints, x, values};
    const stage whole = {-1, INFINITY};
    const bool has_limits = run->evaluator->frontier.has_failed;
    const singint_status status = has_limits ? SINGINT_SUCCESS : call(run, &all);
    if (!has_limits && status != SINGINT_INTEGRAND_FAILED)
        return status;
    if (!measure_distances(run, &all))
        return SINGINT_NO_MEMORY;
    return recover(run, &all, whole, has_limits ? call_stage(run, &all, whole) : status);
}

/* In both senses, as the cost may be that of a call or of each of its points. */
static bool is_dearer(timing now, timing before) {
    return now.seconds > DEARER * before.seconds &&
           now.seconds * (double)before.npoints >= DEARER * before.seconds * (double)now.npoints;
}

singint_status frontier_search(run *run, int64_t npoints, const double *x, double *values) {
    frontier *frontier = &run->evaluator->frontier;
    const points all = {npoints, x, values};
    if (!measure_distances(run, &all))
        return SINGINT_NO_MEMORY;
    double reach = INFINITY, end = 0, ratio = SLOW_RATIO;
    for (int64_t i = 0; i < npoints; i++) {
        reach = lesser(larger(frontier->distances.data[i], 1), reach);
        end = larger(frontier->distances.data[i], end);
    }
    timing before = {0};
    singint_status status = SINGINT_SUCCESS;
    for (stage stage = {.farthest = -1};
         status == SINGINT_SUCCESS && stage.farthest < lesser(end, frontier->horizon);) {
        const timing earlier = frontier->slowest;
        reach *= earlier.seconds > QUICK_SECONDS ? ratio
                 : reach < LAST_STAGE            ? QUICK_RATIO
                                                 : INFINITY;
        stage = (struct stage){stage.farthest, lesser(reach, frontier->horizon)};
        frontier->slowest = (timing){0};
        status = recover(run, &all, stage, call_stage(run, &all, stage));
        if (!frontier->slowest.npoints) {
            frontier->slowest = earlier;
            continue;
        }
        const bool has_grown = is_dearer(frontier->slowest, before);
        /* One slow stage alone may be a pause of the whole program. */
        if (has_grown && before.seconds > QUICK_SECONDS && reach < end &&
            frontier->slowest.seconds > LONGEST_STAGE_SECONDS && !run->options.horizon) {
            frontier->horizon = reach;
            frontier->was_slow = true;
        }
        ratio = has_grown ? SLOW_RATIO : ratio * SLOW_RATIO;
        before = frontier->slowest;
    }
    return status;
}

bool frontier_is_dead(const run *run) {
    const frontier *frontier = &run->evaluator->frontier;
    for (int c = 0; frontier->has_failed && c < run->ncomp; c++)
        if (!(frontier->edge.data[c] <= EDGE_SHARE * run_tolerance(run, run->integral, c)))
            return false;
    return true;
}

void frontier_remark(run *run) {
    const frontier *frontier = &run->evaluator->frontier;
    if (!frontier->has_failed && !frontier->was_slow)
        return;
    double place[SINGINT_MAX_DIMENSIONS];
    for (int axis = 0; axis < run->ndim; axis++) {
        const double *limit = frontier->limit[axis];
        const double offset = !frontier->has_failed ? frontier->horizon
                              : limit[0] < limit[1] ? -LIMIT_PRECISION * limit[0]
                                                    : LIMIT_PRECISION * limit[1];
        const bool goes_down = !frontier->has_failed && !(run->infinite_upper >> axis & 1u);
        place[axis] = is_infinite(run, axis) && isfinite(offset)
                          ? origin_of(run, axis) + (goes_down ? -offset : offset)
                          : NAN;
    }
    for (int c = 0; frontier->has_failed && c < run->ncomp; c++)
        run->error[c] += frontier->edge.data[c];
    const bool has_place = domain_to_box(&run->evaluator->domain, place) == SINGINT_SUCCESS;
    run_remark(run,
               frontier->has_failed
                   ? "The tolerance was met. The integrand failed on a far part of the range; it "
                     "has died out before, so the search ended there, and that part counts as zero."
                   : "The tolerance was met. The integrand grew slow on a far part of the range; "
                     "it has died out before, so the search ended there. The option horizon sets "
                     "how far to look.",
               has_place ? place : NULL);
}
