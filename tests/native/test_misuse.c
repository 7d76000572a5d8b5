/* Misuse gets its own status and a message, before any evaluation. */
#include <float.h>

#include "check.h"
#include "trial.h"

static void check_refusal(trial *trial, singint_status expected, const char *change) {
    const singint_status status = trial_run(trial);
    const singint_result *result = &trial->result;
    CHECK_THAT(status == expected && result->status == (int)status, "%s with %s gives %s",
               trial->name, change, singint_status_name(status));
    CHECK_THAT(isnan(result->integral) && isnan(result->error) && strlen(result->message) > 0,
               "%s with %s leaves a value, or no message", trial->name, change);
    CHECK_THAT(trial->evaluations == 0 && result->nfev == 0, "%s with %s evaluates", trial->name,
               change);
}

#define REFUSES(change, expected)                                                                  \
    do {                                                                                           \
        trial_start(&t, index);                                                                    \
        change;                                                                                    \
        check_refusal(&t, expected, #change);                                                      \
    } while (0)

static int idle_batch(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                      void *data) {
    return 0;
}

static void bad_problems(int index) {
    const double nans[5] = {NAN}, lowest[5] = {-DBL_MAX}, highest[5] = {DBL_MAX};
    trial t;
    REFUSES(t.problem.size = 0, SINGINT_BAD_STRUCT);
    REFUSES(t.problem.size += 8, SINGINT_BAD_STRUCT);
    REFUSES(t.problem.ndim = 0, SINGINT_BAD_DIMENSION);
    REFUSES(t.problem.ndim = -1, SINGINT_BAD_DIMENSION);
    REFUSES(t.problem.ndim = SINGINT_MAX_DIMENSIONS + 1, SINGINT_BAD_DIMENSION);
    REFUSES((t.problem.ndim = 13, t.options.method = SINGINT_REC), SINGINT_BAD_DIMENSION);
    REFUSES(t.problem.ncomp = -1, SINGINT_BAD_COMPONENTS);
    REFUSES(t.problem.ncomp = SINGINT_MAX_COMPONENTS + 2, SINGINT_BAD_COMPONENTS);
    REFUSES((t.problem.ncomp = 1, t.problem.is_complex = 1), SINGINT_BAD_COMPONENTS);
    REFUSES(t.problem.lower = NULL, SINGINT_NULL_POINTER);
    REFUSES(t.problem.upper = NULL, SINGINT_NULL_POINTER);
    REFUSES(t.problem.point = NULL, SINGINT_NULL_POINTER);
    REFUSES(t.problem.batch = idle_batch, SINGINT_BAD_OPTION);
    REFUSES(t.problem.lower = nans, SINGINT_BAD_LIMITS);
    REFUSES(t.problem.upper = nans, SINGINT_BAD_LIMITS);
    REFUSES((t.problem.lower = lowest, t.problem.upper = highest), SINGINT_BAD_LIMITS);
    REFUSES(t.problem.variable_axes = 1, SINGINT_BAD_LIMITS);
    REFUSES(t.problem.variable_axes = 1u << t.problem.ndim, SINGINT_BAD_LIMITS);
    if (t.problem.limits)
        REFUSES(t.problem.limits = NULL, SINGINT_NULL_POINTER);
}

static void bad_options(int index) {
    trial t;
    REFUSES(t.options.size = 0, SINGINT_BAD_STRUCT);
    REFUSES(t.options.rtol = -1e-3, SINGINT_BAD_TOLERANCE);
    REFUSES(t.options.rtol = NAN, SINGINT_BAD_TOLERANCE);
    REFUSES(t.options.atol = -1, SINGINT_BAD_TOLERANCE);
    REFUSES(t.options.atol = NAN, SINGINT_BAD_TOLERANCE);
    REFUSES(t.options.max_evals = -1, SINGINT_BAD_BUDGET);
    REFUSES(t.options.cut = -1, SINGINT_BAD_CUT);
    REFUSES(t.options.cut = NAN, SINGINT_BAD_CUT);
    REFUSES(t.options.method = -1, SINGINT_BAD_OPTION);
    REFUSES(t.options.method = 1000, SINGINT_BAD_OPTION);
    REFUSES(t.options.workers = -2, SINGINT_BAD_OPTION);
    REFUSES(t.options.workers = SINGINT_MAX_WORKERS + 1, SINGINT_BAD_OPTION);
    REFUSES(t.options.bins = -1, SINGINT_BAD_OPTION);
    REFUSES(t.options.horizon = -1, SINGINT_BAD_OPTION);
    REFUSES(t.options.horizon = NAN, SINGINT_BAD_OPTION);
    CHECK(strstr(t.result.message, "horizon"));
    REFUSES(t.options.npoints = -1, SINGINT_BAD_OPTION);
    REFUSES((t.options.npoints = 1, t.options.points = NULL), SINGINT_NULL_POINTER);
}

static void missing_structs(void) {
    trial t;
    trial_start(&t, 0);
    CHECK(singint_integrate(NULL, &t.options, &t.result) == SINGINT_NULL_POINTER);
    CHECK(singint_integrate(&t.problem, &t.options, NULL) == SINGINT_NULL_POINTER);
    t.result.size = 0;
    CHECK(trial_run(&t) == SINGINT_BAD_STRUCT);
    CHECK(t.evaluations == 0);

    singint_result_init(&t.result);
    CHECK(singint_integrate(&t.problem, NULL, &t.result) == SINGINT_SUCCESS);
    CHECK_CLOSE(t.result.integral, 0.3 * log(0.3) + 0.7 * log(0.7) - 1, t.result.error);
}

int main(void) {
    trial trial;
    for (int index = 0; trial_start(&trial, index); index++) {
        bad_problems(index);
        bad_options(index);
    }
    missing_structs();
    CHECK(!singint_status_name(-1) && !singint_status_name(99) && !singint_method_name(-1));
    return check_status();
}
