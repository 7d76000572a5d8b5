/* The shared searches, on functions whose features are known. */
#include "check.h"
#include "search/exponent.h"
#include "search/modes.h"
#include "search/zoom.h"

typedef struct landscape {
    double (*height)(const double *x);
    int batches, outside, failing_batch;
} landscape;

static const double LOWER[] = {-2, 0, 10}, UPPER[] = {2, 1, 30};
static const climb_rule LONE = {.trials = 1, .least_gain = 1, .growth = 2, .shrinkage = 0.5};
static const climb_rule WIDE = {
    .trials = 32, .least_gain = 1.02, .growth = 2, .shrinkage = 0.25, .shares_step = true};

static singint_status score_heights(void *data, int count, scored_point *points) {
    landscape *land = data;
    CHECK(0 < count && count <= CLIMB_BATCH);
    for (int i = 0; i < count; i++) {
        for (int k = 0; k < 3; k++)
            land->outside += !(LOWER[k] < points[i].at[k] && points[i].at[k] < UPPER[k]);
        points[i].score = land->height(points[i].at);
    }
    return ++land->batches == land->failing_batch ? SINGINT_STOPPED : SINGINT_SUCCESS;
}

static objective objective_of(landscape *land) {
    return objective_in_box(score_heights, land, 3, LOWER, UPPER);
}

static climb climbed(landscape *land, const climb_rule *rule, scored_point start, double step,
                     int sweeps) {
    const objective heights = objective_of(land);
    start.score = land->height(start.at);
    climb climb = climb_from(&start, step);
    for (int sweep = 0; sweep < sweeps; sweep++)
        CHECK(climb_sweep(&heights, rule, &climb, 1) == SINGINT_SUCCESS);
    CHECK(land->outside == 0);
    return climb;
}

static double negative_cone(const double *x) {
    return -1000 - fabs(x[0] - 0.7) - fabs(x[1] - 0.3) - fabs(x[2] - 17);
}

static double slope(const double *x) {
    return exp(x[0] - x[1] + x[2]);
}

static double undefined_beyond_one(const double *x) {
    return x[0] > 1 ? NAN : x[0];
}

static double slanted_pole(const double *x) {
    const double a = (x[0] - 0.7) / 4, b = x[1] - 0.3, c = (x[2] - 17) / 20;
    return pow(a * a + b * b + c * c + 1.6 * a * b, -1.5);
}

static double rounded_pole(const double *x) {
    return 1 / (1 / cbrt(slanted_pole(x)) + 1e-6);
}

static void test_climb_ends_on_the_top(void) {
    const scored_point start = {.at = {-1.5, 0.9, 29}};
    const climb_rule *rules[] = {&LONE, &(climb_rule){32, 1, 2, 0.25, false}};
    for (int r = 0; r < 2; r++) {
        /* So short a first step gets there only if it grows. */
        climb end = climbed(&(landscape){.height = negative_cone}, rules[r], start, 1e-6, 200);
        CHECK_CLOSE(end.top.at[0], 0.7, 1e-10);
        CHECK_CLOSE(end.top.at[1], 0.3, 1e-10);
        CHECK_CLOSE(end.top.at[2], 17, 1e-10);
        CHECK(end.top.score == negative_cone(end.top.at));

        end = climbed(&(landscape){.height = slope}, rules[r], start, 0.1, 150);
        CHECK_CLOSE(end.top.at[0], 2, 1e-9);
        CHECK_CLOSE(end.top.at[1], 0, 1e-9);

        end = climbed(&(landscape){.height = undefined_beyond_one}, rules[r], start, 0.1, 150);
        CHECK_CLOSE(end.top.score, 1, 1e-9);
    }
}

static void test_scale_tells_a_pole_from_a_peak(void) {
    const scored_point start = {.at = {1.5, 0.2, 20}};
    const climb pole = climbed(&(landscape){.height = slanted_pole}, &WIDE, start, 0.03, 120);
    CHECK(pole.scale < 1e-13);
    CHECK_CLOSE(pole.top.at[1], 0.3, 1e-13);
    const climb peak = climbed(&(landscape){.height = rounded_pole}, &WIDE, start, 0.03, 120);
    CHECK(1e-8 < peak.scale && peak.scale < 1e-5);
    CHECK(peak.idle_sweeps > 20);
}

static void test_climbs_share_batches_and_nothing_else(void) {
    enum { COUNT = 20 };
    landscape land = {.height = slanted_pole};
    const objective heights = objective_of(&land);
    climb together[COUNT], alone[COUNT];
    for (int i = 0; i < COUNT; i++) {
        together[i] = climb_from(&(scored_point){.at = {-1.9 + 0.19 * i, 0.5, 12}}, 0.1);
        together[i].steps[2] = 0;
        alone[i] = together[i];
    }
    CHECK(climb_sweep(&heights, &WIDE, together, COUNT) == SINGINT_SUCCESS);
    CHECK(land.batches == 2 * 3); /* two axes move, and eight climbs fill a batch */
    for (int i = 0; i < COUNT; i++) {
        climb_sweep(&heights, &WIDE, &alone[i], 1);
        CHECK(together[i].top.score == alone[i].top.score && alone[i].top.score > 0);
        CHECK(together[i].top.at[2] == 12 && together[i].steps[2] == 0);
    }
    land.failing_batch = land.batches + 1;
    CHECK(climb_sweep(&heights, &WIDE, together, COUNT) == SINGINT_STOPPED);
    CHECK(land.batches == land.failing_batch);
}

static const double CENTRES[3][3] = {{-1.4, 0.2, 14}, {1.3, 0.8, 15}, {0.1, 0.5, 27}};

static double bell(const double *x, int mode) {
    double square = 0;
    for (int k = 0; k < 3; k++)
        square += pow((x[k] - CENTRES[mode][k]) / (UPPER[k] - LOWER[k]) / 0.03, 2);
    return exp(-square);
}

static double three_bells(const double *x) {
    return bell(x, 0) + 1e-2 * bell(x, 1) + 1e-4 * bell(x, 2);
}

static void test_each_mode_is_found_once(void) {
    static best_points sample;
    for (int i = 0; i < 1000; i++) {
        const int cells[] = {i % 10, i / 10 % 10, i / 100};
        double x[3];
        for (int k = 0; k < 3; k++)
            x[k] = LOWER[k] + (UPPER[k] - LOWER[k]) * (cells[k] + 0.5) / 10;
        if (best_points_admit(&sample, three_bells(x)))
            best_points_replace(&sample, three_bells(x), 3, x, 1);
    }
    landscape land = {.height = three_bells};
    const objective heights = objective_of(&land);
    scored_point modes[MOST_MODES];
    int count;
    CHECK(modes_find(&heights, &sample, modes, &count) == SINGINT_SUCCESS);
    CHECK_THAT(count == 3, "%d modes", count);
    for (int mode = 0; mode < 3; mode++) {
        double nearest = 0;
        for (int i = 0; i < count; i++)
            nearest = fmax(nearest, bell(modes[i].at, mode));
        CHECK_THAT(nearest > 0.3, "mode %d: %g of its height", mode, nearest);
    }
}

static void test_best_points_are_ranked(void) {
    static best_points best;
    scored_point ranked[BEST_POINTS];
    CHECK(best_points_rank(&best, ranked) == 0);
    for (int i = 0; i < 1009; i++) {
        const double score = i * 367 % 1009, x[] = {score, 0, -score};
        if (best_points_admit(&best, score))
            best_points_replace(&best, score, 2, x, 2);
    }
    CHECK(best_points_rank(&best, ranked) == BEST_POINTS);
    for (int i = 0; i < BEST_POINTS; i++)
        CHECK(ranked[i].score == 1008 - i && ranked[i].at[1] == -ranked[i].score);
}

static const double EDGE = 0.6180339887;

static double jump(double x) {
    return exp(x) + (x > EDGE);
}

static double kink(double x) {
    return exp(x) + fabs(x - EDGE);
}

static double cusp(double x) {
    return sqrt(fabs(x - EDGE));
}

static double narrow_peak(double x) {
    return 1 / (1e-8 + (x - EDGE) * (x - EDGE));
}

static double falls_to_one(double x) {
    return log(1 - x);
}

static singint_status sample_line(void *data, int count, const double *places, double *values) {
    double (**f)(double) = data;
    for (int i = 0; i < count; i++) {
        values[i] = (*f)(places[i]);
        CHECK(isfinite(values[i]));
    }
    return SINGINT_SUCCESS;
}

static sharpest_spot zoomed(const difference_test *test, double (*f)(double), bool is_open) {
    const zoom_window window = {0, 1, 1e-9, 1e-3, 0, is_open, is_open ? 0 : 1e-6};
    sharpest_spot found;
    CHECK(zoom_in(test, sample_line, &f, &window, &found) == SINGINT_SUCCESS);
    return found;
}

static void test_zoom(const difference_test *test, bool is_open) {
    double (*rough[])(double) = {jump, kink, cusp};
    for (int i = 0; i < 3; i++) {
        const sharpest_spot found = zoomed(test, rough[i], is_open);
        CHECK(found.is_rough && found.end == 0 && 1e-10 < found.width && found.width <= 1e-9);
        CHECK_CLOSE(found.position, EDGE, found.width / 8);
    }
    sharpest_spot found = zoomed(test, exp, true);
    CHECK(!found.is_rough && found.width == 1);
    found = zoomed(test, narrow_peak, is_open);
    CHECK(!found.is_rough && 1e-5 < found.width && found.width < 2e-3);
    CHECK_CLOSE(found.position, EDGE, 2e-5);
    found = zoomed(test, log, is_open);
    CHECK(found.is_rough && found.end == -1 && 1e-4 < found.width && found.width <= 1e-3);
    found = zoomed(test, falls_to_one, is_open);
    CHECK(found.end == 1 && found.position > 1 - 1e-4);

    double values[MOST_ZOOM_NODES];
    for (int i = 0; i < MOST_ZOOM_NODES; i++)
        values[i] = 1 + 1e-15 * (i >= 10);
    CHECK(zoom_find_roughness(test, values) == -1);
    values[10] = 1 + 1e-9;
    CHECK(zoom_find_roughness(test, values) == 10 - test->order / 2);
}

static void test_exponent(void) {
    enum { RUNGS = 6 };
    double distances[RUNGS], smooth_factor[RUNGS], logarithm[RUNGS], spoilt[RUNGS];
    for (int i = 0; i < RUNGS; i++) {
        const double t = distances[i] = 0.01 / pow(8, i);
        smooth_factor[i] = -pow(t, -0.75) * exp(3 * t);
        logarithm[i] = log(t);
        spoilt[i] = pow(t + (i == RUNGS - 1) * 1e-7, 0.5);
    }
    exponent_estimate found = ladder_exponent(RUNGS, distances, smooth_factor);
    CHECK_CLOSE(found.exponent, -0.75, 1e-12);
    CHECK(found.uncertainty < 1e-12);
    CHECK(ladder_exponent(RUNGS, distances, logarithm).uncertainty > 1e-2);
    CHECK_CLOSE(ladder_exponent(RUNGS, distances, spoilt).exponent, 0.5, 1e-12);
    found = ladder_exponent(3, distances, smooth_factor);
    CHECK_CLOSE(found.exponent, -0.75, 2e-3);
    CHECK(isinf(found.uncertainty));
    CHECK(isnan(ladder_exponent(1, distances, logarithm).exponent));
    CHECK(isnan(ladder_exponent(2, distances, (double[]){1, -2}).exponent));
}

int main(void) {
    test_climb_ends_on_the_top();
    test_scale_tells_a_pole_from_a_peak();
    test_climbs_share_batches_and_nothing_else();
    test_each_mode_is_found_once();
    test_best_points_are_ranked();
    test_zoom(&(difference_test){17, 4, 7, 1e-15}, false);
    test_zoom(&(difference_test){33, 6, 12, 1e-15}, true);
    test_exponent();
    return check_status();
}
