/* The only door to the integrand: it maps, counts, keeps the budget and judges non-finite values.
 * Methods use it through run_evaluate. */
#ifndef SINGINT_EVALUATOR_H
#define SINGINT_EVALUATOR_H

#include "core/dispatch.h"
#include "core/domain.h"
#include "core/frontier.h"
#include "core/undefined.h"

struct evaluator {
    domain domain;
    dispatcher dispatcher;
    frontier frontier;
    buffer mapped; /* the user's points and their Jacobians */
    undefined_judge judge;
};

void evaluator_start(evaluator *evaluator, const singint_problem *problem,
                     const singint_options *options);
void evaluator_free(evaluator *evaluator);

#endif
