/* A point: the cores that it integrates, and what it hands on. */
#include "check.h"
#include "methods/locate/line/point.h"
#include "rig.h"

static rig lone, outer;

static double lopsided(double x, double centre, double power) {
    return (x < centre ? 3 : 1) * power_law(x, centre, power) + 2;
}

static double logarithm(double x, double centre, double unused) {
    return log(fabs(x - centre));
}

static double jump(double x, double centre, double height) {
    return 1 + (x > centre) * height;
}

static double guarded(double x, double centre, double guard) {
    return pow(fabs(x - centre) + guard, -0.8);
}

static double odd_pole(double x, double centre, double unused) {
    return 1 / (x - centre);
}

static double half_defined(double x, double centre, double unused) {
    return 1 / sqrt(x - centre);
}

static point_finding measure(rig *rig, segment *point, curve curve) {
    point_finding finding = point_start(point, &rig->setting);
    for (int round = 0; finding == POINT_GOES_ON && round < 100; round++) {
        sample(point, curve);
        finding = point_read(point, &rig->setting);
    }
    return finding;
}

static segment *point_at(rig *rig, double centre, double radius, bool is_final) {
    segment *point = rig_segment(rig, 0, 1);
    point_place(point, (edge){centre, radius, .is_final = is_final}, (point_history){0});
    return point;
}

/* Measures a point at the curve's centre, and gives the lengths of its cores. */
static const segment *measure_cores(curve curve, double *left, double *right) {
    segment *point = point_at(&lone, curve.centre, 0, true);
    CHECK(measure(&lone, point, curve) == POINT_MEASURED);
    *left = point->point.side[0].core;
    *right = point->point.side[1].core;
    CHECK(*left > 0 && *right > 0 && point->accounts->error < lone.target[0]);
    return point;
}

static void test_cores_match_closed_forms(void) {
    random_stream random = random_start(1, 0);
    for (int trial = 0; trial < 200; trial++) {
        const double c = draw(&random, 0.05, 0.95), p = draw(&random, 0.05, 0.9);
        double l, r;
        const segment *point = measure_cores((curve){lopsided, c, p}, &l, &r);
        CHECK_CLOSE(point->accounts->integral,
                    (3 * pow(l, 1 - p) + pow(r, 1 - p)) / (1 - p) + 2 * (l + r),
                    point->accounts->error);
        point = measure_cores((curve){logarithm, c, 0}, &l, &r);
        CHECK_CLOSE(point->accounts->integral, l * (log(l) - 1) + r * (log(r) - 1),
                    point->accounts->error);
        point = measure_cores((curve){jump, c, p}, &l, &r);
        CHECK_CLOSE(point->accounts->integral, l + (1 + p) * r, point->accounts->error);
    }
}

static void test_each_form_calls_for_its_stretch(void) {
    double l, r;
    CHECK(measure_cores((curve){jump, 0.3, 1}, &l, &r)->point.side[1].roots == PLAIN_ROOTS);
    CHECK(measure_cores((curve){lopsided, 0.3, 0.5}, &l, &r)->point.side[1].roots ==
          HALF_POWER_ROOTS);
    CHECK(measure_cores((curve){logarithm, 0.3, 0}, &l, &r)->point.side[1].roots == WEAK_ROOTS);
    CHECK(measure_cores((curve){lopsided, 0.3, 0.8}, &l, &r)->point.side[1].roots == STRONG_ROOTS);
}

static void test_an_end_has_one_side(void) {
    segment *point = point_at(&lone, 0, 0, true);
    CHECK(measure(&lone, point, (curve){half_defined, 0, 0}) == POINT_MEASURED);
    CHECK(point->point.side[0].core == 0 && point->point.side[1].core > 0);
    CHECK_CLOSE(point->accounts->integral, 2 * sqrt(point->point.side[1].core),
                point->accounts->error);
}

static void test_poles_diverge(void) {
    random_stream random = random_start(2, 0);
    for (int trial = 0; trial < 100; trial++) {
        const double c = draw(&random, 0.05, 0.95), p = trial % 2 ? 1 : draw(&random, 1, 3);
        segment *point = point_at(&lone, c, 0, true);
        CHECK(measure(&lone, point, (curve){power_law, c, p}) == POINT_DIVERGES);
        CHECK(!point_may_be_simple_pole(point, &lone.setting));
        point = point_at(&lone, c, 0, true);
        CHECK(measure(&lone, point, (curve){odd_pole, c, 0}) == POINT_DIVERGES);
        CHECK(point_may_be_simple_pole(point, &lone.setting));
    }
}

/* The guard lies far below the five samples, so only a check can see it. */
static void test_a_power_that_levels_off_is_left_to_a_tail(void) {
    for (double guard = 1e-12; guard > 1e-35; guard /= 1000) {
        segment *point = point_at(&lone, 0, 0, true);
        CHECK(measure(&lone, point, (curve){guarded, 0, guard}) == POINT_MEASURED);
        CHECK_THAT(point->point.side[1].needs_tail && point->accounts->mass == 0, "guard %g",
                   guard);
    }
    segment *vague = point_at(&lone, 0.3, 1e-13, false);
    CHECK(measure(&lone, vague, (curve){guarded, 0.3, 1e-9}) == POINT_TOO_VAGUE);
}

static void test_a_side_without_values(void) {
    segment *point = point_at(&lone, 0.3, 0, true);
    CHECK(measure(&lone, point, (curve){half_defined, 0.3, 0}) == POINT_MEASURED);
    CHECK(point->point.side[0].needs_tail && !point->point.side[1].needs_tail);
}

static void test_checks_correct_the_centre(void) {
    outer.target[0] = 1e-3; /* or the misplaced form would be left to a tail */
    for (double offset = -0.9e-12; offset < 1e-12; offset += 0.6e-12) {
        segment *point = point_at(&outer, 0.3 + offset, 1e-12, true);
        CHECK(measure(&outer, point, (curve){power_law, 0.3, 0.6}) == POINT_MEASURED);
        CHECK_CLOSE(point->point.place.centre, 0.3, fabs(offset) / 10);
    }
    outer.target[0] = 1e-9;
}

static void test_only_a_sharp_event_is_placed(void) {
    const setting *setting = &outer.setting;
    segment *point = rig_segment(&outer, 0, 1);
    CHECK(!point_place_event(point, setting, 0.3, setting->first_depth, INFINITY));
    CHECK(point_place_event(point, setting, 0.3, 1e-12, 1e-10));
    CHECK(point->kind == POINT && point->point.is_event && point->point.place.radius == 1e-10);
    CHECK(point_place_event(point, setting, 1 - 1e-11, 1e-12, 1e-10));
    CHECK(point->point.place.centre == 1);

    /* The jump may lie anywhere within the forecast's error. */
    CHECK(point_place_event(point, setting, 0.3, 1e-11, 1e-10));
    CHECK(measure(&outer, point, (curve){jump, 0.3 + 1e-11, 1}) == POINT_MEASURED);
    const point_side *sides = point->point.side;
    CHECK_CLOSE(point->accounts->integral, sides[0].core + 2 * sides[1].core - 1e-11,
                point->accounts->error);
}

int main(void) {
    rig_start(&lone, (rig_plan){.upper = 1});
    rig_start(&outer, (rig_plan){.ndim = 2, .upper = 1});
    test_cores_match_closed_forms();
    test_each_form_calls_for_its_stretch();
    test_an_end_has_one_side();
    test_poles_diverge();
    test_a_power_that_levels_off_is_left_to_a_tail();
    test_a_side_without_values();
    test_checks_correct_the_centre();
    test_only_a_sharp_event_is_placed();
    rig_free(&lone);
    rig_free(&outer);
    return check_status();
}
