/* A line's totals and targets, and when it stops. */
#include "check.h"
#include "methods/locate/line/ledger.h"
#include "methods/locate/line/stopping.h"
#include "rig.h"

static rig bed;

static line *empty(line *line) {
    tiling_empty(&line->tiling, line->store);
    return line;
}

static line *start_lone(singint_options options) {
    rig_free(&bed);
    rig_start(&bed, (rig_plan){.upper = 1, .options = options});
    return rig_line(&bed, 0, NULL, 0, 0);
}

/* The second line of so many dimensions, whose outer line allows it an error. */
static line *start_inner(int ndim, double allowed) {
    rig_free(&bed);
    rig_start(&bed, (rig_plan){.ndim = ndim, .upper = 1});
    line *line = empty(rig_line(&bed, 1, rig_line(&bed, 0, NULL, 0, 0), 0.5, 1));
    line->input.is_first = false;
    line->input.allowed[0] = allowed;
    return line;
}

/* Adds `count` segments with that account each, and brings the ledger up to date. */
static segment *add(line *line, int count, account each) {
    CHECK(store_reserve(line->store, count));
    for (int i = 0; i < count; i++) {
        segment *segment = store_take(line->store);
        segment->kind = SETTLED;
        *segment->accounts = each;
        tiling_rest(&line->tiling, segment);
        line->tiling.count++;
    }
    ledger_add_up(line);
    ledger_aim(line);
    return line->tiling.resting;
}

static void test_many_small_terms_lose_no_digit(void) {
    line *line = empty(start_lone((singint_options){.rtol = 1e-6}));
    add(line, 4096, (account){.integral = 0x1p-60, .mass = 1, .error = 2, .stuck = 0.5});
    add(line, 1, (account){.integral = 1});
    const account *total = line->ledger.total;
    CHECK(total->integral == 1 + 0x1p-48);
    CHECK(total->mass == 4096 && total->error == 8192 && total->stuck == 2048);
    CHECK(line->setting.grain == 1.0 / 4097);
}

static void test_the_outermost_line_is_held_to_the_tolerance(void) {
    static const struct {
        double atol, integral, error;
        line_state state;
    } CASES[] = {{0, -2, 1.9e-6, LINE_CONVERGED},   {0, -2, 2.1e-6, LINE_STALLED},
                 {1e-3, -2, 9e-4, LINE_CONVERGED},  {1e-12, 0, 1e-13, LINE_CONVERGED},
                 {0, 1e-16, 1e-15, LINE_CANCELLED}, {0, 0.01, 0.1, LINE_STALLED}};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        line *line = empty(start_lone((singint_options){.rtol = 1e-6, .atol = CASES[i].atol}));
        add(line, 1, (account){.integral = CASES[i].integral, .mass = 2, .error = CASES[i].error});
        CHECK_THAT(ledger_judge(line) == CASES[i].state, "case %zu", i);
        if (CASES[i].integral == -2)
            CHECK(line->ledger.target[0] == fmax(CASES[i].atol, 2e-6));
        /* Rounding would bar a relative tolerance, and refinement never end. */
        if (CASES[i].state == LINE_CANCELLED)
            CHECK(line->ledger.target[0] > CASES[i].error);
    }
}

static void test_an_inner_line_resolves_even_what_is_negligible(void) {
    static const struct {
        double mass, error, target;
    } CASES[] = {{1, 0, 1e-6}, {1e-20, 0, LEAST_ACCURACY * 1e-20}, {0, 0, 1e-6}, {0, 1e-9, 0}};
    for (size_t i = 0; i < sizeof CASES / sizeof *CASES; i++) {
        line *line = start_inner(2, 1e-6);
        add(line, 1, (account){.mass = CASES[i].mass, .error = CASES[i].error});
        CHECK_CLOSE(line->ledger.target[0], CASES[i].target, NEAR_UNDERFLOW);
    }
}

static void test_the_first_samples_give_a_target(void) {
    line *line = start_lone((singint_options){.rtol = 1e-6});
    for (segment *segment = line->tiling.asking; segment; segment = segment->next)
        sample(segment, (curve){power_law, 0, -2});
    CHECK(!line->ledger.has_target);
    ledger_guess_target(line);
    CHECK(line->ledger.has_target && !line->ledger.has_total);
    CHECK_CLOSE(line->ledger.target[0], 1e-6 / 3, 1e-18);
}

static bool is_refined(const line *line, const segment *segment) {
    return ledger_component_to_refine(line, segment, line->tiling.count) == 0;
}

static void test_only_removable_errors_are_refined(void) {
    line *line = empty(start_lone((singint_options){.atol = 1}));
    const segment *fine = add(line, 8, (account){.integral = 100, .error = 0.01});
    const segment *rough = add(line, 1, (account){.error = 0.9});
    CHECK(!is_refined(line, rough)); /* the line is within its target */
    const segment *stuck = add(line, 1, (account){.error = 0.5, .stuck = 0.5});
    CHECK(is_refined(line, rough) && !is_refined(line, fine) && !is_refined(line, stuck));

    ledger_add_stuck(line, 0, 10);
    CHECK(line->ledger.total->stuck == 10.5 && ledger_judge(line) == LINE_STALLED);
    CHECK(!is_refined(line, rough)); /* it is small beside what is stuck */
}

static void test_a_line_that_ends_early_claims_no_error(void) {
    line *line = start_lone((singint_options){0});
    ledger_salvage(line);
    CHECK(isnan(line->ledger.total->integral) && isinf(line->ledger.total->error));

    line = start_lone((singint_options){0});
    for (segment *panel = line->tiling.asking; panel; panel = panel->next) {
        read_panel(panel, &bed.setting, FINE_DEGREE, (curve){power_law, 0, -2});
        panel->wanted = 0;
    }
    ledger_salvage(line);
    CHECK_CLOSE(line->ledger.total->integral, 1.0 / 3, 1e-15);
    CHECK(isinf(line->ledger.total->error));
}

static int rounds_of_refinement(line *line, course *next) {
    int rounds = 0;
    while ((*next = stopping_review(line)) == COURSE_REFINE && rounds < 1000)
        rounds++;
    return rounds;
}

static void test_a_line_stops_when_it_gains_no_segments(void) {
    const account rough = {.integral = 1, .mass = 1, .error = 0.1};
    line *line = empty(start_lone((singint_options){0}));
    for (int round = 0; round < 200; round++) {
        add(line, 1, rough);
        CHECK(stopping_review(line) == COURSE_REFINE);
    }
    course next;
    CHECK(rounds_of_refinement(line, &next) > 8 && next == COURSE_CONCLUDE);

    line = empty(start_lone((singint_options){0}));
    add(line, 1, (account){.integral = 1, .mass = 1});
    CHECK(rounds_of_refinement(line, &next) > 1 && next == COURSE_ONLY_REFINE);
}

static void test_an_inner_line_stops_when_more_is_futile(void) {
    const account negligible = {.mass = 1e-12, .error = 1e-12},
                  stuck = {.mass = 1, .error = 1e-3, .stuck = 1e-3};
    line *line = start_inner(2, 1e-6);
    add(line, 4, negligible);
    CHECK(stopping_review(line) == COURSE_REFINE);
    add(line, 100, negligible);
    CHECK(stopping_review(line) == COURSE_CONCLUDE);

    for (int ndim = 2; ndim <= 3; ndim++) {
        add(line = start_inner(ndim, 1e-6), 100, stuck);
        CHECK(stopping_review(line) == (ndim == 2 ? COURSE_REFINE : COURSE_CONCLUDE));
    }
    CHECK(!stopping_is_drowned(line));
    add(line, 1, (account){.error = 50, .stuck = 50});
    CHECK(stopping_is_drowned(line));
}

/* The manual promises 48 MB, and 1 MB more for each component. */
static void test_memory_is_bounded(void) {
    line *line = empty(start_lone((singint_options){0}));
    const int per_megabyte = (int)((1 << 20) / line->store->segment_bytes);
    add(line, 48 * per_megabyte, (account){.error = 1});
    CHECK(stopping_review(line) == COURSE_REFINE);
    add(line, 2 * per_megabyte, (account){.error = 1});
    CHECK(stopping_review(line) == COURSE_FULL);
}

int main(void) {
    rig_start(&bed, (rig_plan){.upper = 1});
    test_many_small_terms_lose_no_digit();
    test_the_outermost_line_is_held_to_the_tolerance();
    test_an_inner_line_resolves_even_what_is_negligible();
    test_the_first_samples_give_a_target();
    test_only_removable_errors_are_refined();
    test_a_line_that_ends_early_claims_no_error();
    test_a_line_stops_when_it_gains_no_segments();
    test_an_inner_line_stops_when_more_is_futile();
    test_memory_is_bounded();
    rig_free(&bed);
    return check_status();
}
