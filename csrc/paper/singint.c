/* The paper's entry points. singint_cut_callback is in methods/cut/split.c. */
#include "singint.h"

#include <float.h>
#include <math.h>

#include "core/catalog.h"
#include "core/integrate.h"
#include "methods/ir/ir.h"

/* For cut and rec, `maxpts` bounds only a part. So that every run ends, the whole may take this
 * many times as much, and this many evaluations more. */
static const int64_t WHOLE_PER_PART = 4, SPARE_EVALS = 30000000;

double singint_cut_parameter;

static _Thread_local singint_status last_status;

typedef struct paper_call {
    singint_method method;
    int ndim;
    const double *lower, *upper;
    Integrand *integrand;
    double atol, rtol;
    int maxpts;
    double cut;
} paper_call;

static int call_integrand(int ndim, const double *x, int ncomp, double *values, void *data) {
    const paper_call *call = data;
    call->integrand(&ndim, x, &ncomp, values);
    return 0;
}

/* What the paper forbids and the core would allow. */
static singint_status check_call(const paper_call *call) {
    if (!call->integrand)
        return SINGINT_NULL_POINTER;
    if (call->maxpts < IR_MINPOINTSPERCELL)
        return SINGINT_BAD_BUDGET;
    if (call->method == SINGINT_REC && call->rtol != 0)
        return SINGINT_BAD_TOLERANCE;
    if (call->method != SINGINT_CUT)
        return SINGINT_SUCCESS;
    if (call->ndim >= 1 && call->ndim <= catalog_find(SINGINT_CUT)->max_dimensions &&
        call->maxpts < ir_least_evals(call->ndim, RULE_DEFAULT))
        return SINGINT_BAD_BUDGET;
    return call->cut > 0 ? SINGINT_SUCCESS : SINGINT_BAD_CUT;
}

static singint_status forward(paper_call *call, singint_result *result) {
    const bool bounds_part = call->method == SINGINT_CUT || call->method == SINGINT_REC;
    const singint_problem problem = {.size = sizeof problem,
                                     .ndim = call->ndim,
                                     .lower = call->lower,
                                     .upper = call->upper,
                                     .point = call_integrand,
                                     .data = call};
    const singint_options options = {
        .size = sizeof options,
        .method = (int)call->method,
        .atol = call->atol == 0 && call->rtol == 0 ? DBL_MIN : call->atol,
        .rtol = call->rtol,
        .max_evals = bounds_part ? WHOLE_PER_PART * call->maxpts + SPARE_EVALS : call->maxpts,
        .cut = call->cut,
    };
    return integrate_with_part_limit(&problem, &options, bounds_part ? call->maxpts : 0, result);
}

static void integrate(paper_call call, double *integral, double *error) {
    singint_result result = {.size = sizeof result, .integral = NAN, .error = NAN};
    const singint_status misuse = integral && error ? check_call(&call) : SINGINT_NULL_POINTER;
    last_status = misuse == SINGINT_SUCCESS ? forward(&call, &result) : misuse;
    if (integral)
        *integral = result.integral;
    if (error)
        *error = result.error;
}

void singint_mc(const int ndim, const double a[], const double b[], Integrand *integrand,
                const double atol, const double rtol, const int maxpts, double *result,
                double *abserr) {
    integrate((paper_call){SINGINT_MC, ndim, a, b, integrand, atol, rtol, maxpts, 0}, result,
              abserr);
}

void singint_ir(const int ndim, const double a[], const double b[], Integrand *integrand,
                const double atol, const double rtol, const int maxpts, double *result,
                double *abserr) {
    integrate((paper_call){SINGINT_IR, ndim, a, b, integrand, atol, rtol, maxpts, 0}, result,
              abserr);
}

void singint_rec(const int ndim, const double a[], const double b[], Integrand *integrand,
                 const double atol, const double rtol, const int maxpts, double *result,
                 double *abserr) {
    integrate((paper_call){SINGINT_REC, ndim, a, b, integrand, atol, rtol, maxpts, 0}, result,
              abserr);
}

void singint_cut(const int ndim, const double a[], const double b[], Integrand *integrand,
                 const double atol, const double rtol, const int maxpts, double *result,
                 double *abserr) {
    const double cut = singint_cut_parameter;
    integrate((paper_call){SINGINT_CUT, ndim, a, b, integrand, atol, rtol, maxpts, cut}, result,
              abserr);
}

int64_t singint_ir_checks(const int ndim, const int maxpts) {
    if (ndim < 1 || ndim > SINGINT_MAX_DIMENSIONS) {
        last_status = SINGINT_BAD_DIMENSION;
        return 0;
    }
    if (maxpts < IR_MINPOINTSPERCELL || maxpts < ir_least_evals(ndim, RULE_DEFAULT)) {
        last_status = SINGINT_BAD_BUDGET;
        return 0;
    }
    last_status = SINGINT_SUCCESS;
    /* DCUHRE's documented bound, for one component. */
    const int64_t points = rule_size(ndim, RULE_DEFAULT);
    const int64_t cells = (maxpts - points) / (2 * points) + 1;
    return cells * (2 * ndim + 4) + 18;
}

singint_status singint_last_status(void) {
    return last_status;
}
