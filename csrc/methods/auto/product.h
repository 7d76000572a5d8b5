/* A product of Gauss-Legendre rules, with an order for each axis. On an analytic integrand in a few
 * dimensions it converges geometrically, where halving cells gains only a power. */
#ifndef SINGINT_PRODUCT_H
#define SINGINT_PRODUCT_H

#include "core/run.h"

typedef struct product_plan {
    int orders[SINGINT_MAX_DIMENSIONS];
    double cost; /* evaluations; infinite if no order would do */
    /* The errors foreseen, in tolerances: with these orders, and with each one lower. */
    double error, coarser_error;
} product_plan;

/* Chooses the orders from the spectra of a few lines along each axis, for the tolerance that
 * `integral` implies. */
singint_status product_plan_for(run *run, const double *integral, product_plan *plan);

/* Applies the planned rule, and the one below it as a check. The error is infinite if they differ
 * by more than the lines foretold. */
singint_status product_apply(run *run, const product_plan *plan, double *integral, double *error);

#endif
