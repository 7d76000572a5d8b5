/* The maps from the finite box onto infinite, reversed and variable limits. */
#include "check.h"
#include "core/domain.h"

static const double LIMITS[][2] = {
    {2, 5},           {5, 2},          {0, INFINITY},         {-30, INFINITY},      {INFINITY, 7},
    {-INFINITY, 0.5}, {-4, -INFINITY}, {-INFINITY, INFINITY}, {INFINITY, -INFINITY}};
enum { KINDS = sizeof LIMITS / sizeof *LIMITS };

/* Axis 1 runs over the pair at `data`, moved by the coordinate of axis 0. */
static int moving_limits(int axis, int64_t npoints, const double *x, double *from, double *to,
                         void *data) {
    const double *pair = data;
    for (int64_t i = 0; pair && i < npoints; i++) {
        from[i] = pair[0] + x[i];
        to[i] = pair[1] + x[i];
    }
    return !pair;
}

/* Axis 0 runs from 0 to 1. */
typedef struct strip {
    double lower[2], upper[2];
    singint_problem problem;
    domain domain;
} strip;

static domain *start(strip *strip, const double *pair, bool is_variable) {
    *strip = (struct strip){.lower = {0, is_variable ? 0 : pair[0]},
                            .upper = {1, is_variable ? 1 : pair[1]}};
    strip->problem = (singint_problem){.ndim = 2,
                                       .lower = strip->lower,
                                       .upper = strip->upper,
                                       .limits = moving_limits,
                                       .variable_axes = is_variable ? 2 : 0,
                                       .data = (void *)pair};
    domain_start(&strip->domain, &strip->problem);
    return &strip->domain;
}

static const double OUTER = 0.25;

/* The image of a place on axis 1. */
static double image(domain *domain, double t, double *jacobian) {
    double x[2];
    CHECK(domain_map(domain, 1, (double[]){OUTER, t}, x, jacobian) == SINGINT_SUCCESS);
    CHECK(x[0] == OUTER);
    return x[1];
}

static void check_axis(domain *domain, double from, double to) {
    const double lower = domain->lower[1], width = domain->upper[1] - lower, step = 1e-6;
    CHECK(isfinite(width) && width > 0);
    for (double share = 0.03; share < 1; share += 0.12) {
        const double t = lower + share * width;
        double jacobian, unused, point[] = {OUTER, t};
        const double x = image(domain, t, &jacobian);
        const double slope =
            (image(domain, t + step, &unused) - image(domain, t - step, &unused)) / (2 * step);
        CHECK(slope > 0);
        CHECK_CLOSE(jacobian, from < to ? slope : -slope, 1e-7 * slope);
        CHECK(domain_to_user(domain, point) == SINGINT_SUCCESS && point[1] == x);
        CHECK(domain_to_box(domain, point) == SINGINT_SUCCESS && point[0] == OUTER);
        CHECK_CLOSE(point[1], t, 1e-14);
    }
    for (int side = 0; side < 2; side++) {
        const double end = side ? domain->upper[1] : lower;
        const double limit = side ? fmax(from, to) : fmin(from, to);
        double jacobian, point[] = {OUTER, end};
        const double x = image(domain, end, &jacobian);
        CHECK(isinf(limit) ? isfinite(x) && isnan(jacobian) : x == limit && isfinite(jacobian));
        CHECK(domain_to_user(domain, point) == SINGINT_SUCCESS && point[1] == limit);
        CHECK(domain_to_box(domain, point) == SINGINT_SUCCESS && point[1] == end);
    }
}

static void test_constant_limits(const double *pair) {
    strip strip;
    domain *domain = start(&strip, pair, false);
    const double a = fmin(pair[0], pair[1]), b = fmax(pair[0], pair[1]);
    check_axis(domain, pair[0], pair[1]);
    domain->stretch[1] = 1000;
    check_axis(domain, pair[0], pair[1]);
    CHECK(domain->is_identity == (isfinite(b - a) && pair[0] < pair[1]) && !domain->is_empty);
    CHECK(domain->infinite_lower == (isinf(a) ? 2 : 0));
    CHECK(domain->infinite_upper == (isinf(b) ? 2 : 0));
    CHECK(domain->shifted_axes == (!isinf(a) != !isinf(b) && a != 0 ? 2 : 0));
    CHECK(domain_at_infinity(domain, (double[]){0, domain->lower[1]}, 1) == !!isinf(a));
    CHECK(domain_at_infinity(domain, (double[]){1, NAN, domain->upper[1]}, 2) == !!isinf(b));
    domain_free(domain);
}

static void test_variable_limits(const double *pair) {
    strip strip;
    domain *domain = start(&strip, pair, true);
    CHECK(domain->lower[1] == 0 && domain->upper[1] == 1 && !domain->is_identity);
    check_axis(domain, pair[0] + OUTER, pair[1] + OUTER);
    double unknown[] = {NAN, 0.5};
    CHECK(domain_to_user(domain, unknown) == SINGINT_SUCCESS && isnan(unknown[1]));
    domain_free(domain);
}

static void test_degenerate_limits(void) {
    strip strip;
    double jacobian, x[2], point[] = {OUTER, 0.5};
    CHECK(start(&strip, (double[]){3, 3}, false)->is_empty);

    const double pairs[][2] = {{3, 3}, {INFINITY, INFINITY}, {NAN, 1}};
    for (int i = 0; i < 3; i++) {
        CHECK(isfinite(image(start(&strip, pairs[i], true), 0.5, &jacobian)));
        CHECK(i < 2 ? jacobian == 0 : isnan(jacobian));
        domain_free(&strip.domain);
    }

    domain *failing = start(&strip, NULL, true);
    CHECK(domain_map(failing, 1, point, x, &jacobian) == SINGINT_INTEGRAND_FAILED);
    CHECK(domain_to_user(failing, point) == SINGINT_INTEGRAND_FAILED);
    CHECK(domain_to_box(failing, point) == SINGINT_INTEGRAND_FAILED);
    domain_free(failing);
}

static void test_a_finite_end_keeps_its_digits(void) {
    strip strip;
    double jacobian;
    CHECK(image(start(&strip, (double[]){0, INFINITY}, false), 1e-300, &jacobian) == 1e-300);
    CHECK(image(start(&strip, (double[]){-INFINITY, 0}, false), -1e-300, &jacobian) == -1e-300);
}

static void test_unmapped_range(void) {
    const singint_problem problem = {
        .ndim = 1, .lower = (double[]){INFINITY}, .upper = (double[]){3}};
    domain domain;
    double x[2], jacobians[2];
    domain_start(&domain, &problem);
    domain_unmap(&domain);
    CHECK(domain.lower[0] == 3 && domain.upper[0] == INFINITY && !domain.shifted_axes);
    CHECK(domain_map(&domain, 2, (double[]){4, 1e200}, x, jacobians) == SINGINT_SUCCESS);
    CHECK(x[0] == 4 && x[1] == 1e200 && jacobians[0] == -1 && jacobians[1] == -1);
}

int main(void) {
    for (int kind = 0; kind < KINDS; kind++) {
        test_constant_limits(LIMITS[kind]);
        test_variable_limits(LIMITS[kind]);
    }
    test_degenerate_limits();
    test_a_finite_end_keeps_its_digits();
    test_unmapped_range();
    return check_status();
}
