/* The method auto:
 * 1. Probe the integrand, and sum up what was seen as its traits. In 2-D and 3-D the probe is a
 *    Chebyshev product grid that also gives an estimate. Above, it samples chords, straight lines
 *    across the box.
 * 2. Make a plan from the traits.
 * 3. If the integrand looks smooth, give a head start to the rule, the adaptive cubature DCUHRE.
 * 4. Race the other methods of the plan, the contenders: each step goes to the one that expects to
 *    finish soonest. */
#include "methods/auto/probe.h"
#include "methods/auto/race.h"
#include "methods/ir/ir.h"
#include "methods/methods.h"

static bool is_open(singint_status status) {
    return status == SINGINT_SUCCESS || status == SINGINT_BUDGET || status == SINGINT_ROUNDOFF;
}

/* Reports, component by component, the better of the rule's estimate and the grid's, if they
 * agree. The grid's nodes include the faces, where DCUHRE is blind. */
static singint_status check_against_grid(run *run, const ir_driver *rule, bool *is_settled) {
    if (!run_agrees(run, ir_integral(rule), ir_error(rule)))
        return SINGINT_SUCCESS;
    for (int c = 0; c < run->ncomp; c++) {
        const double apart = fabs(ir_integral(rule)[c] - run->integral[c]);
        if (ir_error(rule)[c] < run->error[c])
            run->integral[c] = ir_integral(rule)[c];
        /* DCUHRE's error can be small by chance, so it is held to the gap where that is telling. */
        run->error[c] =
            fmin(run->error[c],
                 fmax(ir_error(rule)[c], fmin(apart, run_tolerance(run, ir_integral(rule), c))));
    }
    *is_settled = run_converged(run, run->integral, run->error);
    return run_report(run, run->integral, run->error);
}

static singint_status report_rule(run *run, const ir_driver *rule, singint_status status,
                                  bool *is_settled) {
    if (ir_evals(rule) == 0)
        return SINGINT_SUCCESS;
    run->method = SINGINT_IR;
    *is_settled = status != SINGINT_BUDGET;
    const singint_status reported = run_report(run, ir_integral(rule), ir_error(rule));
    return reported == SINGINT_SUCCESS && status == SINGINT_ROUNDOFF ? ir_explain(run, rule, status)
                                                                     : reported;
}

static singint_status try_rule(run *run, const traits *traits, const plan *plan, bool *is_settled) {
    ir_driver *rule = ir_start(run, NULL);
    if (!rule)
        return SINGINT_NO_MEMORY;
    singint_status status = ir_advance(rule, NULL, (int64_t)plan->head_start);
    if (status == SINGINT_BUDGET && ir_evals(rule) > 0)
        status = ir_advance(
            rule, NULL,
            (int64_t)plan_rule_limit(plan, run->ndim, (double)ir_evals(rule),
                                     run_shortfall(run, ir_integral(rule), ir_error(rule))));
    if (is_open(status))
        status = traits->grid_evals > 0 ? check_against_grid(run, rule, is_settled)
                                        : report_rule(run, rule, status, is_settled);
    ir_free(rule);
    return status;
}

static plan plan_ahead(const run *run, traits *traits) {
    traits->evals_left = (double)run_evals_left(run);
    return plan_for(traits);
}

singint_status auto_integrate(run *run) {
    traits traits;
    singint_status status = probe_integrand(run, &traits);
    const plan first = plan_ahead(run, &traits);
    bool is_settled = false;
    if (status == SINGINT_SUCCESS && first.head_start > 0)
        status = try_rule(run, &traits, &first, &is_settled);
    return status != SINGINT_SUCCESS || is_settled
               ? status
               : race_run(run, &traits, plan_ahead(run, &traits));
}
