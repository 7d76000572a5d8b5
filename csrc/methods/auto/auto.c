/* The method auto up to three dimensions: DCUHRE if a survey finds the integrand smooth, and locate
 * if it does not, or if DCUHRE then struggles or disagrees with the survey. */
#include <math.h>
#include <stdlib.h>

#include "methods/auto/survey.h"
#include "methods/ir/ir.h"
#include "methods/methods.h"

enum { MOST_NESTED = 3, AMPLE_BUDGET = 10 };
/* By dimension. With a smaller budget, locate would end before its first estimate. */
static const int64_t LOCATE_NEEDS[] = {[1] = 33, [2] = 3000, [3] = 400000};
/* By dimension, what locate takes for a smooth but demanding integrand: DCUHRE gets no more. */
static const int64_t RULE_ALLOWANCE[] = {[2] = 20000, [3] = 400000};
/* Once the survey alone meets the tolerance, locate costs about this many times the survey. */
enum { RESOLVED_ALLOWANCE = 4 };

/* Whether DCUHRE agrees with the survey, whose estimate is the last one reported. The survey's
 * nodes include the faces, where DCUHRE is blind. */
static bool agrees(const run *run, const ir_driver *rule) {
    for (int c = 0; c < run->ncomp; c++)
        if (!(fabs(ir_integral(rule)[c] - run->integral[c]) <= ir_error(rule)[c] + run->error[c]))
            return false;
    return true;
}

/* Reports, component by component, the better of two estimates that agree. */
static singint_status accept(run *run, const ir_driver *rule) {
    for (int c = 0; c < run->ncomp; c++) {
        const double apart = fabs(ir_integral(rule)[c] - run->integral[c]);
        if (ir_error(rule)[c] < run->error[c])
            run->integral[c] = ir_integral(rule)[c];
        /* DCUHRE's error can be small by chance, so it is held to the gap where that is telling. */
        run->error[c] =
            fmin(run->error[c],
                 fmax(ir_error(rule)[c], fmin(apart, run_tolerance(run, ir_integral(rule), c))));
    }
    return run_report(run, run->integral, run->error);
}

static singint_status try_rule(run *run, bool *is_settled) {
    const int64_t allowance = run_converged(run, run->integral, run->error)
                                  ? RESOLVED_ALLOWANCE * run->nfev
                                  : RULE_ALLOWANCE[run->ndim];
    ir_driver *rule = ir_start(run, NULL);
    if (!rule)
        return SINGINT_NO_MEMORY;
    singint_status status = ir_advance(rule, NULL, allowance);
    if (status == SINGINT_SUCCESS || status == SINGINT_BUDGET || status == SINGINT_ROUNDOFF) {
        const bool is_credible = agrees(run, rule);
        status = is_credible ? accept(run, rule) : SINGINT_SUCCESS;
        *is_settled = is_credible && run_converged(run, run->integral, run->error);
    }
    ir_free(rule);
    return status;
}

static singint_status integrate_on_small_budget(run *run) {
    if (run->ndim == MOST_NESTED && run_evals_left(run) >= survey_cost(run->ndim)) {
        run->method = SINGINT_QMC;
        return qmc_integrate(run);
    }
    if (isfinite(run->error[0])) /* the survey's estimate stands */
        return SINGINT_BUDGET;
    run->method = SINGINT_IR;
    return ir_integrate(run);
}

singint_status auto_integrate(run *run) {
    if (run->options.resolution > 0 || run->options.principal_value)
        return locate_integrate(run);
    if (run->ndim > MOST_NESTED)
        return auto_many_integrate(run);
    /* In 1-D, locate starts with a rule anyway. Hints and infinite limits are signs of trouble. */
    if (run->ndim > 1 && !run->options.npoints && !(run->infinite_lower | run->infinite_upper)) {
        bool is_rough = false, is_smooth = false, is_settled = false;
        run->method = SINGINT_IR;
        /* On a small budget, the survey's estimate may be the only one. */
        singint_status status = run_evals_left(run) < AMPLE_BUDGET * LOCATE_NEEDS[run->ndim]
                                    ? SINGINT_SUCCESS
                                    : survey_one_line(run, &is_rough);
        if (status == SINGINT_SUCCESS && !is_rough)
            status = survey_box(run, &is_smooth);
        if (status == SINGINT_SUCCESS && is_smooth)
            status = try_rule(run, &is_settled);
        if (status != SINGINT_SUCCESS || is_settled)
            return status;
    }
    return run_evals_left(run) < LOCATE_NEEDS[run->ndim] ? integrate_on_small_budget(run)
                                                         : locate_integrate(run);
}
