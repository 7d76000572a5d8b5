#include "core/evaluator.h"

#include "base/vector.h"

enum { PROBE_STREAM = 0x70726f62 };

void evaluator_start(evaluator *evaluator, const singint_problem *problem,
                     const singint_options *options) {
    domain_start(&evaluator->domain, problem);
    dispatch_start(&evaluator->dispatcher, problem, options);
    evaluator->mapped = (buffer){0};
    evaluator->judge = (undefined_judge){.random = random_start(options->seed, PROBE_STREAM)};
}

void evaluator_free(evaluator *evaluator) {
    dispatch_free(&evaluator->dispatcher);
    domain_free(&evaluator->domain);
    free(evaluator->mapped.data);
    free(evaluator->judge.probes.data);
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

singint_status run_evaluate_for_lines(run *run, int64_t npoints, const double *x, double *values) {
    return run->ndim == 1 ? run_evaluate_unjudged(run, npoints, x, values)
                          : evaluate(run, LEAVE_FRINGES, npoints, x, values);
}
