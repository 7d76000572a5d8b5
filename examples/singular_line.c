/* Integrates |x - y|^p over the unit square, with p passed as user data.
 *
 *   cc singular_line.c $(singint config --cflags --libs) && ./a.out
 */
#include <math.h>
#include <stdio.h>

#include <singint_core.h>

static int integrand(int ndim, const double *x, int ncomp, double *values, void *data) {
    const double *power = (const double *)data;
    values[0] = pow(fabs(x[0] - x[1]), *power);
    return 0;
}

int main(void) {
    const double lower[] = {0, 0}, upper[] = {1, 1};
    double power = -0.5;

    singint_problem problem;
    singint_problem_init(&problem);
    problem.ndim = 2;
    problem.lower = lower;
    problem.upper = upper;
    problem.point = integrand;
    problem.data = &power;

    singint_options options;
    singint_options_init(&options);
    options.rtol = 1e-7;

    singint_result result;
    singint_result_init(&result);
    if (singint_integrate(&problem, &options, &result) != SINGINT_SUCCESS) {
        fprintf(stderr, "%s\n", result.message);
        return 1;
    }

    const double exact = 2 / ((power + 1) * (power + 2));
    printf("singint  %.10f +- %.1e\nexact    %.10f\n", result.integral, result.error, exact);
    return fabs(result.integral - exact) > result.error;
}
