#include "search/support.h"

#include <math.h>

#include "base/memory.h"
#include "base/random.h"
#include "base/vector.h"
#include "numerics/numbers.h"
#include "search/climb.h"

/* On an infinite axis, all but one in so many of the points that are crowded towards the ends go
 * out to 2^FAR_HALVINGS. */
enum { NEAR_ODDS = 8, FAR_HALVINGS = 24 };
/* Even points, by dimension: islands down to about a 30,000th, a 400th and an 80th of the box's
 * width are found. */
static const int64_t EVEN_POINTS[] = {1 << 15, 1 << 18, 1 << 20};
static const double LEAST_SEARCH = 1.0 / 64; /* of that: a smaller one proves nothing */
/* So many times fewer are crowded towards the ends. On an infinite range they are the larger part.
 */
enum { LESSER_PART = 4 };
enum { FIRST_BATCH = 512, SEARCH_STREAM = 0x73656b };
/* A hit is a point with a nonzero value. After the first, the search goes on to this multiple of
 * its length, for other islands. */
enum { ENCORE = 4 };
/* Every other batch is crowded towards the ends and zero, where a far or narrow feature hides, over
 * this many halvings of the distance. */
static const double CROWDED_HALVINGS = 32;

/* Below this size, the differences of values come close to underflow. */
static const double FAINTEST = 1e-250;
/* The steps of a climb to that size shrink through CROWDED_HALVINGS in so many sweeps. */
static const climb_rule FLANK_CLIMB = {
    .trials = 32, .least_gain = 1, .growth = 2, .shrinkage = 0.125};
enum { FLANK_SWEEPS = 12 };
/* A batch is larger than the first by this share of the points so far. */
static const double BATCH_GROWTH = 0.25;

/* The steps of a Kronecker sequence: powers of the inverse root of x^(ndim + 1) = x + 1. */
static void find_steps(int ndim, double *step) {
    double root = 2;
    for (int i = 0; i < DBL_MANT_DIG; i++)
        root = pow(1 + root, 1.0 / (ndim + 1));
    for (int axis = 0; axis < ndim; axis++)
        step[axis] = (axis ? step[axis - 1] : 1) / root;
}

/* On an unmapped infinite range. Even points keep near the unit. Of the crowded ones, most go out
 * to some millions of units, and the rest to any scale. */
static double on_infinite_range(const run *run, bool is_crowded, double phase) {
    const double lower = run->lower[0], upper = run->upper[0], origin = clamp(0, lower, upper);
    const bool is_two_sided = lower < origin && origin < upper;
    const bool goes_down = upper == origin || (is_two_sided && phase >= 0.5);
    const double u = is_two_sided ? fmod(2 * phase, 1) : phase;
    const double any = 1.0 / LESSER_PART, far = (u - any) / (1 - any);
    const double units = !is_crowded ? u / (1 - u)
                         : u > any   ? exp2(FAR_HALVINGS * far * far)
                                     : pow(FARTHEST_SCALE, 2 * u / any - 1);
    return origin + (goes_down ? -1 : 1) * larger(fabs(origin), 1) * units;
}

static double crowd(const run *run, int axis, random_stream *random) {
    const double lower = run->lower[axis], upper = run->upper[axis];
    const bool is_open[] = {run->infinite_lower >> axis & 1u, run->infinite_upper >> axis & 1u};
    const uint64_t bits = random_bits(random), choice = bits % 4;
    const double u = random_uniform(random);
    if ((is_open[0] || is_open[1]) && bits / 4 % NEAR_ODDS) {
        const double distance = exp2(-FAR_HALVINGS * u * u);
        return is_open[choice % 2] == choice % 2 ? upper - distance : lower + distance;
    }
    const bool reaches_zero = lower <= 0 && upper >= 0 && bits / 4 % 2;
    const double share =
        reaches_zero ? pow(FARTHEST_SCALE, -2 * u) : exp2(-CROWDED_HALVINGS * u * u);
    if (choice < 2)
        return choice ? upper - share * (upper - lower) : lower + share * (upper - lower);
    if (lower < 0 && upper > 0)
        return share * (choice == 2 ? lower : upper);
    return lower + u * (upper - lower);
}

typedef struct search {
    double step[SINGINT_MAX_DIMENSIONS];
    double phase[2][SINGINT_MAX_DIMENSIONS]; /* of the even points, and of the crowded ones */
    random_stream random;
    uint64_t hits;
} search;

static void fill_batch(const run *run, search *search, bool is_crowded, int64_t npoints,
                       double *x) {
    for (int axis = 0; axis < run->ndim; axis++) {
        const double lower = run->lower[axis], upper = run->upper[axis];
        double *phase = &search->phase[is_crowded][axis];
        for (int64_t i = 0; i < npoints; i++) {
            *phase += search->step[axis] - (*phase + search->step[axis] >= 1);
            const double place = isinf(upper - lower) ? on_infinite_range(run, is_crowded, *phase)
                                 : is_crowded         ? crowd(run, axis, &search->random)
                                                      : lower + *phase * (upper - lower);
            x[axis * npoints + i] = clamp(place, lower, upper);
        }
    }
}

/* Keeps an even random sample of the hits. */
static void keep_hits(const run *run, search *search, int64_t npoints, const double *x,
                      const double *values, double *rows) {
    for (int64_t i = 0; i < npoints; i++) {
        bool is_hit = false;
        for (int component = 0; component < run->ncomp; component++)
            is_hit |= values[component * npoints + i] != 0 &&
                      (isfinite(values[component * npoints + i]) ||
                       !isinf(run->upper[0] - run->lower[0]));
        if (!is_hit)
            continue;
        const uint64_t row = ++search->hits <= MOST_SUPPORT_POINTS
                                 ? search->hits - 1
                                 : random_bits(&search->random) % search->hits;
        for (int axis = 0; row < MOST_SUPPORT_POINTS && axis < run->ndim; axis++)
            rows[row * (uint64_t)run->ndim + (uint64_t)axis] = x[axis * npoints + i];
    }
}

typedef struct flank {
    run *run;
    double *numbers; /* room for the trials and their values */
} flank;

static singint_status score_by_size(void *data, int count, scored_point *points) {
    const flank *flank = data;
    const int ndim = flank->run->ndim;
    double *x = flank->numbers, *values = x + ndim * count;
    for (int i = 0; i < count; i++)
        for (int axis = 0; axis < ndim; axis++)
            x[axis * count + i] = points[i].at[axis];
    const singint_status status = run_evaluate_unjudged(flank->run, count, x, values);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++)
        points[i].score = run_size_at(flank->run, count, values + i);
    return status;
}

/* A hit may lie so far down a flank that its value has no digits. Moves it up until it has. */
static singint_status climb_flank(run *run, double *hit, double *numbers) {
    flank flank = {run, numbers};
    objective size = objective_in_box(score_by_size, &flank, run->ndim, run->lower, run->upper);
    scored_point start = {0};
    for (int axis = 0; axis < run->ndim; axis++) {
        start.at[axis] = hit[axis];
        size.units[axis] = lesser(size.units[axis], fabs(hit[axis]));
    }
    singint_status status = score_by_size(&flank, 1, &start);
    climb climb = climb_from(&start, 1);
    for (int i = 0; status == SINGINT_SUCCESS && climb.top.score < FAINTEST && i < FLANK_SWEEPS;
         i++)
        status = climb_sweep(&size, &FLANK_CLIMB, &climb, 1);
    memcpy(hit, climb.top.at, (size_t)run->ndim * sizeof *hit);
    return status;
}

singint_status support_search(run *run, support *found) {
    const bool is_infinite = run->infinite_lower || run->infinite_upper;
    const int64_t larger_part = BY_DIMENSION(EVEN_POINTS, run->ndim);
    const int64_t widest = 2 * FLANK_CLIMB.trials + BATCH_NUMBERS / (run->ndim + run->ncomp);
    const double wanted = is_infinite && run->options.atol > 0 && run->options.resolution > 0
                              ? 0
                              : 2 * (double)larger_part;
    double limit = lesser(wanted, (double)(run_evals_left(run) / 2));
    search search = {.random = random_start(run->options.seed, SEARCH_STREAM)};
    find_steps(run->ndim, search.step);
    for (int axis = 0; axis < run->ndim; axis++)
        search.phase[0][axis] = search.phase[1][axis] = random_uniform(&search.random);
    buffer batch = {0};
    singint_status status = buffer_reserve(&batch, widest * (run->ndim + run->ncomp))
                                ? SINGINT_SUCCESS
                                : SINGINT_NO_MEMORY;
    double done = 0;
    for (bool is_crowded = false; status == SINGINT_SUCCESS && done < limit; is_crowded ^= true) {
        const int64_t size = (int64_t)lesser(
            lesser((double)widest, FIRST_BATCH + done * BATCH_GROWTH), limit - done);
        const int64_t npoints = is_crowded == is_infinite ? size : size / LESSER_PART;
        double *x = batch.data, *values = x + run->ndim * npoints;
        fill_batch(run, &search, is_crowded, npoints, x);
        status = (run->ndim == 1 ? run_evaluate_far : run_evaluate)(run, npoints, x, values);
        done += (double)size;
        if (status == SINGINT_SUCCESS)
            keep_hits(run, &search, npoints, x, values, found->points);
        limit = search.hits ? lesser(ENCORE * done, limit) : limit;
    }
    found->count = search.hits < MOST_SUPPORT_POINTS ? (int)search.hits : MOST_SUPPORT_POINTS;
    for (int i = 0; status == SINGINT_SUCCESS && i < found->count; i++)
        status = climb_flank(run, found->points + i * run->ndim, batch.data);
    free(batch.data);
    if (status == SINGINT_SUCCESS && !found->count && done < LEAST_SEARCH * wanted)
        return run_fail_unsearched(run);
    return status == SINGINT_BUDGET ? run_fail_unbounded(run, status, NULL, NULL) : status;
}
