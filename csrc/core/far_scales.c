/* For each infinite axis in turn:
 *   1. Sample a line along it, at distances that double.
 *   2. Find the last distance at which the mass per doubling is near its largest.
 *   3. If that is far from the unit, and the mass dies out beyond it, make it the map's scale. */
#include "core/far_scales.h"

#include "core/evaluator.h"
#include "numerics/numbers.h"

/* Exponents of two. A map copes with scales out to USUAL. The scan starts at NEAR, unless the mass
 * lies further in: closer to zero, formulas cancel. Steps
 * longer than a doubling could pass over the whole fall of a Gaussian. */
enum { USUAL = 12, NEAR = 16, MOST_STEPS = 2 * FARTHEST_DOUBLINGS, SCAN = FARTHEST_DOUBLINGS + 8 };
static const double HEAVY_SHARE = 0.9, FALLEN_SHARE = 0.25; /* of the largest mass */
enum { FALLEN_STEPS = 8 };
static const double BUDGET_SHARE = 0.05; /* that one scan may take */
/* In units of the old scale: about what the first panels saw before the stretch. */
static const double OLD_BREAKS[FAR_SCALE_HINTS] = {0, 1, -1, 16, -16, 256, -256, 4096, -4096};

typedef struct scan {
    int axis, sign;
    int first;             /* the exponent of the nearest distance */
    bool hugs_origin;      /* on the other axes, which may have small scales too */
    double *numbers;       /* room for the points and their values */
    bool has_mass;         /* in what it has seen */
    double farthest_heavy; /* the exponent of the largest scale of any component */
} scan;

/* The last step at which the mass is heavy, or -1 if it does not then die out. */
static int last_heavy_step(const double *values, int steps, bool *has_mass) {
    double mass[MOST_STEPS], largest = 0;
    for (int step = 0; step < steps; step++) {
        mass[step] = isfinite(values[step]) ? ldexp(fabs(values[step]), step - steps) : 0;
        largest = larger(mass[step], largest);
    }
    *has_mass |= largest > 0;
    int heavy = -1, last = -1;
    for (int step = 0; step < steps; step++) {
        heavy = mass[step] > HEAVY_SHARE * largest ? step : heavy;
        last = mass[step] > FALLEN_SHARE * largest ? step : last;
    }
    /* A sudden drop to zero may be an overflow in a formula that diverges. */
    return last >= 0 && last + FALLEN_STEPS < steps && (mass[last + 1] > 0 || last < steps / 2)
               ? heavy
               : -1;
}

static double place_on_other_axis(const domain *domain, int axis, bool hugs_origin) {
    const double lower = domain->lower[axis], upper = domain->upper[axis];
    return hugs_origin && domain->stretch[axis] == 1 && lower <= 0 && upper >= 0
               ? ldexp(upper > 0 ? upper : lower, -FARTHEST_DOUBLINGS)
               : upper - GOLDEN_SHARE * (upper - lower);
}

static singint_status take_scan(run *run, scan *scan) {
    domain *domain = &run->evaluator->domain;
    const int steps = FARTHEST_DOUBLINGS - scan->first;
    if (steps > BUDGET_SHARE * (double)run_evals_left(run))
        return SINGINT_SUCCESS;
    double *t = scan->numbers, *values = t + run->ndim * steps;
    for (int axis = 0; axis < run->ndim; axis++)
        for (int step = 0; step < steps; step++)
            t[axis * steps + step] = axis == scan->axis
                                         ? ldexp(scan->sign, scan->first + step - SCAN)
                                         : place_on_other_axis(domain, axis, scan->hugs_origin);
    domain->stretch[scan->axis] = ldexp(1, SCAN);
    const singint_status status = run_evaluate_far(run, steps, t, values);
    domain->stretch[scan->axis] = 1;
    for (int component = 0; status == SINGINT_SUCCESS && component < run->ncomp; component++) {
        const int heavy = last_heavy_step(values + component * steps, steps, &scan->has_mass);
        if (heavy >= 0)
            scan->farthest_heavy = larger(scan->first + heavy, scan->farthest_heavy);
    }
    return status;
}

static singint_status scan_both_ways(run *run, scan *scan) {
    const domain *domain = &run->evaluator->domain;
    singint_status status = SINGINT_SUCCESS;
    scan->farthest_heavy = -INFINITY;
    for (scan->sign = -1; status == SINGINT_SUCCESS && scan->sign <= 1; scan->sign += 2)
        if ((scan->sign < 0 ? domain->infinite_lower : domain->infinite_upper) >> scan->axis & 1u)
            status = take_scan(run, scan);
    return status;
}

static singint_status stretch_axis(run *run, int axis, double *numbers) {
    scan scan = {.axis = axis, .first = -NEAR, .numbers = numbers};
    singint_status status = scan_both_ways(run, &scan);
    const bool lies_in = isfinite(scan.farthest_heavy) && scan.farthest_heavy < -USUAL;
    scan.first = -FARTHEST_DOUBLINGS;
    if (status == SINGINT_SUCCESS && (lies_in || !scan.has_mass))
        status = scan_both_ways(run, &scan);
    scan.hugs_origin = true;
    if (status == SINGINT_SUCCESS && !scan.has_mass)
        status = scan_both_ways(run, &scan);
    if (fabs(scan.farthest_heavy) > USUAL && scan.farthest_heavy > -FARTHEST_DOUBLINGS)
        run->evaluator->domain.stretch[axis] = exp2(scan.farthest_heavy);
    return status;
}

singint_status far_scales_stretch(run *run) {
    const domain *domain = &run->evaluator->domain;
    const uint32_t axes =
        (domain->infinite_lower | domain->infinite_upper) & ~domain->problem->variable_axes;
    if (!axes)
        return SINGINT_SUCCESS;
    double *numbers = malloc((size_t)(run->ndim + run->ncomp) * MOST_STEPS * sizeof *numbers);
    singint_status status = numbers ? SINGINT_SUCCESS : SINGINT_NO_MEMORY;
    for (int axis = 0; status == SINGINT_SUCCESS && axis < run->ndim; axis++)
        if (axes >> axis & 1u)
            status = stretch_axis(run, axis, numbers);
    free(numbers);
    return status;
}

int far_scales_hints(const domain *domain, double *rows) {
    const int ndim = domain->problem->ndim;
    bool is_stretched = false;
    for (int axis = 0; axis < ndim; axis++) {
        const double stretch = domain->stretch[axis];
        is_stretched |= stretch > 1;
        for (int row = 0; row < FAR_SCALE_HINTS; row++)
            rows[row * ndim + axis] = stretch > 1 ? OLD_BREAKS[row] / stretch : NAN;
    }
    return is_stretched ? FAR_SCALE_HINTS : 0;
}
