#include "core/request.h"

#include <inttypes.h>
#include <math.h>
#include <unistd.h>

#include "base/memory.h"
#include "core/catalog.h"
#include "core/message.h"
#include "core/sized.h"

/* By dimension, the last entry serving all above: what takes well under a second or so. */
static const double DEFAULT_RTOL[] = {1e-8, 1e-6, 1e-4, 1e-3};
/* Likewise: several times what the hardest known cases need, yet a lost run ends soon. */
static const int64_t DEFAULT_MAX_EVALS[] = {2000000, 10000000, 100000000, 30000000};

static singint_status check_limits(const singint_problem *problem, singint_result *result) {
    if (problem->variable_axes & 1u || problem->variable_axes >> problem->ndim)
        return message_refuse(result, SINGINT_BAD_LIMITS,
                              "Only axes 1 to ndim - 1 can have variable limits.");
    if (problem->variable_axes && !problem->limits)
        return message_refuse(result, SINGINT_NULL_POINTER,
                              "variable_axes is set, but the limits function is null.");
    for (int axis = 0; axis < problem->ndim; axis++) {
        const double lower = problem->lower[axis], upper = problem->upper[axis];
        if (problem->variable_axes >> axis & 1u)
            continue;
        if (isnan(lower) || isnan(upper))
            return message_refuse(result, SINGINT_BAD_LIMITS, "A limit of axis %d is NaN.", axis);
        if (isfinite(lower) && isfinite(upper) && isinf(upper - lower))
            return message_refuse(result, SINGINT_BAD_LIMITS,
                                  "The width of axis %d overflows. Use infinite limits.", axis);
    }
    return SINGINT_SUCCESS;
}

static singint_status check_problem(const singint_problem *problem, const method_entry *method,
                                    singint_result *result) {
    if (problem->ndim < 1 || problem->ndim > method->max_dimensions)
        return message_refuse(result, SINGINT_BAD_DIMENSION,
                              "Method %s takes 1 to %d dimensions, not %d.", method->name,
                              method->max_dimensions, problem->ndim);
    if (problem->ncomp < 1 || problem->ncomp > SINGINT_MAX_COMPONENTS)
        return message_refuse(result, SINGINT_BAD_COMPONENTS,
                              "A value has 1 to %d real components, not %d.",
                              SINGINT_MAX_COMPONENTS, problem->ncomp);
    if (problem->is_complex && problem->ncomp % 2)
        return message_refuse(result, SINGINT_BAD_COMPONENTS,
                              "Complex values need an even number of components, not %d.",
                              problem->ncomp);
    if (!problem->lower || !problem->upper)
        return message_refuse(result, SINGINT_NULL_POINTER, "The limits are null.");
    if (!problem->point && !problem->batch)
        return message_refuse(result, SINGINT_NULL_POINTER, "The integrand is null.");
    if (problem->point && problem->batch)
        return message_refuse(result, SINGINT_BAD_OPTION,
                              "Give a point integrand or a batch integrand, not both.");
    return check_limits(problem, result);
}

static singint_status check_options(const singint_options *options, const method_entry *method,
                                    int ndim, singint_result *result) {
    if (!(options->rtol >= 0 && options->atol >= 0))
        return message_refuse(result, SINGINT_BAD_TOLERANCE,
                              "A tolerance cannot be negative or NaN: rtol is %g and atol is %g.",
                              options->rtol, options->atol);
    const int64_t least = method->least_evals ? method->least_evals(ndim) : 1;
    if (options->max_evals && options->max_evals < least)
        return message_refuse(result, SINGINT_BAD_BUDGET,
                              "max_evals is %" PRId64 ", but method %s needs at least %" PRId64
                              " evaluations in %d-D.",
                              options->max_evals, method->name, least, ndim);
    if (!(options->cut >= 0))
        return message_refuse(result, SINGINT_BAD_CUT,
                              "The cut parameter must be positive, not %g.", options->cut);
    if (options->workers < -1 || options->workers > SINGINT_MAX_WORKERS)
        return message_refuse(result, SINGINT_BAD_OPTION,
                              "workers must be from 1 to %d, or -1 for all cores, not %d.",
                              SINGINT_MAX_WORKERS, options->workers);
    if (options->bins < 0 || options->npoints < 0)
        return message_refuse(result, SINGINT_BAD_OPTION, "%s cannot be negative.",
                              options->bins < 0 ? "bins" : "npoints");
    if (!(options->resolution >= 0 && options->resolution <= 1))
        return message_refuse(result, SINGINT_BAD_OPTION,
                              "resolution is a share of the range, above 0 and at most 1, not %g.",
                              options->resolution);
    if ((options->resolution > 0 || options->principal_value) && !method->searches_range)
        return message_refuse(result, SINGINT_BAD_OPTION, "%s needs method auto or locate, not %s.",
                              options->principal_value ? "principal_value" : "resolution",
                              method->name);
    if (!(options->horizon >= 0))
        return message_refuse(result, SINGINT_BAD_OPTION,
                              "horizon is a distance, so it cannot be negative or NaN: it is %g.",
                              options->horizon);
    if (options->npoints && !options->points)
        return message_refuse(result, SINGINT_NULL_POINTER, "npoints is set, but points is null.");
    return SINGINT_SUCCESS;
}

static int count_cores(void) {
    const long cores = sysconf(_SC_NPROCESSORS_ONLN);
    return cores < 1 ? 1 : cores > SINGINT_MAX_WORKERS ? SINGINT_MAX_WORKERS : (int)cores;
}

static void fill_defaults(singint_options *options, const method_entry *method, int ndim) {
    const int row = method->samples ? SINGINT_MAX_DIMENSIONS : ndim;
    if (options->rtol == 0 && options->atol == 0)
        options->rtol = BY_DIMENSION(DEFAULT_RTOL, row);
    if (!options->max_evals)
        options->max_evals = BY_DIMENSION(DEFAULT_MAX_EVALS, row);
    if (options->workers < 1)
        options->workers = options->workers ? count_cores() : 1;
}

singint_status request_read(request *request, const singint_problem *problem,
                            const singint_options *options, singint_result *result) {
    if (!problem)
        return message_refuse(result, SINGINT_NULL_POINTER, "The problem is null.");
    request->options = (singint_options){.size = sizeof *options};
    if (!sized_read(&request->problem, sizeof *problem, problem, LEAST_PROBLEM_SIZE) ||
        (options && !sized_read(&request->options, sizeof *options, options, LEAST_OPTIONS_SIZE)))
        return message_refuse(result, SINGINT_BAD_STRUCT,
                              "The problem or the options were not set up by their init function, "
                              "or come from a later release of singint.");
    if (!problem->ncomp)
        request->problem.ncomp = problem->is_complex ? 2 : 1;

    const method_entry *method = catalog_find(request->options.method);
    if (!method || !method->integrate)
        return message_refuse(result, SINGINT_BAD_OPTION, "There is no method number %d.",
                              request->options.method);
    singint_status status = check_problem(&request->problem, method, result);
    if (status == SINGINT_SUCCESS)
        status = check_options(&request->options, method, problem->ndim, result);
    if (status == SINGINT_SUCCESS)
        fill_defaults(&request->options, method, problem->ndim);
    return status;
}
