/* The method `ir`: the adaptive cubature DCUHRE alone, with a wider search if it sees nothing. The
 * magnitude is the integral of |f|, and the depth of a cell is how often it was halved along one
 * axis. */
#include "methods/ir/ir.h"

#include <math.h>
#include <stdlib.h>

#include "methods/methods.h"
#include "numerics/divergence.h"

/* An integrand that seems to vanish is believed after an even grid of this many cells, or in high
 * dimensions after this many evaluations. */
#define SEARCH_CELLS 256
#define SEARCH_EVALS 200000
/* Each round of that search multiplies the evaluations by this. */
#define SEARCH_GROWTH 2.5

/* With a larger error than this share of its magnitude, an integral is unknown, not cancelled. */
#define UNKNOWN_SHARE 0.1

/* Signs of an unresolved singularity: this many halvings, and an error that is no mere rounding
 * beside the magnitude of the deepest quarter of them. */
#define SINGULAR_DEPTH 12
#define UNRESOLVED_SHARE 1e-3

/* A rough error above this share of the magnitude may be too small by this factor, as seen with
 * inverse powers under the rule of degree 11. */
#define COARSE_SHARE 2e-3
#define COARSE_MARGIN 6

/* Divergence is claimed only after this many halvings. */
#define DIVERGENT_DEPTH 32
/* The integral of |f| over the cells of one depth varies with where the cuts fall, so a measured
 * fall is off by this many octaves. */
#define FALL_OCTAVES 0.075
/* The safety factor on what is extrapolated beyond the deepest cell. */
#define TAIL_MARGIN 3

/* Whether only zeros, or tails below the absolute tolerance, have been seen. */
static bool saw_nothing(const run *run, const ir_driver *driver) {
    for (int c = 0; c < run->ncomp; c++)
        if (ir_magnitude(driver)[c] > run->options.atol)
            return false;
    return true;
}

static singint_status refine_and_search(run *run, ir_driver *driver) {
    singint_status status = ir_advance(driver, NULL, INT64_MAX);
    int64_t enough = SEARCH_CELLS * 2 * (int64_t)rule_size(run->ndim, RULE_DEFAULT);
    if (enough > SEARCH_EVALS)
        enough = SEARCH_EVALS;
    while (status == SINGINT_SUCCESS && ir_evals(driver) < enough && saw_nothing(run, driver)) {
        int64_t before = ir_evals(driver);
        status = ir_explore(driver, (int64_t)(SEARCH_GROWTH * (double)before));
        if (status != SINGINT_SUCCESS || ir_evals(driver) == before)
            break;
        status = ir_advance(driver, NULL, INT64_MAX);
    }
    return status;
}

/* Judges the fall of the magnitude from one quarter of the depths to the next. */
static verdict judge_fall(const cell_survey *survey, double fall) {
    const double halvings = survey->depth / 4.0;
    return divergence_verdict(1 + log2(fall) / halvings, FALL_OCTAVES / halvings);
}

/* As cells close in on a singularity, the magnitude at each depth falls geometrically. Returns the
 * factor, or zero if the cells show no such thing. */
static double fall_of(const cell_survey *survey, double error) {
    const double *by_depth = survey->magnitudes;
    if (survey->depth < SINGULAR_DEPTH || !(by_depth[1] > 0) ||
        error < UNRESOLVED_SHARE * by_depth[3])
        return 0;
    const double fall = sqrt(by_depth[3] / by_depth[1]);
    /* The deepest cell alone may be to blame. */
    return judge_fall(survey, fall) == CONVERGES ? fall : by_depth[2] / by_depth[1];
}

/* The magnitude that a geometric fall leaves beyond the deepest cell. */
static double unresolved_magnitude(const cell_survey *survey, double error) {
    const double fall = fall_of(survey, error);
    if (fall > 0 && judge_fall(survey, fall) != CONVERGES)
        return INFINITY;
    return fall > 0 ? TAIL_MARGIN * survey->magnitudes[3] * fall / (1 - fall) : 0;
}

/* No rule sees how much a strong singularity holds between its nodes, so that is added here. */
static double whole_error(const ir_driver *driver, int c) {
    double error = ir_error(driver)[c];
    cell_survey survey;
    ir_survey(driver, c, &survey);
    return fmax(error, unresolved_magnitude(&survey, error));
}

/* A loose tolerance can be met before the cells are deep enough to show a singularity. */
static double coarse_error(const ir_driver *driver, int c) {
    double rough = ir_rough_share(driver, c) * ir_error(driver)[c];
    return rough > COARSE_SHARE * ir_magnitude(driver)[c] ? COARSE_MARGIN * rough : 0;
}

/* Goes on from a success until the whole error, too, meets the tolerance. */
static singint_status resolve_singularities(run *run, ir_driver *driver) {
    double *tolerances = malloc((size_t)run->ncomp * sizeof *tolerances);
    singint_status status = tolerances ? SINGINT_SUCCESS : SINGINT_NO_MEMORY;
    while (status == SINGINT_SUCCESS) {
        bool met = true;
        for (int c = 0; c < run->ncomp; c++) {
            run->error[c] = fmax(whole_error(driver, c), coarse_error(driver, c));
            tolerances[c] = run_tolerance(run, ir_integral(driver), c);
            if (run->error[c] > tolerances[c]) {
                tolerances[c] = ir_error(driver)[c] / 2;
                met = false;
            }
        }
        if (met)
            break;
        status = ir_advance(driver, tolerances, INT64_MAX);
    }
    free(tolerances);
    return status;
}

/* Says why and where a component misses its tolerance. */
static singint_status diagnose(run *run, const ir_driver *driver, int c, singint_status status) {
    double error = ir_error(driver)[c];
    cell_survey survey;
    ir_survey(driver, c, &survey);
    if (status == SINGINT_BUDGET)
        return run_fail(run, status, NULL, survey.worst);
    if (survey.depth >= DIVERGENT_DEPTH && judge_fall(&survey, fall_of(&survey, error)) == DIVERGES)
        return run_fail(run, SINGINT_DIVERGENT, NULL, survey.worst);
    if (isinf(error))
        return run_fail(run, status, "The sum of the values overflows. Scale the integrand down.",
                        survey.worst);
    if (fabs(run->integral[c]) <= error && error < UNKNOWN_SHARE * ir_magnitude(driver)[c])
        return run_fail_cancelled(run);
    return run_fail(run, status, NULL, survey.worst);
}

/* Diagnoses each component that failed, until one diverges. */
singint_status ir_explain(run *run, const ir_driver *driver, singint_status status) {
    for (int c = 0; c < run->ncomp; c++)
        run->error[c] = whole_error(driver, c);
    if (run_converged(run, run->integral, run->error))
        return SINGINT_SUCCESS;
    for (int c = 0; c < run->ncomp && status != SINGINT_DIVERGENT; c++)
        if (isinf(run->error[c]) || run->error[c] > run_tolerance(run, run->integral, c))
            status = diagnose(run, driver, c, status);
    return status;
}

int64_t ir_least_default_evals(int ndim) {
    return ir_least_evals(ndim, RULE_DEFAULT);
}

singint_status ir_integrate(run *run) {
    ir_driver *driver = ir_start(run, &(ir_setup){.report = true});
    if (!driver)
        return SINGINT_NO_MEMORY;
    singint_status status = refine_and_search(run, driver);
    if (status == SINGINT_SUCCESS)
        status = resolve_singularities(run, driver);
    if ((status == SINGINT_ROUNDOFF || status == SINGINT_BUDGET) && ir_evals(driver) > 0)
        status = ir_explain(run, driver, status);
    ir_free(driver);
    return status;
}
