#include "core/verdict.h"

#include "core/catalog.h"
#include "core/evaluator.h"
#include "numerics/numbers.h"
#include "search/support.h"

/* For a method with no search: with less, it would miss an island of a hundredth of a square's
 * side. */
enum { LEAST_ZERO_BUDGET = 10000 };

static bool is_blank(const run *run) {
    for (int c = 0; c < run->ncomp; c++)
        if (run->integral[c] != 0 || run->error[c] != 0)
            return false;
    return true;
}

/* For a success that rests on zeros alone. */
static singint_status review_blank(run *run) {
    const bool is_infinite = run->infinite_lower || run->infinite_upper;
    const bool has_searched = catalog_find(run->method)->searches_range;
    if (!has_searched && run->options.max_evals < LEAST_ZERO_BUDGET)
        return run_fail_unsearched(run);
    if (is_infinite && run->options.atol == 0)
        return run_fail_unbounded(
            run, SINGINT_BUDGET,
            "Every value was zero, but no search covers an infinite range. If the integrand is not "
            "zero everywhere, say where with points, or give finite limits. If its values "
            "underflow, scale it up.",
            NULL);
    if (is_infinite && !has_searched) {
        support support;
        const singint_status status = support_search(run, &support);
        if (status != SINGINT_SUCCESS || support.count)
            return status == SINGINT_SUCCESS ? run_fail_blank(run) : status;
    }
    if (!run->has_remark)
        run_remark(run,
                   "The tolerance was met. Every value was zero; if that is by underflow, scale "
                   "the integrand up.",
                   NULL);
    return SINGINT_SUCCESS;
}

/* Subnormal numbers are evenly spaced. Each value is uncertain by that spacing, and so is each term
 * of their sum. Returns whether that is a large part of an error above its tolerance. */
static bool allow_for_underflow(run *run) {
    double volume = 1;
    for (int axis = 0; axis < run->ndim; axis++)
        volume *=
            isinf(run->upper[axis] - run->lower[axis]) ? 1 : run->upper[axis] - run->lower[axis];
    const double least = (lesser(volume, DBL_MAX) + (double)run->nfev) * DBL_TRUE_MIN;
    bool matters = false;
    for (int c = 0; c < run->ncomp; c++) {
        if (run->integral[c] == 0 && run->error[c] == 0)
            continue;
        run->error[c] += least > spacing(run->integral[c]) ? least : 0;
        matters |= run->error[c] > run_tolerance(run, run->integral, c) &&
                   run->error[c] < larger(volume, 1) * NEAR_UNDERFLOW;
    }
    return matters;
}

singint_status verdict_review(run *run, singint_status status) {
    if (run_is_cut_off(status))
        return status;
    if (!frontier_is_dead(run))
        return run_fail(run, SINGINT_INTEGRAND_FAILED, NULL, NULL);
    /* No finite error bounds the distance to an integral that does not exist. */
    if (status == SINGINT_DIVERGENT || status == SINGINT_UNDEFINED) {
        for (int c = 0; c < run->ncomp; c++) {
            const bool has_summed =
                run->integral[c] != 0 || fabs(run->integral[c ^ run->is_complex]) > 0;
            run->integral[c] = status == SINGINT_UNDEFINED && !has_summed ? NAN : run->integral[c];
            run->error[c] = INFINITY;
        }
        return status;
    }
    if (status == SINGINT_SUCCESS && is_blank(run))
        status = review_blank(run);
    if (status == SINGINT_SUCCESS)
        frontier_remark(run);
    if (allow_for_underflow(run))
        return run_fail(run, SINGINT_ROUNDOFF,
                        "The values are so close to underflow that they have lost their digits. "
                        "Scale the integrand up.",
                        NULL);
    return status == SINGINT_SUCCESS && !run_converged(run, run->integral, run->error)
               ? SINGINT_ROUNDOFF
               : status;
}
