#include "methods/locate/search.h"

#include <math.h>

#include "base/memory.h"
#include "base/random.h"
#include "methods/locate/line/setting.h"

/* On an infinite axis, all but one in so many of the points that are crowded towards the ends go
 * out to 2^FAR_HALVINGS. */
enum { NEAR_ODDS = 8, FAR_HALVINGS = 24 };
/* Points tried, by dimension: islands down to about a 30,000th, a 400th and an 80th of the box's
 * width are found. Half the budget is the limit, but less than the least share proves nothing. */
static const int64_t SEARCH_POINTS[] = {1 << 16, 1 << 19, 1 << 21};
static const double LEAST_SHARE = 1.0 / 64;
enum { LAST_SIZE = 2, FIRST_BATCH = 512, BATCH_NUMBERS = 1 << 15, SEARCH_STREAM = 0x73656b };
/* A hit is a point with a nonzero value. After the first, the search goes on to this multiple of
 * its length, for other islands. */
enum { ENCORE = 4 };
/* Every other batch is crowded towards the ends and zero, where a far or narrow feature hides, over
 * this many halvings of the distance. */
static const double CROWDED_HALVINGS = 32;

/* Below this size, the differences of values come close to underflow. */
static const double FAINTEST = 1e-250;
enum { CLIMB_POINTS = 64, CLIMB_ROUNDS = 8 };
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

/* On an unmapped infinite range. Even points keep near the unit. Of the crowded ones, half go out
 * to some millions of units, and half to any scale. */
static double on_infinite_range(const run *run, bool is_crowded, double phase,
                                random_stream *random) {
    const double lower = run->lower[0], upper = run->upper[0], origin = clamp(0, lower, upper);
    const uint64_t bits = random_bits(random);
    const bool goes_down = upper == origin || (lower < origin && bits % 2);
    const double u = random_uniform(random);
    const double units = !is_crowded    ? phase / (1 - phase)
                         : bits / 2 % 2 ? exp2(FAR_HALVINGS * u * u)
                                        : pow(FARTHEST_SCALE, 2 * u - 1);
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
    double step[SINGINT_MAX_DIMENSIONS], phase[SINGINT_MAX_DIMENSIONS];
    random_stream random;
    uint64_t hits;
} search;

static void fill_batch(const run *run, search *search, bool is_crowded, int64_t npoints,
                       double *x) {
    for (int axis = 0; axis < run->ndim; axis++) {
        const double lower = run->lower[axis], upper = run->upper[axis];
        double *phase = &search->phase[axis];
        for (int64_t i = 0; i < npoints; i++) {
            *phase += is_crowded ? 0 : search->step[axis] - (*phase + search->step[axis] >= 1);
            const double place = isinf(upper - lower)
                                     ? on_infinite_range(run, is_crowded, *phase, &search->random)
                                 : is_crowded ? crowd(run, axis, &search->random)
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
        const uint64_t row = ++search->hits <= MOST_SEARCH_HITS
                                 ? search->hits - 1
                                 : random_bits(&search->random) % search->hits;
        for (int axis = 0; row < MOST_SEARCH_HITS && axis < run->ndim; axis++)
            rows[row * (uint64_t)run->ndim + (uint64_t)axis] = x[axis * npoints + i];
    }
}

static double height_of_trial(const run *run, const double *values, int i) {
    const double size = run_size_at(run, CLIMB_POINTS, values + i);
    return isfinite(size) ? size : 0;
}

/* A hit may lie so far down a flank that its value has no digits. Moves it up, by trying steps of
 * all sizes on each axis. The first trial is the hit itself. */
static singint_status climb(run *run, random_stream *random, double *hit, double *x) {
    double *values = x + run->ndim * CLIMB_POINTS;
    for (int round = 0; round < CLIMB_ROUNDS; round++) {
        for (int i = 0; i < CLIMB_POINTS; i++) {
            for (int axis = 0; axis < run->ndim; axis++) {
                const double share = i ? exp2(-CROWDED_HALVINGS * random_uniform(random)) : 0;
                const double length = lesser(run->upper[axis] - run->lower[axis], fabs(hit[axis]));
                x[axis * CLIMB_POINTS + i] =
                    clamp(hit[axis] + share * length * (2 * random_uniform(random) - 1),
                          run->lower[axis], run->upper[axis]);
            }
        }
        const singint_status status = run_evaluate_unjudged(run, CLIMB_POINTS, x, values);
        if (status != SINGINT_SUCCESS || !(height_of_trial(run, values, 0) < FAINTEST))
            return status;
        int best = 0;
        for (int i = 1; i < CLIMB_POINTS; i++)
            best = height_of_trial(run, values, i) > height_of_trial(run, values, best) ? i : best;
        for (int axis = 0; axis < run->ndim; axis++)
            hit[axis] = x[axis * CLIMB_POINTS + best];
    }
    return SINGINT_SUCCESS;
}

static singint_status doubt_zero(run *run, const char *reason) {
    return run_fail_unbounded(run, SINGINT_BUDGET, reason, NULL);
}

singint_status search_for_support(run *run, double *rows, int *hits) {
    const int64_t wanted = SEARCH_POINTS[run->ndim - 1 < LAST_SIZE ? run->ndim - 1 : LAST_SIZE];
    const int64_t widest = CLIMB_POINTS + BATCH_NUMBERS / (run->ndim + run->ncomp);
    int64_t limit = wanted < run_evals_left(run) / 2 ? wanted : run_evals_left(run) / 2, done = 0;
    search search = {.random = random_start(run->options.seed, SEARCH_STREAM)};
    find_steps(run->ndim, search.step);
    for (int axis = 0; axis < run->ndim; axis++)
        search.phase[axis] = random_uniform(&search.random);
    buffer batch = {0};
    singint_status status = buffer_reserve(&batch, widest * (run->ndim + run->ncomp))
                                ? SINGINT_SUCCESS
                                : SINGINT_NO_MEMORY;
    for (bool is_crowded = false; status == SINGINT_SUCCESS && done < limit; is_crowded ^= true) {
        const int64_t npoints =
            (int64_t)lesser(lesser((double)widest, FIRST_BATCH + (double)done * BATCH_GROWTH),
                            (double)(limit - done));
        double *x = batch.data, *values = x + run->ndim * npoints;
        fill_batch(run, &search, is_crowded, npoints, x);
        status = (run->ndim == 1 ? run_evaluate_unjudged : run_evaluate)(run, npoints, x, values);
        done += npoints;
        if (status == SINGINT_SUCCESS)
            keep_hits(run, &search, npoints, x, values, rows);
        if (search.hits && ENCORE * done < limit)
            limit = ENCORE * done;
    }
    *hits = search.hits < MOST_SEARCH_HITS ? (int)search.hits : MOST_SEARCH_HITS;
    for (int i = 0; status == SINGINT_SUCCESS && i < *hits; i++)
        status = climb(run, &search.random, rows + i * run->ndim, batch.data);
    free(batch.data);
    if (status == SINGINT_BUDGET)
        return doubt_zero(run, NULL);
    if (status == SINGINT_SUCCESS && !*hits && (double)done < LEAST_SHARE * (double)wanted)
        return doubt_zero(run, "Every value was zero, but the budget is too small to believe that "
                               "of the whole box. Raise max_evals.");
    if (status == SINGINT_SUCCESS && !*hits && (run->infinite_lower | run->infinite_upper))
        return doubt_zero(
            run, "Every value was zero, but no search covers an infinite range. If the integrand "
                 "is not zero everywhere, say where with points, or give finite limits.");
    return status;
}
