#include "trial.h"

#include <math.h>
#include <stdio.h>

typedef struct scenario {
    const char *name;
    int ndim;
    double (*function)(const double *x);
    double upper;     /* of the first axis; the rest of the box is the unit cube */
    bool is_triangle; /* y runs from 0 to x, the value is complex, and there is a hint */
} scenario;

static double logarithm(const double *x) {
    return log(fabs(x[0] - 0.3));
}

static double tail(const double *x) {
    return exp(-x[0]) / sqrt(fabs(x[0] - 1));
}

static double far_tail(const double *x) {
    return exp(-1e-20 * x[0]);
}

static double waves(const double *x) {
    return sin(300 * x[0]) / x[0];
}

static double overflowing(const double *x) {
    return (float)(exp(1000 * x[0]) / pow(1 + exp(1000 * x[0]), 2));
}

static double simple_pole(const double *x) {
    return 1 / (x[0] - 0.4) + log(fabs(x[0] - 0.41));
}

static double guarded(const double *x) {
    return pow(x[0] + 1e-60, -1.5);
}

static double pole(const double *x) {
    return 1 / ((x[0] - 0.4) * (x[0] - 0.4));
}

static double smooth(const double *x) {
    return exp(x[0] * x[1]) * cos(5 * x[0]);
}

static double circle(const double *x) {
    return 1 / sqrt(fabs(x[0] * x[0] + x[1] * x[1] - 0.5));
}

static double undefined(const double *x) {
    return sqrt(x[0] - x[1]);
}

static double coulomb(const double *x) {
    return 1 / hypot(x[0] - 0.3, hypot(x[1] - 0.6, x[2] - 0.45));
}

static double plane(const double *x) {
    return log(fabs(x[0] + x[1] - x[2] + 0.5 * x[3] - 0.7 * x[4] - 0.3));
}

static const scenario SCENARIOS[] = {
    {"logarithm", 1, logarithm, 1, false},
    {"tail", 1, tail, INFINITY, false},
    {"pole", 1, pole, 1, false},
    {"smooth", 2, smooth, 1, false},
    {"circle", 2, circle, 1, false},
    {"triangle", 2, circle, 1, true},
    {"undefined", 2, undefined, 1, false},
    {"coulomb", 3, coulomb, 1, false},
    {"plane", 5, plane, 1, false},
    {"far tail", 1, far_tail, INFINITY, false},
    {"guarded", 1, guarded, 1, false},
    {"waves", 1, waves, INFINITY, false},
    {"overflowing", 1, overflowing, 1, false},
    {"simple pole", 1, simple_pole, 1, false},
};

static int integrand(int ndim, const double *x, int ncomp, double *values, void *data) {
    trial *trial = data;
    values[0] = trial->scenario->function(x);
    if (ncomp > 1)
        values[1] = logarithm(x);
    return ++trial->evaluations == trial->failing;
}

static int triangle(int axis, int64_t npoints, const double *x, double *lower, double *upper,
                    void *data) {
    memcpy(upper, x, (size_t)npoints * sizeof *x);
    return 0;
}

static void describe_problem(trial *trial) {
    static const double ZEROS[SINGINT_MAX_DIMENSIONS], ONES[] = {1, 1, 1, 1, 1};
    static const double HINT[] = {0.3, 0.2};
    const scenario *scenario = trial->scenario;
    singint_problem *problem = &trial->problem;
    problem->ndim = scenario->ndim;
    problem->lower = ZEROS;
    problem->upper = scenario->ndim == 1 ? &scenario->upper : ONES;
    problem->point = integrand;
    problem->data = trial;
    if (scenario->is_triangle) {
        problem->ncomp = 2;
        problem->is_complex = 1;
        problem->variable_axes = 1u << 1;
        problem->limits = triangle;
        trial->options.points = HINT;
        trial->options.npoints = 1;
    }
}

bool trial_start(trial *trial, int index) {
    const int scenarios = (int)(sizeof SCENARIOS / sizeof *SCENARIOS);
    const int method = index / scenarios;
    if (!singint_method_name(method))
        return false;
    memset(trial, 0, sizeof *trial);
    trial->scenario = &SCENARIOS[index % scenarios];
    snprintf(trial->name, sizeof trial->name, "%s on %s", singint_method_name(method),
             trial->scenario->name);
    singint_problem_init(&trial->problem);
    singint_options_init(&trial->options);
    singint_result_init(&trial->result);
    describe_problem(trial);
    trial->options.method = method;
    trial->options.principal_value = method == SINGINT_LOCATE;
    trial->options.rtol = 1e-3;
    trial->options.max_evals = 40000;
    trial->result.integrals = trial->integrals;
    trial->result.errors = trial->errors;
    trial->result.singular_points = trial->singular_points;
    trial->result.singular_capacity = TRIAL_SINGULAR_POINTS;
    return true;
}

singint_status trial_run(trial *trial) {
    trial->evaluations = 0;
    return singint_integrate(&trial->problem, &trial->options, &trial->result);
}

bool trials_agree(const trial *a, const trial *b) {
    const size_t points = (size_t)(a->result.nsingular * a->problem.ndim) * sizeof(double);
    return a->result.status == b->result.status && a->result.nfev == b->result.nfev &&
           a->result.nsingular == b->result.nsingular &&
           !memcmp(a->integrals, b->integrals, sizeof a->integrals) &&
           !memcmp(a->errors, b->errors, sizeof a->errors) &&
           !memcmp(a->singular_points, b->singular_points, points) &&
           !strcmp(a->result.message, b->result.message);
}
