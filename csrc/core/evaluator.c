#include "core/evaluator.h"

#include "base/vector.h"

enum { PROBE_STREAM = 0x70726f62 };

void evaluator_start(evaluator *evaluator, const singint_problem *problem,
                     const singint_options *options) {
    domain_start(&evaluator->domain, problem);
    dispatch_start(&evaluator->dispatcher, problem, options);
    frontier_start(&evaluator->frontier, problem->ndim, options->horizon);
    evaluator->mapped = (buffer){0};
    evaluator->judge = (undefined_judge){.random = random_start(options->seed, PROBE_STREAM)};
}

void evaluator_free(evaluator *evaluator) {
    dispatch_free(&evaluator->dispatcher);
    domain_free(&evaluator->domain);
    frontier_free(&evaluator->frontier);
    free(evaluator->mapped.data);
    free(evaluator->judge.asides);
    free(evaluator->judge.probes.data);
}

VECTORIZED static void apply_jacobian(int64_t npoints, const double *restrict jacobian,
                                      double *restrict values) {
    for (int64_t i = 0; i < npoints; i++)
        values[i] = jacobian[i] == 0 ? 0 : values[i] * jacobian[i];
}

static singint_status call_integrand(run *run, bool is_search, int64_t npoints, const double *x,
                                     double *values) {
    singint_status status;
    if (run->infinite_lower || run->infinite_upper) {
        status = (is_search ? frontier_search : frontier_evaluate)(run, npoints, x, values);
    } else {
        run->nfev += npoints;
        status = dispatch_batch(&run->evaluator->dispatcher, npoints, x, values);
    }
    const aside *asides = run->evaluator->judge.asides;
    for (int component = 0; asides && component < run->ncomp; component++)
        if (asides[component].is_set)
            memset(values + component * npoints, 0, (size_t)npoints * sizeof *values);
    return status;
}

static singint_status map_and_call(run *run, bool is_search, int64_t npoints, const double *t,
                                   double *values) {
    evaluator *evaluator = run->evaluator;
    if (npoints > run_evals_left(run))
        return SINGINT_BUDGET;
    if (npoints == 0)
        return SINGINT_SUCCESS;
    if (evaluator->domain.is_identity)
        return call_integrand(run, is_search, npoints, t, values);
    if (!buffer_reserve(&evaluator->mapped, (run->ndim + 1) * npoints))
        return SINGINT_NO_MEMORY;
    double *x = evaluator->mapped.data, *jacobian = x + run->ndim * npoints;
    singint_status status = domain_map(&evaluator->domain, npoints, t, x, jacobian);
    if (status != SINGINT_SUCCESS)
        return status;
    run->shifted_axes = evaluator->domain.shifted_axes;
    status = call_integrand(run, is_search, npoints, x, values);
    for (int component = 0; status == SINGINT_SUCCESS && component < run->ncomp; component++)
        apply_jacobian(npoints, jacobian, values + component * npoints);
    return status;
}

singint_status run_evaluate_unjudged(run *run, int64_t npoints, const double *x, double *values) {
    return map_and_call(run, false, npoints, x, values);
}

singint_status run_evaluate_far(run *run, int64_t npoints, const double *x, double *values) {
    return map_and_call(run, true, npoints, x, values);
}

void run_listen(run *run, void *listener) {
    evaluator *evaluator = run->evaluator;
    evaluator->dispatcher.listener = evaluator->domain.is_identity ? listener : NULL;
}

static singint_status evaluate(run *run, undefined_policy policy, int64_t npoints, const double *t,
                               double *values) {
    const singint_status status = run_evaluate_unjudged(run, npoints, t, values);
    return status == SINGINT_SUCCESS ? undefined_review(run, policy, npoints, t, values) : status;
}

singint_status run_evaluate(run *run, int64_t npoints, const double *x, double *values) {
    return evaluate(run, READ_AS_ZERO, npoints, x, values);
}

singint_status run_evaluate_raw(run *run, int64_t npoints, const double *x, double *values) {
    return evaluate(run, KEEP, npoints, x, values);
}

singint_status run_evaluate_interior(run *run, int64_t npoints, const double *x, double *values) {
    return evaluate(run, LEAVE_FRINGES, npoints, x, values);
}
