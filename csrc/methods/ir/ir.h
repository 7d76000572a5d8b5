/* DCUHRE over the box of a run, in a form that can be paused and resumed. */
#ifndef SINGINT_IR_H
#define SINGINT_IR_H

#include "core/run.h"
#include "methods/ir/partition.h"
#include "methods/ir/rule.h"

typedef struct ir_driver ir_driver;

/* Stands in for run_evaluate. Every value that it gives must be finite. */
typedef singint_status ir_evaluate_fn(void *context, int64_t npoints, const double *x,
                                      double *values);

/* All zeros are the defaults. */
typedef struct ir_setup {
    rule_key key;
    ir_evaluate_fn *evaluate; /* NULL for run_evaluate */
    void *context;            /* passed to `evaluate` */
    bool report;              /* publish each estimate through run_report */
} ir_setup;

/* The fewest evaluations that give an estimate: the box and its two halves. */
int64_t ir_least_evals(int ndim, rule_key key);
int64_t ir_least_default_evals(int ndim);

/* Evaluates nothing yet. `setup` may be NULL. Returns NULL if memory ran out. */
ir_driver *ir_start(run *run, const ir_setup *setup);

/* Refines until each component's error is within its entry of `tolerances`, or within
 * run_tolerance if that is NULL. Returns
 *   SINGINT_SUCCESS   then;
 *   SINGINT_BUDGET    if one more split would take ir_evals past `max_evals`, or exceed the run's;
 *   SINGINT_ROUNDOFF  if refining cannot help, as when the integral cancels to zero;
 * and after any of these may be called again. Any other status ends the run. */
singint_status ir_advance(ir_driver *driver, const double *tolerances, int64_t max_evals);

/* Halves the largest cells, whatever their errors, while ir_evals stays within `max_evals`: a
 * search for what the nodes have missed. Returns SINGINT_SUCCESS, or a status that ends the run. */
singint_status ir_explore(ir_driver *driver, int64_t max_evals);

/* One number per component, valid until the driver next moves. The error is infinite until the box
 * has been split once. */
const double *ir_integral(const ir_driver *driver);
const double *ir_error(const ir_driver *driver);
const double *ir_magnitude(const ir_driver *driver); /* roughly the integral of |f| */

int64_t ir_evals(const ir_driver *driver);

/* The share of a component's error, from 0 to 1, that lies in cells where it does not look smooth.
 * An error at the level of rounding counts as smooth. */
double ir_rough_share(const ir_driver *driver, int component);

/* Needs ir_evals to be positive. */
void ir_survey(const ir_driver *driver, int component, cell_survey *survey);

/* Says why the estimate last reported, this driver's, ended with SINGINT_BUDGET or
 * SINGINT_ROUNDOFF, and returns the status of the run. */
singint_status ir_explain(run *run, const ir_driver *driver, singint_status status);

/* Accepts NULL. */
void ir_free(ir_driver *driver);

#endif
