/* A panel: its sums, its errors, and its advice. */
#include "check.h"
#include "methods/locate/line/panel.h"
#include "rig.h"

static rig lone, outer;

static double monomial(double x, double centre, double degree) {
    return pow(x - centre, degree);
}

static double wave(double x, double centre, double frequency) {
    return cos(frequency * (x - centre));
}

static double resonance(double x, double centre, double width) {
    return width / ((x - centre) * (x - centre) + width * width);
}

static double step(double x, double centre, double height) {
    return exp(x) + (x > centre) * height;
}

static double sinc(double x, double centre, double unused) {
    return sin(x - centre) / (x - centre);
}

static double spoilt(double x, double centre, double value) {
    return x == centre ? value : exp(x);
}

static double in_single_precision(double x, double centre, double unused) {
    return (float)exp(x);
}

static segment *panel_of(rig *rig, double a, double b, int degree, curve curve) {
    segment *panel = rig_segment(rig, a, b);
    read_panel(panel, &rig->setting, degree, curve);
    return panel;
}

static void test_polynomials_are_exact(void) {
    for (int degree = COARSE_DEGREE; degree <= FINE_DEGREE; degree *= 2)
        for (int n = 0; n <= degree; n++) {
            const account *sum =
                panel_of(&lone, -1, 0.5, degree, (curve){monomial, 0, n})->accounts;
            CHECK_CLOSE(sum->integral, (pow(0.5, n + 1) - pow(-1, n + 1)) / (n + 1), 2e-15);
            CHECK_CLOSE(sum->mass * (n + 1), pow(0.5, n + 1) + 1, n % 2 ? 0.01 : 1e-13);
        }
}

static void test_errors_cover_the_truth(void) {
    random_stream random = random_start(1, 0);
    for (int trial = 0; trial < 400; trial++) {
        const int degree = trial % 2 ? COARSE_DEGREE : FINE_DEGREE;
        const double c = draw(&random, 0.05, 0.95), k = draw(&random, 0.1, degree),
                     width = draw(&random, 0.05, 1);
        const account *sum = panel_of(&lone, 0, 1, degree, (curve){wave, c, k})->accounts;
        CHECK_CLOSE(sum->integral, (sin(k * (1 - c)) + sin(k * c)) / k, sum->error);
        CHECK(k > degree / 8 || sum->error < 1e-13);
        sum = panel_of(&lone, 0, 1, degree, (curve){resonance, c, width})->accounts;
        CHECK_CLOSE(sum->integral, atan((1 - c) / width) + atan(c / width), sum->error);
        sum = panel_of(&lone, 0, 1, degree, (curve){step, c, 1})->accounts;
        CHECK_CLOSE(sum->integral, M_E - c, sum->error);
        CHECK(sum->stuck < 1e-14);
    }
}

static void test_raising_keeps_the_samples(void) {
    const curve curve = {wave, 0.3, 9};
    segment *raised = panel_of(&lone, 0, 1, COARSE_DEGREE, curve);
    panel_raise(raised, &lone.setting);
    CHECK(sample(raised, curve) == FINE_DEGREE - COARSE_DEGREE);
    panel_read(raised, &lone.setting);
    CHECK_CLOSE(raised->accounts->integral, (sin(6.3) + sin(2.7)) / 9, 1e-15);
}

static void test_a_shared_end_is_inherited(void) {
    const curve curve = {wave, 0, 1};
    for (int is_outer = 0; is_outer < 2; is_outer++) {
        rig *rig = is_outer ? &outer : &lone;
        segment *panel = rig_segment(rig, 0.5, 1);
        panel_lay(panel, &rig->setting, COARSE_DEGREE);
        panel_inherit(panel, &rig->setting, panel_of(rig, 0, 0.5, FINE_DEGREE, curve), FINE_DEGREE);
        CHECK(sample(panel, curve) == COARSE_DEGREE + is_outer);
        CHECK(panel->values[0] == cos(0.5));
    }
}

static void test_stretches_smooth_their_anchor(void) {
    random_stream random = random_start(2, 0);
    for (int trial = 0; trial < 100; trial++) {
        const int sign = trial % 2 ? 1 : -1;
        const double c = draw(&random, 0.3, 0.7), width = pow(10, draw(&random, -5, -2));
        const double near = c + sign * 1e-9, far = c + sign * 0.25;
        segment *panel = rig_segment(&lone, lesser(near, far), larger(near, far));
        /* So near the anchor, the rounding of a node would show in the tenth digit. */
        panel->map = (stretch){c, 0, sign, HALF_POWER_ROOTS, 0};
        lone.target[0] = 1e-14;
        const account *sum =
            read_panel(panel, &lone.setting, FINE_DEGREE, (curve){power_law, c, 0.5});
        CHECK_CLOSE(sum->integral, 2 * (sqrt(fabs(far - c)) - sqrt(fabs(near - c))), 3e-15);
        lone.target[0] = 1e-9;

        panel = rig_segment(&lone, lesser(c, far), larger(c, far));
        panel->map = (stretch){c, width, sign, PEAK_ROOTS, 0};
        sum = read_panel(panel, &lone.setting, FINE_DEGREE, (curve){resonance, c, width});
        CHECK_CLOSE(sum->integral, atan(fabs(far - c) / width), sum->error);
        CHECK(sum->error < 1e-4);
    }
}

static void test_only_a_removable_gap_is_filled(void) {
    const double twice_si_of_one = 1.8921661407343661;
    const segment *panel = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){sinc, 0, 0});
    CHECK(isnan(panel->values[0]) && !panel->panel.non_finite);
    CHECK_CLOSE(panel->accounts->integral, twice_si_of_one / 2, panel->accounts->error);
    CHECK(panel->accounts->error < 1e-13);
    CHECK(panel_of(&lone, 0, 1, FINE_DEGREE, (curve){power_law, 0, 0.5})->panel.non_finite == 1);
    CHECK(panel_of(&lone, 0, 1, COARSE_DEGREE, (curve){spoilt, 1, INFINITY})->panel.non_finite ==
          1u << COARSE_DEGREE);

    segment *rough = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){step, 0.3, 1});
    rough->values[20] = NAN;
    panel_read(rough, &lone.setting);
    CHECK(rough->panel.non_finite == 1u << 20);
}

static panel_advice advice_for(const segment *panel, const rig *rig, int *spike) {
    return panel_advise(panel, &rig->setting, 0, spike);
}

static void test_advice(void) {
    random_stream random = random_start(3, 0);
    int spike;
    for (int trial = 0; trial < 100; trial++) {
        const double c = draw(&random, 0.1, 0.9), k = draw(&random, 70, 90);
        const segment *panel = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){step, c, 1e-3});
        CHECK(panel->panel.suspect == 0 && advice_for(panel, &lone, &spike) == PANEL_BRACKET);
        CHECK(panel->x[spike - 1] < c && c < panel->x[spike + 1]);
        panel = panel_of(&lone, 0, 1, COARSE_DEGREE, (curve){wave, c, k / 5});
        CHECK(advice_for(panel, &lone, &spike) == PANEL_RAISE);
        panel = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){wave, c, k / 2});
        CHECK(advice_for(panel, &lone, &spike) == PANEL_BISECT);
    }
    segment *panel = rig_segment(&lone, 1e-12, 1);
    panel->map = (stretch){0, 0, 1, HALF_POWER_ROOTS, 0};
    read_panel(panel, &lone.setting, FINE_DEGREE, (curve){power_law, 0, 0.8});
    CHECK(advice_for(panel, &lone, &spike) == PANEL_PEEL);
}

static void test_errors_of_inner_lines_are_carried(void) {
    segment *panel = rig_segment(&outer, 0.25, 0.75);
    int spike;
    for (int node = 0; node <= COARSE_DEGREE; node++)
        panel->errors[node] = 1e-6;
    const account *sum = read_panel(panel, &outer.setting, COARSE_DEGREE, (curve){wave, 0, 1});
    CHECK_CLOSE(sum->carried, 0.5e-6, 1e-20);
    CHECK_CLOSE(sum->error, sum->carried, 1e-14);
    CHECK(sum->stuck < 1e-14 && advice_for(panel, &outer, &spike) == PANEL_RESAMPLE);

    /* One line that can do no better is avoided, but not all of them. */
    panel->errors[5] = panel->stuck[5] = 1e-3;
    panel_read(panel, &outer.setting);
    CHECK(sum->stuck < 1e-14 && advice_for(panel, &outer, &spike) == PANEL_AVOID && spike == 5);
    for (int node = 0; node <= COARSE_DEGREE; node++)
        panel->errors[node] = panel->stuck[node] = 1e-3;
    panel_read(panel, &outer.setting);
    CHECK_CLOSE(sum->stuck, 0.5e-3, 1e-14);
}

static void test_kinds_of_roughness_are_told_apart(void) {
    const setting *setting = &lone.setting;
    const segment *guarded = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){spoilt, 0, 0}),
                  *root = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){power_law, 0, -0.5}),
                  *noisy = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){in_single_precision, 0, 0});
    CHECK(panel_is_spoilt_by(guarded, setting, 0, 0) && !panel_is_spoilt_by(root, setting, 0, 0));
    CHECK(panel_may_be_noisy(noisy, setting, 0));
    CHECK(!panel_may_be_noisy(panel_of(&lone, 0, 1, FINE_DEGREE, (curve){resonance, 0.5, 0.2}),
                              setting, 0));

    segment *panel = panel_of(&lone, 0, 1, FINE_DEGREE, (curve){wave, 0, 0.1});
    CHECK(panel->panel.suspect < 0 && panel_find_lone_spike(panel, setting) < 0);
    panel->values[11] += 1e-4;
    panel_read(panel, setting);
    CHECK(panel_find_lone_spike(panel, setting) == 11);
}

static void test_gaps_keep_to_the_resolution(void) {
    /* The widest gap of a rule lies beside its middle node. */
    const double widest = lone.setting.resolution * (lone.setting.upper - lone.setting.lower);
    for (int degree = COARSE_DEGREE; degree <= FINE_DEGREE; degree *= 2)
        for (double share = 0.95; share < 1.1; share += 0.1) {
            const double width = share * widest / (sin(M_PI / degree) / 2);
            const segment *panel = panel_of(&lone, 0, width, degree, (curve){wave, 0, 1});
            CHECK(panel_leaves_gap(panel, &lone.setting) == (share > 1));
            CHECK(panel_is_wide(panel, &lone.setting) == (share > 1 || degree == FINE_DEGREE));
        }
}

int main(void) {
    rig_start(&lone, (rig_plan){.lower = -1, .upper = 1});
    rig_start(&outer, (rig_plan){.ndim = 2, .upper = 1});
    test_polynomials_are_exact();
    test_errors_cover_the_truth();
    test_raising_keeps_the_samples();
    test_a_shared_end_is_inherited();
    test_stretches_smooth_their_anchor();
    test_only_a_removable_gap_is_filled();
    test_advice();
    test_errors_of_inner_lines_are_carried();
    test_kinds_of_roughness_are_told_apart();
    test_gaps_keep_to_the_resolution();
    rig_free(&lone);
    rig_free(&outer);
    return check_status();
}
