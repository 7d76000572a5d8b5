/* A tail: what it finds to lie beyond its shells, and where it stops. */
#include "check.h"
#include "rig.h"

static rig whole_line;
static const heading OUT = {0, 1, true}, IN = {0, 1, false};

static double decay(double x, double centre, double rate) {
    return rate * exp(-rate * x);
}

static double far_bump(double x, double centre, double unused) {
    return exp(-x) + exp(-8 * pow(log(x / centre), 2)) / x;
}

static double slowest(double x, double centre, double power) {
    return 1 / (x * pow(fabs(log(x)), power));
}

static double cancelling(double x, double centre, double unused) {
    return (1 - cos(x)) / (x * x);
}

static double overflowing(double x, double centre, double power) {
    return exp(x / centre) / exp(x / centre) * pow(x, -power);
}

static double waves(double x, double centre, double frequency) {
    return sin(frequency * x) / x;
}

static segment *tail;

static tail_finding run_tail(heading heading, double start, curve curve) {
    store_give(whole_line.levels[0].store, tail);
    tail = rig_segment(&whole_line, 0, 0);
    return descend(&whole_line, tail, heading, start, curve);
}

/* The shells and the rest must tile the way, and add up to `exact` within their errors. */
static void check_sum(heading heading, double start, curve curve, double exact) {
    CHECK(run_tail(heading, start, curve) == TAIL_SUMMED);
    const bool ascends = heading.is_outward == (heading.sign > 0);
    double reached = heading_place(&heading, start);
    account sum = *tail->accounts;
    for (const segment *shell = tail->attached; shell; shell = shell->attached) {
        CHECK((ascends ? shell->a : shell->b) == reached);
        reached = ascends ? shell->b : shell->a;
        sum.integral += shell->accounts->integral;
        sum.error += shell->accounts->error;
    }
    CHECK((ascends ? tail->a : tail->b) == reached);
    CHECK_CLOSE(sum.integral, exact, sum.error + 4 * spacing(exact));
}

static void test_powers(void) {
    random_stream random = random_start(1, 0);
    for (int trial = 0; trial < 30; trial++) {
        const int sign = trial % 2 ? 1 : -1;
        /* In single precision, so that the exponents are exact. */
        const double rate = (float)pow(10, draw(&random, -2, -0.05)), c = draw(&random, 1, 2);
        check_sum((heading){0, sign, true}, 1, (curve){power_law, 0, 1 + rate}, 1 / rate);
        CHECK(tail->accounts->error < 1e-9 / rate && !tail->tail.is_singular);
        check_sum((heading){0, sign, false}, 1, (curve){power_law, 0, 1 - rate}, 1 / rate);
        CHECK(tail->accounts->error < 1e-9 / rate && tail->tail.is_singular);
        /* Binary64 ends long before the mass does, so much of it is extrapolated. */
        check_sum((heading){c, sign, false}, 0.25, (curve){power_law, c, 1 - rate},
                  pow(0.25, rate) / rate);
        CHECK(tail->accounts->error < 1e-7 / rate);
    }
}

static void test_any_scale_is_reached(void) {
    for (double rate = 1e-20; rate < 1; rate *= 1e4) {
        check_sum(OUT, 1, (curve){decay, 0, rate}, exp(-rate));
        CHECK(!tail->obstacle && tail->accounts->error < 1e-9);
        check_sum(IN, 1, (curve){decay, 0, 1 / rate}, -expm1(-1 / rate));
        CHECK(!tail->obstacle && !tail->tail.is_singular);
    }
}

static void test_checks_find_mass_beyond_a_dead_stretch(void) {
    for (double centre = 1e5; centre < 1e30; centre *= 1e6) {
        check_sum(OUT, 1, (curve){far_bump, centre, 0}, exp(-1) + sqrt(M_PI / 8));
        CHECK(tail->tail.revival > centre && tail->a > centre);
    }
}

static void test_divergence_is_told_from_slow_convergence(void) {
    for (double excess = 0; excess < 2; excess = 25 * excess + 0.01) {
        CHECK(run_tail(OUT, 1, (curve){power_law, 0, 1 - excess}) == TAIL_DIVERGES);
        CHECK(!tail_may_be_simple_pole(tail, &whole_line.setting));
        CHECK(run_tail(IN, 1, (curve){power_law, 0, 1 + excess}) == TAIL_DIVERGES);
        CHECK(tail_may_be_simple_pole(tail, &whole_line.setting) == (excess < 0.1));
    }
    check_sum(OUT, 4, (curve){slowest, 0, 2}, 1 / log(4));
    CHECK(tail->accounts->error < 1e-6);
    check_sum(IN, 0.25, (curve){slowest, 0, 2}, 1 / log(4));
    CHECK(tail->accounts->error < 1e-6);
}

static void test_noise_is_a_floor(void) {
    const double si_of_one = 0.94608307036718301;
    check_sum(IN, 1, (curve){cancelling, 0, 0}, si_of_one + cos(1) - 1);
    CHECK(tail->obstacle == CANCELLATION && tail->b > 1e-6 && tail->accounts->error < 1e-9);
}

static void test_a_form_is_continued_through_an_overflow(void) {
    for (double scale = 1e4; scale < 1e12; scale *= 100) {
        check_sum(OUT, 1, (curve){overflowing, scale, 1.25}, 4);
        CHECK(tail->obstacle == NOT_FINITE && tail->accounts->error < 1e-9);
        CHECK_CLOSE(tail->tail.undefined / scale, 1.1 * log(DBL_MAX), 0.1 * log(DBL_MAX));
    }
}

static void test_waves_are_handed_on(void) {
    CHECK(run_tail(OUT, 1, (curve){waves, 0, 1}) == TAIL_OSCILLATES);
    CHECK(run_tail(OUT, 1, (curve){waves, 0, 1e4}) == TAIL_STARTS_LATE);
}

static void test_lengths_are_exact_and_have_room(void) {
    const setting *setting = &whole_line.setting;
    CHECK(tail_length(setting, &(edge){.centre = 0}, 0.3) == 0.3);
    CHECK(tail_length(setting, &(edge){.centre = 0.7}, 0.3) == 0.25);
    CHECK(tail_length(setting, &(edge){.centre = 0.7}, 1e-14) == 0);
    CHECK(tail_length(setting, &(edge){.centre = 0.7, .radius = 0.01}, 0.3) == 0);
}

int main(void) {
    rig_start(&whole_line, (rig_plan){.lower = -INFINITY, .upper = INFINITY});
    test_powers();
    test_any_scale_is_reached();
    test_checks_find_mass_beyond_a_dead_stretch();
    test_divergence_is_told_from_slow_convergence();
    test_noise_is_a_floor();
    test_a_form_is_continued_through_an_overflow();
    test_waves_are_handed_on();
    test_lengths_are_exact_and_have_room();
    rig_free(&whole_line);
    return check_status();
}
