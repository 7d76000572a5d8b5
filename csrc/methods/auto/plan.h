/* From what the probe saw to the stages that auto runs, and the choice among those in a race. Pure
 * functions: they evaluate nothing. */
#ifndef SINGINT_AUTO_PLAN_H
#define SINGINT_AUTO_PLAN_H

#include "methods/auto/traits.h"

enum { MOST_CONTENDERS = 3 };

/* How one method stands in a race, in evaluations. */
typedef struct prospect {
    singint_method method;
    double spent;
    double forecast;  /* still needed; infinite once it has dropped out */
    double entry_fee; /* with fewer, it could not show what it can do */
} prospect;

typedef struct plan {
    /* DCUHRE goes first, for the head start, and up to the allowance while it promises to end
     * within that. Zero for no rule. */
    double head_start, rule_allowance;

    /* These race if that does not end the run. */
    int count;
    prospect contenders[MOST_CONTENDERS];
} plan;

plan plan_for(const traits *traits);

/* What DCUHRE may spend in all, if its error is `shortfall` tolerances after the head start. */
double plan_rule_limit(const plan *plan, int ndim, double spent, double shortfall);

/* The contender that takes the next step, or -1 if none is worth one. Once one has found that
 * rounding bars the tolerance, only one that promises to succeed soon goes on. */
int plan_next_turn(const plan *plan, double evals_left, bool seems_barred);

/* What a contender that cannot be paused may spend in its one step. */
double plan_attempt_limit(const plan *plan, int turn, double evals_left);

/* With fewer evaluations, locate would end before its first estimate. */
double plan_locate_needs(int ndim);

#endif
