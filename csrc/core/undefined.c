/*   1. Take some points of the batch whose values are not finite as suspects.
 *   2. Probe at random around them. A random point misses a set of measure zero.
 *   3. If that proves a region, find its edge on the way from a point where the integrand lives.
 *   4. The region counts as zero if the values at that edge are negligible and level. */
#include "core/undefined.h"

#include "base/vector.h"
#include "core/evaluator.h"
#include "numerics/edge.h"
#include "numerics/numbers.h"

/* Probes lie within this share of the box from a suspect: far beyond the 1e-8 over which rounding
 * can flatten a denominator like 1 - cos(x) to zero. */
static const double PROBE_RADIUS = 0x1p-19;
static const double PROBE_RADIUS_ULPS = 1024; /* its floor, for a box far from the origin */
/* The fringe is this share of the box next to a face or zero, and this share next to an infinite
 * end, which reaches in to about where exp(x^3) overflows. */
static const double FRINGE = 1.0 / 64, INFINITE_FRINGE = 1.0 / 8;
/* Once a region was harmless, others are checked with this share of the evaluations. */
static const double CHECKING_SHARE = 0.05;
enum {
    MAX_SUSPECTS = 16, /* probed in one batch: a region will be met again */
    CONFIRMING_PROBES = 16,
    PROBES_THAT_PROVE = 4 /* a suspect on the edge of a region has half its probes inside */
};

typedef struct point_set {
    int count;
    double points[MAX_SUSPECTS][SINGINT_MAX_DIMENSIONS];
} point_set;

VECTORIZED static bool all_finite(int64_t count, const double *values) {
    int64_t bad = 0;
    for (int64_t i = 0; i < count; i++)
        bad += !(fabs(values[i]) <= DBL_MAX);
    return !bad;
}

static bool is_on_fringe(const run *run, const double *t, int64_t stride) {
    for (int axis = 0; axis < run->ndim; axis++) {
        const double x = t[axis * stride], length = run->upper[axis] - run->lower[axis];
        if (fabs(x) < FRINGE * length ||
            x - run->lower[axis] <
                (run->infinite_lower >> axis & 1u ? INFINITE_FRINGE : FRINGE) * length ||
            run->upper[axis] - x <
                (run->infinite_upper >> axis & 1u ? INFINITE_FRINGE : FRINGE) * length)
            return true;
    }
    return false;
}

static void gather_suspects(run *run, undefined_policy policy, int64_t npoints, const double *t,
                            const double *values, point_set *suspects) {
    uint64_t seen = 0;
    suspects->count = 0;
    for (int64_t i = 0; i < npoints; i++) {
        if (isfinite(run_size_at(run, npoints, values + i)) ||
            domain_at_infinity(&run->evaluator->domain, t + i, npoints) ||
            (policy == LEAVE_FRINGES && is_on_fringe(run, t + i, npoints)))
            continue;
        const uint64_t slot = ++seen <= MAX_SUSPECTS
                                  ? (uint64_t)suspects->count++
                                  : random_bits(&run->evaluator->judge.random) % seen;
        for (int axis = 0; slot < MAX_SUSPECTS && axis < run->ndim; axis++)
            suspects->points[slot][axis] = t[axis * npoints + i];
    }
}

static double random_near(run *run, int axis, double centre) {
    const double radius = fmax(PROBE_RADIUS * (run->upper[axis] - run->lower[axis]),
                               PROBE_RADIUS_ULPS * DBL_EPSILON * fabs(centre));
    const double lower = fmax(centre - radius, run->lower[axis]);
    const double upper = fmin(centre + radius, run->upper[axis]);
    return lower + (upper - lower) * random_uniform(&run->evaluator->judge.random);
}

static double *probe_values(const run *run, int count) {
    return run->evaluator->judge.probes.data + count * run->ndim;
}

static singint_status evaluate_probes(run *run, int count) {
    void *listener = run->evaluator->dispatcher.listener;
    run_listen(run, NULL); /* these points are no part of the method's batch */
    const singint_status status = run_evaluate_unjudged(
        run, count, run->evaluator->judge.probes.data, probe_values(run, count));
    run_listen(run, listener);
    return status;
}

/* Evaluates `count` random points around the suspects in turn, and keeps the non-finite ones. */
static singint_status probe(run *run, int count, point_set *suspects) {
    double *t = run->evaluator->judge.probes.data;
    for (int i = 0; i < count; i++)
        for (int axis = 0; axis < run->ndim; axis++)
            t[axis * count + i] =
                random_near(run, axis, suspects->points[i % suspects->count][axis]);
    const singint_status status = evaluate_probes(run, count);
    if (status == SINGINT_SUCCESS)
        gather_suspects(run, KEEP, count, t, probe_values(run, count), suspects);
    return status;
}

/* At shares of the way from the live point to `end`. */
static singint_status probe_way(run *run, const double *end, int count, const double *shares) {
    const undefined_judge *judge = &run->evaluator->judge;
    for (int axis = 0; axis < run->ndim; axis++)
        for (int i = 0; i < count; i++)
            judge->probes.data[axis * count + i] =
                judge->live[axis] + shares[i] * (end[axis] - judge->live[axis]);
    return evaluate_probes(run, count);
}

/* `guess` stands in for the integral until there is one. */
static bool is_dead_edge(const run *run, const double *guess, double volume) {
    const double *values = probe_values(run, EDGE_SAMPLES);
    for (int component = 0; component < run->ncomp; component++, values += EDGE_SAMPLES) {
        const double *integral = isfinite(run->integral[component]) ? run->integral : guess;
        if (edge_ends_domain(values) ||
            !(fabs(values[0]) * volume <= EDGE_SHARE * run_tolerance(run, integral, component)))
            return false;
    }
    return true;
}

static singint_status judge_region(run *run, const double *inside, const double *guess,
                                   double volume) {
    double shares[EDGE_TRIALS];
    edge_search search = {0, 1};
    singint_status status =
        run->evaluator->judge.has_live_point ? SINGINT_SUCCESS : SINGINT_UNDEFINED;
    while (status == SINGINT_SUCCESS && edge_is_open(&search, EDGE_PRECISION)) {
        for (int i = 0; i < EDGE_TRIALS; i++)
            shares[i] = edge_trial(&search, i);
        status = probe_way(run, inside, EDGE_TRIALS, shares);
        const double *values = probe_values(run, EDGE_TRIALS);
        uint64_t are_finite = 0;
        for (int i = 0; status == SINGINT_SUCCESS && i < EDGE_TRIALS; i++)
            are_finite |= (uint64_t)(isfinite(run_size_at(run, EDGE_TRIALS, values + i)) != 0) << i;
        edge_narrow(&search, are_finite);
    }
    for (int i = 0; i < EDGE_SAMPLES; i++)
        shares[i] = edge_outside(&search, -EDGE_PRECISION, i);
    if (status == SINGINT_SUCCESS)
        status = probe_way(run, inside, EDGE_SAMPLES, shares);
    if (status == SINGINT_SUCCESS && shares[EDGE_SAMPLES - 1] > 0 &&
        is_dead_edge(run, guess, volume)) {
        run_remark(run,
                   "The tolerance was met. The integrand is NaN or infinite on a part of the "
                   "range, as by overflow; it has died out there, so that part counts as zero.",
                   inside);
        return SINGINT_SUCCESS;
    }
    return status == SINGINT_SUCCESS || status == SINGINT_UNDEFINED || status == SINGINT_BUDGET
               ? run_fail(run, SINGINT_UNDEFINED, NULL, inside)
               : status;
}

/* Moves the live point to the largest finite value of the batch, if there is one. */
static void find_live_point(run *run, int64_t npoints, const double *t, const double *values) {
    undefined_judge *judge = &run->evaluator->judge;
    double largest = 0;
    for (int64_t i = 0; i < npoints; i++) {
        const double size = run_size_at(run, npoints, values + i);
        if (!(size > largest && isfinite(size)))
            continue;
        largest = size;
        judge->has_live_point = true;
        for (int axis = 0; axis < run->ndim; axis++)
            judge->live[axis] = t[axis * npoints + i];
    }
}

static singint_status rule_out_region(run *run, point_set *suspects, int64_t npoints,
                                      const double *values) {
    undefined_judge *judge = &run->evaluator->judge;
    const int64_t start = run->nfev, room = CONFIRMING_PROBES * (run->ndim + run->ncomp);
    if (!buffer_reserve(&judge->probes, room + run->ncomp))
        return SINGINT_NO_MEMORY;
    singint_status status = probe(run, suspects->count, suspects);
    if (status != SINGINT_SUCCESS || !suspects->count)
        return status;
    status = probe(run, CONFIRMING_PROBES, suspects);
    if (status != SINGINT_SUCCESS || suspects->count < PROBES_THAT_PROVE)
        return status;
    double *guess = judge->probes.data + room, volume = 1;
    for (int axis = 0; axis < run->ndim; axis++)
        volume *= run->upper[axis] - run->lower[axis];
    for (int component = 0; component < run->ncomp; component++) {
        guess[component] = 0;
        for (int64_t i = 0; i < npoints; i++, values++)
            guess[component] += isfinite(*values) ? fabs(*values) * (volume / (double)npoints) : 0;
    }
    status = judge_region(run, suspects->points[0], guess, volume);
    judge->spent += run->nfev - start;
    return status;
}

singint_status undefined_review(run *run, undefined_policy policy, int64_t npoints, const double *t,
                                double *values) {
    const undefined_judge *judge = &run->evaluator->judge;
    if (!judge->has_live_point)
        find_live_point(run, npoints, t, values);
    /* If no value has been finite and nonzero yet, the method finds that out by itself. */
    if (all_finite(npoints * run->ncomp, values) ||
        (policy == LEAVE_FRINGES && !judge->has_live_point))
        return SINGINT_SUCCESS;
    point_set suspects;
    gather_suspects(run, policy, npoints, t, values, &suspects);

    for (int64_t i = 0; policy == READ_AS_ZERO && i < npoints * run->ncomp; i++)
        values[i] = isfinite(values[i]) ? values[i] : 0;
    point_set probed = suspects;
    const singint_status status =
        suspects.count && (double)judge->spent <= CHECKING_SHARE * (double)run->nfev
            ? rule_out_region(run, &probed, npoints, values)
            : SINGINT_SUCCESS;
    for (int i = 0; policy == READ_AS_ZERO && !judge->spent && i < suspects.count; i++)
        run_note_singular(run, suspects.points[i]);
    return status;
}

singint_status undefined_set_aside(run *run, bool *has_rest) {
    undefined_judge *judge = &run->evaluator->judge;
    if (!judge->asides && !(judge->asides = calloc((size_t)run->ncomp, sizeof(aside))))
        return SINGINT_NO_MEMORY;
    if (!buffer_reserve(&judge->probes, run->ndim + run->ncomp))
        return SINGINT_NO_MEMORY;
    for (int axis = 0; axis < run->ndim; axis++)
        judge->probes.data[axis] = run->has_where && !isnan(run->where[axis])
                                       ? run->where[axis]
                                       : midway(run->lower[axis], run->upper[axis]);
    const singint_status status =
        isfinite(judge->probes.data[0]) ? evaluate_probes(run, 1) : SINGINT_BUDGET;
    const double *values = probe_values(run, 1);
    int more = 0, left = 0;
    for (int c = 0; status == SINGINT_SUCCESS && c < run->ncomp; c++) {
        const bool is_new = !isfinite(values[c] + values[c ^ run->is_complex]);
        if (is_new)
            judge->asides[c] = (aside){true, run->integral[c]};
        more += is_new;
        left += !judge->asides[c].is_set;
    }
    *has_rest = more > 0 && left > 0;
    judge->has_live_point = false;
    return status == SINGINT_BUDGET ? SINGINT_SUCCESS : status;
}
