/* A program of release 0.2.0, which uses every struct of the headers in include/. */
#include <assert.h>
#include <math.h>
#include <singint.h>
#include <stdio.h>

/* Read as options, the bytes after a struct would be NaN or negative. */
#define FENCED(type, name)                                                                         \
    struct {                                                                                       \
        type it;                                                                                   \
        unsigned char fence[256];                                                                  \
    } name;                                                                                        \
    memset(&name, 0xff, sizeof name);                                                              \
    type##_init(&name.it)

#define IS_INTACT(name)                                                                            \
    (name.it.size == sizeof name.it && name.fence[0] == 0xff &&                                    \
     !memcmp(name.fence, name.fence + 1, sizeof name.fence - 1))

static int pole(int ndim, const double *x, int ncomp, double *values, void *data) {
    values[0] = 1 / (x[0] - *(double *)data);
    return 0;
}

static int powers(int ndim, int64_t npoints, const double *x, const int64_t *elements, int ncomp,
                  double *values, void *data) {
    for (int64_t i = 0; i < npoints; i++)
        values[i] = pow(x[i], (double)elements[i] + 1);
    return 0;
}

static void add_up(int64_t element, const singint_result *result, void *data) {
    *(double *)data += result->integral;
}

static void root(const int *ndim, const double x[], const int *numfun, double funvls[]) {
    funvls[0] = 1 / sqrt(x[0]);
    singint_cut_callback(ndim, x, numfun, funvls);
}

static const double LOWER[] = {0, 0}, UPPER[] = {1, 1};

static void one_integral(void) {
    FENCED(singint_problem, problem);
    FENCED(singint_options, options);
    FENCED(singint_result, result);
    double place = 0.3;
    problem.it.ndim = 1;
    problem.it.lower = LOWER;
    problem.it.upper = UPPER;
    problem.it.point = pole;
    problem.it.data = &place;
    assert(singint_integrate(&problem.it, &options.it, &result.it) == SINGINT_DIVERGENT);
    assert(fabs(result.it.where[0] - place) < 1e-6 && strstr(result.it.message, "0.3"));
    options.it.principal_value = 1;
    assert(singint_integrate(&problem.it, &options.it, &result.it) == SINGINT_SUCCESS);
    assert(fabs(result.it.integral - log(0.7 / 0.3)) < 1e-7);
    assert(IS_INTACT(problem) && IS_INTACT(options) && IS_INTACT(result));
}

static void many_integrals(void) {
    FENCED(singint_many, many);
    FENCED(singint_options, options);
    double integrals[2], errors[2], sum = 0;
    many.it.count = 2;
    many.it.ndim = 1;
    many.it.lower = LOWER;
    many.it.upper = UPPER;
    many.it.batch = powers;
    many.it.finished = add_up;
    many.it.data = &sum;
    many.it.integrals = integrals;
    many.it.errors = errors;
    assert(singint_integrate_many(&many.it, &options.it) == SINGINT_SUCCESS);
    assert(fabs(integrals[1] - 1.0 / 3) < 1e-8 && fabs(sum - 5.0 / 6) < 1e-8);
    assert(IS_INTACT(many) && IS_INTACT(options));
}

int main(void) {
    one_integral();
    many_integrals();
    double value, error;
    singint_cut_parameter = 10;
    singint_cut(2, LOWER, UPPER, root, 0.05, 0, 100000, &value, &error);
    assert(singint_last_status() == SINGINT_SUCCESS && fabs(value - 2) < 0.2);
    puts("passed");
    return 0;
}
