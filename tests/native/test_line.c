/* The line of locate from C: its brackets, and its options. */
#include <stddef.h>

#include "base/random.h"
#include "check.h"
#include "methods/locate/line/bracket.h"
#include "methods/locate/line/store.h"

/* Runs a bracket on (1 + x) |x - centre|^-power to its end, with the left side scaled. Counts the
 * samples. */
static edge run_bracket(double centre, double power, double lopsidedness, int *samples) {
    const double target = 1e-9;
    const setting setting = {.ncomp = 1,
                             .upper = 1,
                             .length = 1,
                             .rounding_gain = 1,
                             .first_depth = 1e-5,
                             .target = &target,
                             .grain = 0.25};
    store store;
    store_start(&store, 1, false);
    CHECK(store_reserve(&store, 1));
    segment *bracket = store_take(&store);
    bracket->a = 0;
    bracket->b = 1;
    bracket->map = (stretch){0};
    bracket_start(bracket, centre - 0.031, centre + 0.003, centre + 0.043, true);
    for (bool goes_on = true; goes_on;) {
        for (int slot = 0; slot < MAX_NODES; slot++)
            if (bracket->wanted >> slot & 1) {
                const double x = bracket->x[slot];
                bracket->values[slot] =
                    (x < centre ? lopsidedness : 1) * (1 + x) * pow(fabs(x - centre), -power);
                ++*samples;
            }
        goes_on = bracket_read(bracket, &setting) == BRACKET_GOES_ON;
    }
    const edge found = bracket->bracket.found;
    store_free(&store);
    return found;
}

static void test_brackets_hold_the_centre(void) {
    random_stream random = random_start(3, 0);
    for (int trial = 0, samples = 0; trial < 600; trial++) {
        const double centre = 0.1 + 0.8 * random_uniform(&random);
        const double power = 0.9 * random_uniform(&random);
        const edge found = run_bracket(centre, power, trial % 3 / 2.0, &samples);
        CHECK_CLOSE(found.centre, centre, 2 * found.radius);
    }
}

/* No leap fits unequal sides, which therefore show what halving costs. */
static void test_leaps_spare_most_samples(void) {
    static const double LEFT_SIDES[] = {1, 0, 0.5};
    random_stream random = random_start(4, 0);
    int samples[3] = {0};
    for (int trial = 0; trial < 200; trial++) {
        const double centre = 0.1 + 0.8 * random_uniform(&random);
        const double power = 0.4 + 0.5 * random_uniform(&random);
        for (int k = 0; k < 3; k++)
            CHECK_CLOSE(run_bracket(centre, power, LEFT_SIDES[k], &samples[k]).centre, centre,
                        4 * DBL_EPSILON);
    }
    CHECK_THAT(2 * samples[0] < samples[2] && 3 * samples[1] < 2 * samples[2],
               "%d, %d and %d samples", samples[0], samples[1], samples[2]);
}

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
    test_brackets_hold_the_centre();
    test_leaps_spare_most_samples();
    test_options();
    return check_status();
}
