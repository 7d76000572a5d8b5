/* The options of a line, from C. */
#include <stddef.h>
#include <string.h>

#include "check.h"
#include "singint_core.h"

static int call(int ndim, const double *x, int ncomp, double *values, void *data) {
    values[0] = (*(double (**)(double))data)(x[0]);
    return 0;
}

static singint_result integrate(double (*f)(double), double upper, const singint_options *options) {
    singint_problem problem;
    singint_result result;
    singint_problem_init(&problem);
    singint_result_init(&result);
    problem.ndim = 1;
    problem.lower = &(double){0};
    problem.upper = &upper;
    problem.point = call;
    problem.data = &f;
    singint_integrate(&problem, options, &result);
    return result;
}

static double logistic(double x) {
    return exp(x) / ((1 + exp(x)) * (1 + exp(x)));
}

static double pulse(double x) {
    return 1 + (fabs(x - 0.4321) < 5e-4);
}

static void test_options(void) {
    singint_options options;
    singint_options_init(&options);
    singint_result result = integrate(logistic, INFINITY, &options);
    CHECK(result.status == SINGINT_SUCCESS && strstr(result.message, "overflow"));
    CHECK_CLOSE(result.integral, 0.5, result.error);
    CHECK(isnan(logistic(result.where[0])));

    options.resolution = 1e-3;
    result = integrate(pulse, 1, &options);
    CHECK_CLOSE(result.integral, 1.001, result.error);

    options.principal_value = 1;
    result = integrate(tan, 2, &options);
    CHECK(result.status == SINGINT_SUCCESS);
    CHECK_CLOSE(result.integral, -log(-cos(2)), result.error);

    /* A program built against the first release has no such fields, whatever lies there. */
    options.size = offsetof(singint_options, resolution);
    options.resolution = NAN;
    CHECK(integrate(tan, 2, &options).status == SINGINT_DIVERGENT);
    options.size = sizeof options;
    CHECK(integrate(tan, 2, &options).status == SINGINT_BAD_OPTION);
}

int main(void) {
    test_options();
    return check_status();
}
