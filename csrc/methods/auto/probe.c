#include "methods/auto/probe.h"

#include "methods/auto/plan.h"
#include "methods/auto/product_grid.h"
#include "methods/auto/smoothness.h"
#include "methods/ir/ir.h"

enum { AMPLE_BUDGET = 10 }; /* times what locate needs */

static singint_status probe_on_grid(run *run, traits *traits) {
    /* In 1-D, locate starts with a rule anyway. Hints and infinite limits are signs of trouble. */
    if (run->ndim == 1 || run->options.npoints || run->infinite_lower || run->infinite_upper)
        return SINGINT_SUCCESS;

    run->method = SINGINT_IR;
    /* On a small budget, the grid's estimate may be the only one. */
    const singint_status status = product_grid_sample(
        run, (double)run_evals_left(run) < AMPLE_BUDGET * plan_locate_needs(run->ndim),
        &traits->suits_rule);
    traits->grid_evals = isfinite(run->error[0]) ? (double)run->nfev : 0;
    traits->grid_converged = run_converged(run, run->integral, run->error);
    return status;
}

static singint_status probe_on_chords(run *run, traits *traits) {
    if (run_evals_left(run) < smoothness_cost(run->ndim) + ir_least_default_evals(run->ndim))
        return SINGINT_SUCCESS;
    const singint_status status = smoothness_measure(run, traits);
    /* A caller who gives hints knows of something that the chords may have missed. */
    traits->suits_rule &= run->options.npoints == 0;
    return status;
}

singint_status probe_integrand(run *run, traits *traits) {
    *traits = (struct traits){
        .ndim = run->ndim,
        .rtol = run->options.rtol,
        .needs_lines = run->options.resolution > 0 || run->options.principal_value,
    };
    if (traits->needs_lines)
        return SINGINT_SUCCESS;
    return run->ndim <= MOST_NESTED ? probe_on_grid(run, traits) : probe_on_chords(run, traits);
}
