#include "methods/auto/plan.h"

#include "numerics/numbers.h"

/* By dimension, what locate takes for a smooth but demanding integrand: DCUHRE gets no more. */
static const double NESTED_RULE_ALLOWANCE[] = {[2] = 20000, [3] = 400000};
static const double LOCATE_NEEDS[] = {[1] = 33, [2] = 3000, [3] = 400000, [4] = 4000000};
/* Once the probe's grid alone meets the tolerance, locate costs about this many times that grid. */
static const double RESOLVED_ALLOWANCE = 4;
/* On a smaller budget, a rule's estimate in 3-D is better than that of a sample. */
static const double FEWEST_SAMPLED = 1331;

/* A little less than the least that sampling would cost. */
static const double HEAD_START = 7000;
/* DCUHRE's early errors are cautious and then fall steeply. Within this factor of the tolerance, a
 * second head start mostly ends the run. Later they fall as this power of the side of a cell. */
static const double NEARLY_THERE = 10, RULE_ORDER = 8;

/* A rule may end after some thousand nodes, and never meet an island that fills this share of the
 * box. For a tighter tolerance that would matter, so the audit of cross is worth its cost. */
static const double UNSEEN_BY_RULE = 5e-4;

/* Typical costs, until a method has measured its own: that of qmc at a reference tolerance, with
 * the power of it by which that grows; and that of cross, which hardly depends on it. */
static const double QMC_COST = 1e5, QMC_RTOL = 1e-3, QMC_GROWTH = 1.6, CROSS_COST = 2e5;
/* The entry fees: evaluations up to the first adaptation of qmc, and to the first interpolant of
 * cross. */
static const double QMC_FEE = 80000, CROSS_FEE = 40000;
/* A forecast can be wrong, so a contender that is behind still gets this share of what is spent. */
static const double LAGGARD_SHARE = 1.0 / 16;

double plan_locate_needs(int ndim) {
    return LOCATE_NEEDS[ndim];
}

static void enter(plan *plan, singint_method method, double forecast, double entry_fee) {
    plan->contenders[plan->count++] = (prospect){method, 0, forecast, entry_fee};
}

static plan plan_nested(const traits *traits) {
    plan plan = {0};
    if (traits->suits_rule)
        plan.head_start = plan.rule_allowance = traits->grid_converged
                                                    ? RESOLVED_ALLOWANCE * traits->grid_evals
                                                    : NESTED_RULE_ALLOWANCE[traits->ndim];
    if (traits->evals_left >= LOCATE_NEEDS[traits->ndim])
        enter(&plan, SINGINT_LOCATE, 0, 0);
    else if (traits->ndim == MOST_NESTED && traits->evals_left >= FEWEST_SAMPLED)
        enter(&plan, SINGINT_QMC, 0, 0);
    else if (traits->grid_evals == 0)
        enter(&plan, SINGINT_IR, 0, 0);
    return plan;
}

static plan plan_sampled(const traits *traits) {
    const double left = traits->evals_left;
    const double qmc_cost =
        QMC_COST * pow(QMC_RTOL / larger(traits->rtol, DBL_EPSILON), QMC_GROWTH);
    plan plan = {0};
    enter(&plan, SINGINT_QMC, qmc_cost, QMC_FEE);
    const bool affords_cross = left >= CROSS_COST / 2;
    if (affords_cross)
        enter(&plan, SINGINT_CROSS, CROSS_COST, CROSS_FEE);
    /* Locate cannot be paused, so an infinite fee keeps it from taking turns while it is behind. */
    if (traits->ndim == MOST_NESTED + 1 && left >= 2 * LOCATE_NEEDS[traits->ndim])
        enter(&plan, SINGINT_LOCATE, 2 * LOCATE_NEEDS[traits->ndim], INFINITY);
    if (traits->suits_rule && (traits->rtol >= UNSEEN_BY_RULE || !affords_cross)) {
        plan.head_start = left < CROSS_FEE ? left : HEAD_START;
        plan.rule_allowance = lesser(qmc_cost, CROSS_COST) / 2;
    }
    return plan;
}

plan plan_for(const traits *traits) {
    if (!traits->needs_lines)
        return traits->ndim <= MOST_NESTED ? plan_nested(traits) : plan_sampled(traits);
    plan plan = {0};
    enter(&plan, SINGINT_LOCATE, 0, 0);
    return plan;
}

double plan_rule_limit(const plan *plan, int ndim, double spent, double shortfall) {
    if (spent * pow(shortfall, ndim / RULE_ORDER) <= plan->rule_allowance)
        return plan->rule_allowance;
    return shortfall <= NEARLY_THERE && plan->head_start < plan->rule_allowance
               ? 2 * plan->head_start
               : plan->head_start;
}

static bool is_running(const plan *plan, singint_method method) {
    for (int i = 0; i < plan->count; i++)
        if (plan->contenders[i].method == method)
            return isfinite(plan->contenders[i].forecast);
    return false;
}

/* The one with the least forecast, other than `skipped`; or -1. Locate waits until cross has given
 * up, as it does on the curved and slanted surfaces that are locate's strength. */
static int find_leader(const plan *plan, int skipped) {
    int leader = -1;
    for (int i = 0; i < plan->count; i++) {
        const prospect *own = &plan->contenders[i];
        if (i != skipped && !(own->method == SINGINT_LOCATE && is_running(plan, SINGINT_CROSS)) &&
            own->forecast < (leader < 0 ? INFINITY : plan->contenders[leader].forecast))
            leader = i;
    }
    return leader;
}

int plan_next_turn(const plan *plan, double evals_left, bool seems_barred) {
    const int leader = find_leader(plan, -1);
    double spent = 0;
    for (int i = 0; i < plan->count; i++)
        spent += plan->contenders[i].spent;
    if (seems_barred)
        return leader >= 0 && plan->contenders[leader].forecast <=
                                  lesser(evals_left, spent / LAGGARD_SHARE)
                   ? leader
                   : -1;
    for (int i = 0; i < plan->count; i++) {
        const prospect *own = &plan->contenders[i];
        /* A step doubles what was spent. */
        if (isfinite(own->forecast) &&
            larger(2 * own->spent, own->entry_fee) < LAGGARD_SHARE * spent)
            return i;
    }
    return leader;
}

double plan_attempt_limit(const plan *plan, int turn, double evals_left) {
    const int rival = find_leader(plan, turn);
    if (rival < 0)
        return evals_left;
    /* A rival that can still succeed keeps what it needs for that. */
    const double needed = plan->contenders[rival].forecast;
    return needed < evals_left ? lesser(needed, evals_left - needed)
                               : (1 - LAGGARD_SHARE) * evals_left;
}
