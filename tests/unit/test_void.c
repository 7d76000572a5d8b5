/* A void: its edges, its error, and what it is taken for. */
#include "check.h"
#include "methods/locate/line/void.h"
#include "rig.h"

static rig lone, outer;
static const double LEVEL = 1e-20;

static double hole(double x, double centre, double half) {
    return fabs(x - centre) < half ? NAN : LEVEL;
}

static double overflow(double x, double edge, double unused) {
    return x > edge ? INFINITY : LEVEL;
}

static double root(double x, double edge, double power) {
    return pow(edge - x, power);
}

static double two_poles(double x, double one, double other) {
    return 1 / ((x - one) * (x - other));
}

static void start(rig *rig, segment *panel, curve curve) {
    read_panel(panel, &rig->setting, FINE_DEGREE, curve);
    const uint64_t nodes = panel->panel.non_finite;
    CHECK(__builtin_popcountll(nodes) > 1);
    void_start(panel, &rig->setting, __builtin_ctzll(nodes), 63 - __builtin_clzll(nodes));
}

static void_finding finish(rig *rig, segment *hole, curve curve) {
    void_finding finding = VOID_GOES_ON;
    for (int round = 0; finding == VOID_GOES_ON && round < 20; round++) {
        sample(hole, curve);
        finding = void_read(hole, &rig->setting);
    }
    return finding;
}

static void_finding run_void(segment *panel, curve curve) {
    start(&lone, panel, curve);
    return finish(&lone, panel, curve);
}

static void test_edges_are_found(void) {
    random_stream random = random_start(1, 0);
    for (int trial = 0; trial < 100; trial++) {
        const double c = draw(&random, 0.3, 0.7), half = draw(&random, 0.12, 0.25);
        segment *panel = rig_segment(&lone, 0, 1);
        if (trial % 2) /* its nodes descend */
            panel->map = (stretch){1.5, 0, -1, HALF_POWER_ROOTS, 0};
        CHECK(run_void(panel, (curve){hole, c, half}) == VOID_BOUNDED);
        CHECK_CLOSE(panel->hole.edges[0].finite, c - half - 1e-9, 1e-9);
        CHECK_CLOSE(panel->hole.edges[1].finite, c + half + 1e-9, 1e-9);
        CHECK(panel->hole.is_nan && isnan(hole(void_place(panel), c, half)));
        CHECK_CLOSE(void_place(panel), c - half, 1e-3);

        const account *sum = panel->accounts;
        CHECK(sum->integral == 0 && sum->stuck == sum->error);
        CHECK(2 * half * LEVEL <= sum->error && sum->error <= 4 * LEVEL);
    }
}

static void test_an_overflow_is_told_from_the_end_of_a_domain(void) {
    random_stream random = random_start(2, 0);
    for (int trial = 0; trial < 100; trial++) {
        const double edge = draw(&random, 0.1, 0.9), power = draw(&random, 0.2, 2.8);
        segment *panel = rig_segment(&lone, 0, 1);
        CHECK(run_void(panel, (curve){overflow, edge, 0}) == VOID_BOUNDED);
        CHECK_CLOSE(panel->hole.edges[0].finite, edge, 1e-9);
        CHECK(panel->hole.edges[1].finite == 1 && !panel->hole.is_nan);
        panel = rig_segment(&lone, 0, 1);
        CHECK(run_void(panel, (curve){root, edge, power}) == VOID_UNDEFINED);
        CHECK_CLOSE(void_place(panel), edge + 1e-4, 1e-4);
    }
}

static void test_poles_on_neighbouring_nodes_make_no_void(void) {
    const double *node = lone.setting.fine->node;
    segment *panel = rig_segment(&lone, 0, 1);
    CHECK(run_void(panel, (curve){two_poles, node[7], node[8]}) == VOID_BROKEN);
    CHECK(node[7] < panel->hole.edges[0].finite && panel->hole.edges[0].finite < node[8]);
}

static void test_inner_lines_that_diverge(void) {
    static const double WIDTHS[] = {1, 1e-8};
    for (int is_smear = 0; is_smear < 2; is_smear++) {
        const double width = WIDTHS[is_smear];
        const curve curve = {hole, width / 2, width / 4};
        segment *panel = rig_segment(&outer, 0, width);
        outer.target[0] = 1e-30; /* or the level would count as having died out */
        start(&outer, panel, curve);
        panel->errors[__builtin_ctzll(panel->wanted)] = INFINITY;
        CHECK(finish(&outer, panel, curve) == (is_smear ? VOID_BOUNDED : VOID_DIVERGES));
        CHECK(panel->obstacle == (is_smear ? NO_OBSTACLE : NOT_FINITE));
    }
}

int main(void) {
    rig_start(&lone, (rig_plan){.upper = 1});
    rig_start(&outer, (rig_plan){.ndim = 2, .upper = 1});
    test_edges_are_found();
    test_an_overflow_is_told_from_the_end_of_a_domain();
    test_poles_on_neighbouring_nodes_make_no_void();
    test_inner_lines_that_diverge();
    rig_free(&lone);
    rig_free(&outer);
    return check_status();
}
