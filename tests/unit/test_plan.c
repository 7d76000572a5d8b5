/* The plan of auto and the turns of its race, on traits made by hand. */
#include "check.h"
#include "methods/auto/plan.h"

static const double AMPLE = 3e7;

static singint_method next_method(const plan *plan, double evals_left, bool seems_barred) {
    const int turn = plan_next_turn(plan, evals_left, seems_barred);
    return turn < 0 ? SINGINT_AUTO : plan->contenders[turn].method;
}

static singint_method first_method(traits traits) {
    const plan plan = plan_for(&traits);
    return next_method(&plan, traits.evals_left, false);
}

static prospect *find(plan *plan, singint_method method) {
    for (int i = 0; i < plan->count; i++)
        if (plan->contenders[i].method == method)
            return &plan->contenders[i];
    return NULL;
}

static void test_few_dimensions(void) {
    for (int ndim = 1; ndim <= MOST_NESTED; ndim++) {
        const plan plan = plan_for(&(traits){.ndim = ndim, .evals_left = AMPLE, .rtol = 1e-3});
        CHECK(plan.head_start == 0 && plan.count == 1);
        CHECK(next_method(&plan, AMPLE, false) == SINGINT_LOCATE);
        CHECK(plan_attempt_limit(&plan, 0, AMPLE) == AMPLE);
    }
    CHECK(first_method((traits){.ndim = 3, .evals_left = 1e5}) == SINGINT_QMC);
    CHECK(first_method((traits){.ndim = 2, .evals_left = 500}) == SINGINT_IR);
    CHECK(plan_for(&(traits){.ndim = 2, .evals_left = 500, .grid_evals = 1089}).count == 0);
    CHECK(first_method((traits){.ndim = 7, .evals_left = 10, .needs_lines = true}) ==
          SINGINT_LOCATE);

    traits smooth = {.ndim = 3, .evals_left = AMPLE, .suits_rule = true, .grid_evals = 1331};
    const double unresolved = plan_for(&smooth).rule_allowance;
    smooth.grid_converged = true;
    CHECK(0 < plan_for(&smooth).rule_allowance && plan_for(&smooth).rule_allowance < unresolved);
}

static void test_who_starts(void) {
    CHECK(first_method((traits){.ndim = 6, .evals_left = AMPLE, .rtol = 1e-3}) == SINGINT_QMC);
    CHECK(first_method((traits){.ndim = 6, .evals_left = AMPLE, .rtol = 1e-4}) == SINGINT_CROSS);
    CHECK(first_method((traits){.ndim = 4, .evals_left = AMPLE, .rtol = 0}) == SINGINT_CROSS);
    CHECK(first_method((traits){.ndim = 6, .evals_left = 2e4, .rtol = 1e-9}) == SINGINT_QMC);
}

static void test_the_rule(void) {
    traits smooth = {.ndim = 8, .evals_left = AMPLE, .rtol = 1e-3, .suits_rule = true};
    const plan plan = plan_for(&smooth);
    CHECK(plan.head_start > 0);
    CHECK(plan_rule_limit(&plan, 8, plan.head_start, 2) == plan.rule_allowance);
    CHECK(plan_rule_limit(&plan, 8, plan.head_start, 9) == 2 * plan.head_start);
    CHECK(plan_rule_limit(&plan, 8, plan.head_start, 1e3) == plan.head_start);
    smooth.rtol = 1e-6;
    CHECK(plan_for(&smooth).head_start == 0);
    smooth.evals_left = 2e4;
    CHECK(plan_for(&smooth).head_start == 2e4);
}

static void test_the_race(void) {
    plan plan = plan_for(&(traits){.ndim = 4, .evals_left = AMPLE, .rtol = 1e-6});
    prospect *qmc = find(&plan, SINGINT_QMC), *cross = find(&plan, SINGINT_CROSS);
    prospect *locate = find(&plan, SINGINT_LOCATE);

    /* Slow progress does not call for locate, and qmc gets its share once that pays its fee. */
    *cross = (prospect){SINGINT_CROSS, 5e5, 2e7, cross->entry_fee};
    CHECK(next_method(&plan, AMPLE, false) == SINGINT_CROSS);
    cross->spent = 4e6;
    CHECK(next_method(&plan, AMPLE, false) == SINGINT_QMC);
    qmc->spent = 2e5;
    CHECK(next_method(&plan, AMPLE, false) == SINGINT_CROSS);

    cross->forecast = INFINITY;
    CHECK(next_method(&plan, AMPLE, false) == SINGINT_LOCATE);
    const int turn = (int)(locate - plan.contenders);
    CHECK(plan_attempt_limit(&plan, turn, AMPLE) > 0.9 * AMPLE);
    CHECK(plan_attempt_limit(&plan, turn, AMPLE) < AMPLE);
    qmc->forecast = 2e7;
    CHECK(plan_attempt_limit(&plan, turn, AMPLE) == AMPLE - 2e7);

    locate->forecast = INFINITY;
    CHECK(next_method(&plan, AMPLE, false) == SINGINT_QMC);
    qmc->forecast = INFINITY;
    CHECK(plan_next_turn(&plan, AMPLE, false) == -1);
}

static void test_after_a_cancellation(void) {
    plan plan = plan_for(&(traits){.ndim = 5, .evals_left = AMPLE, .rtol = 1e-3});
    *find(&plan, SINGINT_QMC) = (prospect){SINGINT_QMC, 1e5, INFINITY, 0};
    CHECK(next_method(&plan, AMPLE, true) == SINGINT_CROSS);
    find(&plan, SINGINT_CROSS)->forecast = 1e7;
    CHECK(plan_next_turn(&plan, AMPLE, true) == -1);
    CHECK(next_method(&plan, AMPLE, false) == SINGINT_CROSS);
}

int main(void) {
    test_few_dimensions();
    test_who_starts();
    test_the_rule();
    test_the_race();
    test_after_a_cancellation();
    return check_status();
}
