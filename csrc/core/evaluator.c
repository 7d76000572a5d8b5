#include "core/evaluator.h"

#include <float.h>
#include <math.h>

#include "core/vector.h"

/* A random point misses a set of measure zero, so non-finite values at random points around a
 * suspect prove a region. The radius, as a share of the box, is far beyond the 1e-8 over which
 * rounding can flatten a denominator like 1 - cos(x) to zero. */
static const double PROBE_RADIUS = 0x1p-19;
static const double PROBE_RADIUS_ULPS = 1024; /* its floor, for a box far from the origin */
enum {
    MAX_SUSPECTS = 16, /* probed in one batch: a region will be met again */
    CONFIRMING_PROBES = 16,
    PROBES_THAT_PROVE = 4, /* a suspect on the edge of a region has half its probes inside */
    PROBE_STREAM = 0x70726f62
};

void evaluator_start(evaluator *evaluator, const singint_problem *problem,
                     const singint_options *options) {
    domain_start(&evaluator->domain, problem);
    dispatch_start(&evaluator->dispatcher, problem, options);
    evaluator->mapped = evaluator->probes = (buffer){0};
    evaluator->random = random_start(options->seed, PROBE_STREAM);
}

void evaluator_free(evaluator *evaluator) {
    dispatch_free(&evaluator->dispatcher);
    domain_free(&evaluator->domain);
    free(evaluator->mapped.data);
    free(evaluator->probes.data);
}

VECTORIZED static bool all_finite(int64_t count, const double *values) {
    int64_t bad = 0;
    for (int64_t i = 0; i < count; i++)
        bad += !(fabs(values[i]) <= DBL_MAX);
    return !bad;
}

VECTORIZED static void apply_jacobian(int64_t npoints, const double *restrict jacobian,
                                      double *restrict values) {
    for (int64_t i = 0; i < npoints; i++)
        values[i] = jacobian[i] == 0 ? 0 : values[i] * jacobian[i];
}

singint_status run_evaluate_unjudged(run *run, int64_t npoints, const double *t, double *values) {
    evaluator *evaluator = run->evaluator;
    if (npoints > run_evals_left(run))
        return SINGINT_BUDGET;
    if (npoints == 0)
        return SINGINT_SUCCESS;
    if (evaluator->domain.is_identity) {
        run->nfev += npoints;
        return dispatch_batch(&evaluator->dispatcher, npoints, t, values);
    }
    if (!buffer_reserve(&evaluator->mapped, (run->ndim + 1) * npoints))
        return SINGINT_NO_MEMORY;
    double *x = evaluator->mapped.data, *jacobian = x + run->ndim * npoints;
    singint_status status = domain_map(&evaluator->domain, npoints, t, x, jacobian);
    if (status != SINGINT_SUCCESS)
        return status;
    run->shifted_axes = evaluator->domain.shifted_axes;
    run->nfev += npoints;
    status = dispatch_batch(&evaluator->dispatcher, npoints, x, values);
    for (int component = 0; status == SINGINT_SUCCESS && component < run->ncomp; component++)
        apply_jacobian(npoints, jacobian, values + component * npoints);
    return status;
}

typedef struct point_set {
    int count;
    double points[MAX_SUSPECTS][SINGINT_MAX_DIMENSIONS];
} point_set;

/* Takes an even random sample of the points of a batch whose values are not finite. */
static void gather_suspects(run *run, int64_t npoints, const double *t, const double *values,
                            point_set *suspects) {
    uint64_t seen = 0;
    suspects->count = 0;
    for (int64_t i = 0; i < npoints; i++) {
        bool finite = true;
        for (int component = 0; component < run->ncomp; component++)
            finite &= isfinite(values[component * npoints + i]) != 0;
        if (finite || domain_at_infinity(&run->evaluator->domain, t + i, npoints))
            continue;
        const uint64_t slot = ++seen <= MAX_SUSPECTS ? (uint64_t)suspects->count++
                                                     : random_bits(&run->evaluator->random) % seen;
        for (int axis = 0; slot < MAX_SUSPECTS && axis < run->ndim; axis++)
            suspects->points[slot][axis] = t[axis * npoints + i];
    }
}

void run_listen(run *run, void *listener) {
    evaluator *evaluator = run->evaluator;
    evaluator->dispatcher.listener = evaluator->domain.is_identity ? listener : NULL;
}

static double random_near(run *run, int axis, double centre) {
    const double radius = fmax(PROBE_RADIUS * (run->upper[axis] - run->lower[axis]),
                               PROBE_RADIUS_ULPS * DBL_EPSILON * fabs(centre));
    const double lower = fmax(centre - radius, run->lower[axis]);
    const double upper = fmin(centre + radius, run->upper[axis]);
    return lower + (upper - lower) * random_uniform(&run->evaluator->random);
}

/* Evaluates `count` random points around the suspects in turn, and keeps the non-finite ones. */
static singint_status probe(run *run, int count, point_set *suspects) {
    buffer *probes = &run->evaluator->probes;
    if (!buffer_reserve(probes, (int64_t)count * (run->ndim + run->ncomp)))
        return SINGINT_NO_MEMORY;
    double *t = probes->data, *values = t + count * run->ndim;
    for (int i = 0; i < count; i++)
        for (int axis = 0; axis < run->ndim; axis++)
            t[axis * count + i] =
                random_near(run, axis, suspects->points[i % suspects->count][axis]);
    void *listener = run->evaluator->dispatcher.listener;
    run_listen(run, NULL); /* these points are no part of the method's batch */
    const singint_status status = run_evaluate_unjudged(run, count, t, values);
    run_listen(run, listener);
    if (status == SINGINT_SUCCESS)
        gather_suspects(run, count, t, values, suspects);
    return status;
}

static singint_status rule_out_region(run *run, point_set *suspects) {
    singint_status status = probe(run, suspects->count, suspects);
    if (status != SINGINT_SUCCESS || !suspects->count)
        return status;
    status = probe(run, CONFIRMING_PROBES, suspects);
    if (status == SINGINT_SUCCESS && suspects->count >= PROBES_THAT_PROVE)
        return run_fail(run, SINGINT_UNDEFINED, NULL, suspects->points[0]);
    return status;
}

static singint_status evaluate(run *run, int64_t npoints, const double *t, double *values,
                               bool keeps_non_finite) {
    const singint_status status = run_evaluate_unjudged(run, npoints, t, values);
    if (status != SINGINT_SUCCESS || all_finite(npoints * run->ncomp, values))
        return status;
    point_set suspects;
    gather_suspects(run, npoints, t, values, &suspects);
    if (!keeps_non_finite) {
        for (int i = 0; i < suspects.count; i++)
            run_note_singular(run, suspects.points[i]);
        for (int64_t i = 0; i < npoints * run->ncomp; i++)
            values[i] = isfinite(values[i]) ? values[i] : 0;
    }
    return suspects.count ? rule_out_region(run, &suspects) : SINGINT_SUCCESS;
}

singint_status run_evaluate(run *run, int64_t npoints, const double *x, double *values) {
    return evaluate(run, npoints, x, values, false);
}

singint_status run_evaluate_raw(run *run, int64_t npoints, const double *x, double *values) {
    return evaluate(run, npoints, x, values, true);
}
