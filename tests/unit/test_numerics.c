/* The pure functions of csrc/numerics, on inputs whose answers are known. */
#include "base/random.h"
#include "check.h"
#include "numerics/divergence.h"
#include "numerics/noise.h"
#include "numerics/power_centre.h"
#include "numerics/series.h"
#include "numerics/singular_form.h"
#include "numerics/stretch.h"

static void sample(const chebyshev_rule *rule, double (*f)(double), double *samples) {
    for (int i = 0; i <= rule->degree; i++)
        samples[i] = f(rule->node[i]);
}

static double kink(double x) {
    return fabs(x - 0.3);
}

static double steep(double x) {
    return exp(-300 * x);
}

static void test_chebyshev(const chebyshev_rule *rule) {
    double samples[MAX_NODES], taken[MAX_NODES], coefficients[MAX_NODES];
    sample(rule, exp, samples);
    spectrum s = chebyshev_analyse(rule, samples);
    CHECK_CLOSE(s.mean, M_E - 1, 1e-15);
    CHECK_CLOSE(chebyshev_partial_integral(rule, samples, 0.3), expm1(0.3), 1e-15);
    CHECK_CLOSE(chebyshev_fill(rule, samples, 0), 1, 1e-13);

    for (int i = 0; i <= rule->degree; i++) {
        taken[i] = rule->node[i] + 1e-4 * sin(i);
        samples[i] = exp(taken[i]);
    }
    chebyshev_resample(rule, taken, samples);
    CHECK_CLOSE(samples[5], exp(rule->node[5]), 1e-14);

    for (int i = 0; i <= rule->degree; i++)
        samples[i] = cos(5 * acos(1 - 2 * rule->node[i]));
    chebyshev_coefficients(rule, samples, 0, coefficients);
    for (int k = 0; k <= rule->degree; k++)
        CHECK_CLOSE(coefficients[k], k == 5, 1e-14);

    sample(rule, kink, samples);
    s = chebyshev_analyse(rule, samples);
    CHECK(spectrum_is_rough(&s));
    CHECK_CLOSE(s.mean, 0.29, spectrum_error(&s));
    const spike found = chebyshev_find_spike(rule, samples);
    CHECK(found.is_confined);
    CHECK_CLOSE(rule->node[found.node], 0.3, 1.6 / rule->degree);
}

static void test_stretch(void) {
    for (int roots = HALF_POWER_ROOTS; roots <= PEAK_ROOTS; roots++) {
        const stretch map = {.anchor = 2, .width = 1e-3, .sign = -1, .roots = roots};
        const double u = stretch_to_u(&map, 1.75);
        double slope, unused;
        CHECK_CLOSE(stretch_to_x(&map, u, &slope), 1.75, 1e-14);
        CHECK_CLOSE((1.75 - stretch_to_x(&map, u + 1e-8, &unused)) / 1e-8, slope, 1e-5 * slope);
    }
}

static void test_noise(const chebyshev_rule *rule) {
    random_stream random = random_start(1, 0);
    double samples[MAX_NODES];
    for (int trial = 0; trial < 100; trial++) {
        for (int i = 0; i <= rule->degree; i++)
            samples[i] = exp(rule->node[i]) + sqrt(12) * 1e-7 * (random_uniform(&random) - 0.5);
        CHECK_CLOSE(log(noise_level(rule, samples) / 1e-7), 0, log(4));
    }
    for (int i = 0; i <= rule->degree; i++)
        samples[i] = 1 / (1.1 - rule->node[i]);
    CHECK(noise_level(rule, samples) == 0);
    CHECK(noise_roughness(rule, samples).flatness < 0.02);
    sample(rule, steep, samples);
    CHECK(noise_roughness(rule, samples).share < 1e-12);
}

static void test_divergence(void) {
    CHECK(divergence_verdict(0.999, 1e-9) == CONVERGES);
    CHECK(divergence_verdict(1, 0) == DIVERGES);
    CHECK(divergence_verdict(0.999, 0.002) == DIVERGES);
    CHECK(divergence_verdict(0.99, 0.015) == UNDECIDED);
    CHECK(divergence_verdict(2, 0.01) == DIVERGES);
    CHECK(divergence_verdict(2, 0.5) == UNDECIDED);
    CHECK(divergence_verdict(NAN, 0) == UNDECIDED);
}

/* The terms are (1 + slope k) first^k + second^k, with noise that grows by `growth` to `noise`. */
static void check_series(double first, double slope, double second, double noise, double growth,
                         double wanted) {
    series_terms terms = {.count = 30, .ratio = 0.5};
    random_stream random = random_start(2, 0);
    for (int k = 0; k < terms.count; k++) {
        terms.value[k] = (1 + slope * k) * pow(first, k) + pow(second, k);
        terms.noise[k] = noise * pow(growth, k - terms.count) + 1e-15 * fabs(terms.value[k]);
        terms.value[k] += terms.noise[k] * (random_uniform(&random) - 0.5);
    }
    const series_rest rest = series_extrapolate(&terms);
    const int n = rest.used;
    const double exact =
        pow(first, n) * ((1 + slope * n) + slope * first / (1 - first)) / (1 - first) +
        pow(second, n) / (1 - second);
    CHECK_CLOSE(rest.value, exact, rest.error);
    CHECK_THAT(rest.error < wanted, "the error for the ratio %g is %g", first, rest.error);
}

static void test_series(void) {
    check_series(0.99, 0, 0.5, 0, 1, 1e-6);
    check_series(0.84, 1, 0, 0, 1, 1e-10);
    check_series(0.9, 0, 0.7, 0, 1, 1e-10);
    check_series(0.5, 0, 0.25, 1e-3, 4, 1e-12);

    series_terms terms = {.count = 40, .ratio = 0.5};
    for (int k = 0; k < terms.count; k++)
        terms.value[k] = pow(0.5, k) + 1e-9 * pow(1.1, k);
    CHECK(isinf(series_extrapolate(&terms).error));

    double sum = 0;
    for (int k = 0; k < terms.count; k++) {
        terms.value[k] = 1.0 / ((k + 1) * (k + 2));
        terms.noise[k] = 1e-15 * terms.value[k];
    }
    const series_rest slow = series_extrapolate(&terms);
    for (int k = 0; k < slow.used; k++)
        sum += terms.value[k];
    CHECK_CLOSE(sum + slow.value, 1, slow.error);
}

static form_fit fit_power(double p, double check_factor) {
    form_samples samples = {.check_depth = 1e-9, .check_slack = 1.6, .goal = 1e-12};
    for (int i = 0; i < SEQUENCE_LENGTH; i++)
        samples.sample[i] = 3 + pow(SEQUENCE_RATIO, -p * i);
    samples.check = check_factor * (3 + pow(samples.check_depth, -p));
    return form_fit_best(&samples);
}

static void test_forms(void) {
    const double powers[] = {-2, -0.5, 0.3, 0.5, 0.9};
    for (size_t i = 0; i < sizeof powers / sizeof *powers; i++) {
        const form_fit fit = fit_power(powers[i], 1);
        CHECK_CLOSE(fit.integral, 3 + 1 / (1 - powers[i]), 1e-9);
        CHECK(fit.error < 1e-8 && !fit.diverges);
    }
    CHECK(fit_power(0.9, 1e-3).error > 1);
    CHECK(fit_power(1, 1).diverges);
    CHECK(fit_power(1, 1e-3).is_pole && !fit_power(1, 1e-3).diverges);
}

static void test_power_centre(void) {
    static const double X[] = {-2, -1, 0, 1, 2}, POWERS[] = {-0.5, 0, 0.2, 0.5, 0.9};
    random_stream random = random_start(5, 0);
    int sharp = 0;
    for (int trial = 0; trial < 500; trial++) {
        const double centre = 2 * random_uniform(&random) - 1, power = POWERS[trial % 5];
        const double tilt = trial % 2 ? 1e-6 : 0, scale = trial % 3 ? 2 : -2;
        double f[CENTRE_SAMPLES];
        for (int i = 0; i < CENTRE_SAMPLES; i++) {
            const double distance = fabs(X[i] - centre);
            f[i] = 3 + tilt * X[i] + scale * (power ? pow(distance, -power) : log(distance));
        }
        const power_centre fit = power_centre_fit(X, f);
        sharp += fit.error < 100 * tilt + 1e-12;
        CHECK_CLOSE(fit.centre, centre, 8 * fit.error + 1e-13);
    }
    CHECK(sharp > 480);
    const power_centre threshold =
        power_centre_fit(X, (double[]){1, 3, 1 + 1 / sqrt(1.25), 1 + 1 / 1.5, 1 + 1 / sqrt(3.25)});
    CHECK_CLOSE(threshold.centre, -1.25, 1e-13);
    CHECK_CLOSE(threshold.exponent, 0.5, 1e-13);
    CHECK(isinf(power_centre_fit(X, (double[]){0, 0, 1, 1, 1}).error));
}

int main(void) {
    chebyshev_rule coarse, fine;
    chebyshev_build(&coarse, COARSE_DEGREE);
    chebyshev_build(&fine, FINE_DEGREE);
    test_chebyshev(&coarse);
    test_chebyshev(&fine);
    test_stretch();
    test_noise(&fine);
    test_divergence();
    test_series();
    test_forms();
    test_power_centre();
    return check_status();
}
