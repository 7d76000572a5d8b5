/* A wave: its zones, and the sum of all that lies beyond them. */
#include "check.h"
#include "methods/locate/line/tail/onset.h"
#include "methods/locate/line/wave.h"
#include "rig.h"

static const heading OUT = {0, 1, true}, IN = {0, 1, false};

/* Each curve is a derivative, so its integral is known from any place on. */

static double outward_rest(double x, double frequency, double power) {
    return cos(frequency * x) * pow(x, -power);
}

static double outward(double x, double frequency, double power) {
    return (frequency * sin(frequency * x) + power * cos(frequency * x) / x) * pow(x, -power);
}

static double biased_rest(double x, double frequency, double power) {
    return outward_rest(x, frequency, power) + 1 / x;
}

static double biased(double x, double frequency, double power) {
    return outward(x, frequency, power) + 1 / (x * x);
}

static double inward_rest(double x, double frequency, double power) {
    return outward_rest(1 / x, frequency, power);
}

static double inward(double x, double frequency, double power) {
    return outward(1 / x, frequency, power) / (x * x);
}

typedef struct trial {
    rig rig;
    curve curve;
    segment *wave, *panels;
    double reached; /* by the panels */
} trial;

static void cover(trial *trial, double a, double b) {
    segment *panel = rig_segment(&trial->rig, a, b);
    const account *sum = read_panel(panel, &trial->rig.setting, FINE_DEGREE, trial->curve);
    if (sum->error > 1e-12 * sum->mass && sum->error > 2 * sum->stuck) {
        store_give(trial->rig.levels[0].store, panel);
        cover(trial, a, midway(a, b));
        cover(trial, midway(a, b), b);
        return;
    }
    panel->next = trial->panels;
    trial->panels = panel;
}

static void extend(trial *trial) {
    const double start = trial->reached;
    const int64_t count = wave_extend(trial->wave);
    CHECK(wave_break(trial->wave, 0, count) == start);
    for (int64_t i = 1; i <= count; i++) {
        const double end = wave_break(trial->wave, i, count);
        cover(trial, lesser(trial->reached, end), larger(trial->reached, end));
        trial->reached = end;
    }
    const bool is_outward = trial->wave->wave.heading.is_outward;
    CHECK(trial->reached == (is_outward ? trial->wave->a : trial->wave->b));
    CHECK_CLOSE(trial->reached / start, is_outward ? M_SQRT2 : M_SQRT1_2, 1e-15);
}

/* Adds zones until the rest is known to nine digits, or there are `most`. */
static verdict run_wave(trial *trial, heading heading, curve curve, int most) {
    rig *rig = &trial->rig;
    rig_start(rig, (rig_plan){.upper = INFINITY});
    segment *wave = trial->wave = rig_segment(rig, 0, 0);
    trial->curve = curve;
    trial->panels = NULL;
    CHECK(descend(rig, wave, heading, 1, curve) == TAIL_OSCILLATES);
    int nwaves;
    wave->attached = onset_find(wave, &rig->setting, &nwaves);
    wave_start(wave, &rig->setting);
    trial->reached = heading.is_outward ? wave->a : wave->b;
    for (int zones = 1;; zones++) {
        extend(trial);
        if (zones < FIRST_ZONES)
            continue;
        const verdict verdict = wave_review(wave, &rig->setting, trial->panels);
        if (verdict == DIVERGES || wave->accounts->error < 1e-9 || zones == most)
            return verdict;
    }
}

static void check_rest(heading heading, curve curve, double (*rest)(double, double, double)) {
    trial trial;
    CHECK(run_wave(&trial, heading, curve, 24) == CONVERGES);
    const account *beyond = trial.wave->accounts;
    CHECK_THAT(beyond->error < 1e-9, "error %g at frequency %g and power %g", beyond->error,
               curve.centre, curve.parameter);
    /* The phase is rounded, in the closed form too. */
    CHECK_CLOSE(beyond->integral, rest(trial.reached, curve.centre, curve.parameter),
                beyond->error + 1e-12);
    rig_free(&trial.rig);
}

static void test_rests_match_closed_forms(void) {
    random_stream random = random_start(1, 0);
    for (int trial = 0; trial < 12; trial++) {
        const double frequency = draw(&random, 0.3, 3), power = draw(&random, 0.3, 1.5);
        check_rest(OUT, (curve){outward, frequency, power}, outward_rest);
        check_rest(OUT, (curve){biased, frequency, power}, biased_rest);
        check_rest(IN, (curve){inward, frequency, power}, inward_rest);
    }
}

/* A taper would give these a sum too. */
static void test_lobes_that_do_not_fall_give_no_value(void) {
    for (double power = 0; power > -1; power -= 0.4) {
        trial trial;
        const verdict verdict = run_wave(&trial, OUT, (curve){outward, 1, power}, 20);
        CHECK(verdict == DIVERGES || (power == 0 && isinf(trial.wave->accounts->error)));
        rig_free(&trial.rig);
    }
}

static double cut_off(double x, double end, double power) {
    return x < end ? outward(x, 1, power) : 0;
}

static void test_a_far_end_counts_as_error(void) {
    trial trial;
    CHECK(run_wave(&trial, OUT, (curve){cut_off, 1e7, 1}, FIRST_ZONES) == CONVERGES);
    CHECK_CLOSE(trial.wave->accounts->integral,
                outward_rest(trial.reached, 1, 1) - outward_rest(1e7, 1, 1),
                trial.wave->accounts->error);
    rig_free(&trial.rig);
}

static void test_no_zone_is_added_to_rough_panels(void) {
    trial trial;
    run_wave(&trial, OUT, (curve){outward, 1, 1}, FIRST_ZONES);
    CHECK(wave_may_extend(trial.wave, &trial.rig.setting));
    trial.panels->accounts->error = 2 * trial.rig.target[0];
    wave_review(trial.wave, &trial.rig.setting, trial.panels);
    CHECK(!wave_may_extend(trial.wave, &trial.rig.setting));
    rig_free(&trial.rig);
}

int main(void) {
    test_rests_match_closed_forms();
    test_lobes_that_do_not_fall_give_no_value();
    test_a_far_end_counts_as_error();
    test_no_zone_is_added_to_rough_panels();
    return check_status();
}
