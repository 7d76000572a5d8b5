#include "methods/auto/probe.h"

#include "methods/auto/plan.h"
#include "methods/auto/smoothness.h"
#include "methods/auto/survey.h"
#include "methods/ir/ir.h"

enum { AMPLE_BUDGET = 10 }; /* times what locate needs */

static singint_status probe_on_grid(run *run, profile *profile) {
    /* In 1-D, locate starts with a rule anyway. Hints and infinite limits are signs of trouble. */
    if (run->ndim == 1 || run->options.npoints || run->infinite_lower || run->infinite_upper)
        return SINGINT_SUCCESS;

    run->method = SINGINT_IR;
    /* On a small budget, the survey's estimate may be the only one. */
    const singint_status status =
        survey_box(run, (double)run_evals_left(run) < AMPLE_BUDGET * plan_locate_needs(run->ndim),
                   &profile->suits_rule);
    profile->survey_evals = isfinite(run->error[0]) ? (double)run->nfev : 0;
    profile->survey_converged = run_converged(run, run->integral, run->error);
    return status;
}

static singint_status probe_on_chords(run *run, profile *profile) {
    if (run_evals_left(run) < smoothness_cost(run->ndim) + ir_least_default_evals(run->ndim))
        return SINGINT_SUCCESS;
    const singint_status status = smoothness_measure(run, profile);
    /* A caller who gives hints knows of something that the chords may have missed. */
    profile->suits_rule &= run->options.npoints == 0;
    return status;
}

singint_status probe_integrand(run *run, profile *profile) {
    *profile = (struct profile){
        .ndim = run->ndim,
        .rtol = run->options.rtol,
        .needs_lines = run->options.resolution > 0 || run->options.principal_value,
    };
    if (profile->needs_lines)
        return SINGINT_SUCCESS;
    return run->ndim <= MOST_NESTED ? probe_on_grid(run, profile) : probe_on_chords(run, profile);
}
