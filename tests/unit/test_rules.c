/* Single cells: the degree of each rule, and agreement with ACM Algorithm 698. */
#include <stdlib.h>

#include "check.h"
#include "methods/ir/rule.h"

typedef double function(int ndim, const double *x, const double *parameters);

static rule_estimate apply(int ndim, rule_key key, const double *centre, const double *half_widths,
                           function *f, const double *parameters) {
    cell_rule *rule = rule_new(ndim, key);
    int size = rule_size(ndim, key), stride = size + 3;
    double *x = malloc(sizeof *x * stride * ndim), *values = malloc(sizeof *values * size);
    rule_place(rule, centre, half_widths, stride, x);
    for (int i = 0; i < size; i++) {
        double point[15];
        for (int axis = 0; axis < ndim; axis++)
            point[axis] = x[axis * stride + i];
        values[i] = f(ndim, point, parameters);
    }
    rule_estimate estimate;
    rule_reduce(rule, centre, half_widths, values, &estimate);
    free(x);
    free(values);
    rule_free(rule);
    return estimate;
}

/* A frequency of zero stands for the rational function, which was run on a cell ten times wider. */
static const struct {
    rule_key key;
    int ndim;
    double frequency, integral, error;
    bool asymptotic;
    int axis;
} ORIGINAL[] = {
    {1, 2, 0, 0.32457179917196916, 4.59674198765009e-08, true, 1},
    {1, 2, 17, -0.006068419984172448, 2.1168851878643994e-16, true, 0},
    {2, 3, 0, 0.33111241870894853, 0.0002265441691540086, false, 1},
    {2, 3, 9, 0.0009212403099175001, 5.21187775931898e-17, true, 0},
    {3, 2, 0, 0.32457976243404546, 6.665972786503062e-06, true, 1},
    {3, 2, 4, -0.007530415578586935, 3.0769477827344227e-15, true, 0},
    {3, 4, 0, 0.17765539208022166, 0.0010816020222925095, false, 1},
    {3, 4, 4, -2.747624260320817e-05, 2.632859780912269e-17, true, 0},
    {4, 2, 0, 0.32458528614481974, 0.0005168587611059717, true, 1},
    {4, 2, 4, -0.007530415578589482, 9.099256761372861e-11, true, 0},
    {4, 4, 0, 0.17764387063524398, 6.3602674029008196e-06, true, 1},
    {4, 4, 4, -2.7476242603095296e-05, 1.1082317845976785e-13, true, 0},
};

static double wave_or_rational(int ndim, const double *x, const double *frequency) {
    const double slopes[] = {*frequency ? *frequency : 1.3, 2.9, 0.7, 1.1};
    double sum = *frequency ? 0.3 : 0.9;
    for (int axis = 0; axis < ndim; axis++)
        sum += slopes[axis] * x[axis];
    return *frequency ? cos(sum) : 1 / sum;
}

static void test_cells_of_the_original(void) {
    const double centre[] = {0.5, 0.4, 0.6, 0.3}, narrow[] = {0.05, 0.04, 0.06, 0.03};
    for (size_t i = 0; i < sizeof ORIGINAL / sizeof *ORIGINAL; i++) {
        const double *frequency = &ORIGINAL[i].frequency;
        rule_estimate found = apply(ORIGINAL[i].ndim, ORIGINAL[i].key, centre,
                                    *frequency ? narrow : centre, wave_or_rational, frequency);
        CHECK_CLOSE(found.integral, ORIGINAL[i].integral, 1e-13 * fabs(found.integral));
        CHECK_CLOSE(found.error, ORIGINAL[i].error, 1e-5 * found.error + found.rounding);
        CHECK(found.asymptotic == ORIGINAL[i].asymptotic);
        CHECK(found.axis == ORIGINAL[i].axis);
    }
}

static double monomial(int ndim, const double *x, const double *powers) {
    double product = 1;
    for (int axis = 0; axis < ndim && axis < 4; axis++)
        product *= pow(x[axis], powers[axis]);
    return product;
}

/* On the unit cube, with the degree dealt out to the first `spread` axes. */
static void check_monomial(int ndim, rule_key key, int degree, int spread) {
    double powers[4] = {0}, half[15], exact = 1;
    for (int axis = 0; axis < ndim; axis++)
        half[axis] = 0.5;
    for (int i = 0; i < degree; i++)
        powers[i % spread]++;
    for (int axis = 0; axis < spread; axis++)
        exact /= powers[axis] + 1;
    rule_estimate found = apply(ndim, key, half, half, monomial, powers);
    CHECK_CLOSE(found.integral, exact, found.noise);
    if (degree <= 1)
        CHECK_THAT(found.error <= found.noise, "%d-D, key %d: %g is not recognised as noise", ndim,
                   key, found.error);
}

static void check_degree(int ndim, rule_key key, int degree) {
    check_monomial(ndim, key, 0, 1);
    check_monomial(ndim, key, 1, 1);
    for (int spread = 1; spread <= ndim && spread <= 4; spread++)
        check_monomial(ndim, key, degree, spread);
}

int main(void) {
    test_cells_of_the_original();
    check_degree(1, RULE_DEFAULT, 31);
    check_degree(2, RULE_DEFAULT, 13);
    check_degree(3, RULE_DEFAULT, 11);
    for (int ndim = 2; ndim <= 15; ndim++) {
        check_degree(ndim, RULE_DEGREE_9, 9);
        check_degree(ndim, RULE_DEGREE_7, 7);
    }
    return check_status();
}
