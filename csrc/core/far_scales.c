#include "core/far_scales.h"

#include <math.h>

#include "core/evaluator.h"

/* The scan doubles the distance from 2^NEAREST on. Steps any longer could pass over the whole fall
 * of a Gaussian. It ends near 1e33, beyond the scales of physics in SI units. */
enum { NEAREST = 24, STEPS = 87, SCAN_STRETCH = NEAREST + STEPS + 8 };
/* The mass per doubling must stay below this share of its largest, for this many steps at least. */
static const double FALLEN_SHARE = 0.25;
enum { FALLEN_STEPS = 8 };
static const double OFF_CENTRE = 0.618; /* of the other axes, where no symmetry makes a zero */
/* In units of the old scale: about what the first panels saw before the stretch. */
static const double OLD_BREAKS[FAR_SCALE_HINTS] = {0, 1, -1, 16, -16, 256, -256, 4096, -4096};

/* The last step at which the mass is still large, or -1 if it does not then die out. */
static int last_heavy_step(const double *values) {
    double mass[STEPS], largest = 0;
    for (int step = 0; step < STEPS; step++) {
        mass[step] = ldexp(fabs(values[step]), step - STEPS);
        largest = fmax(mass[step], largest);
    }
    int last = STEPS - 1;
    while (last >= 0 && !(mass[last] > FALLEN_SHARE * largest))
        last--;
    /* A sudden drop to zero may be an overflow in a formula that diverges. */
    return last > 0 && last + FALLEN_STEPS < STEPS && mass[last + 1] > 0 ? last : -1;
}

/* Raises `stretch` to the distance at which some component dies out towards one end. */
static singint_status scan(run *run, int axis, int sign, double *numbers, double *stretch) {
    domain *domain = &run->evaluator->domain;
    double *t = numbers, *values = numbers + run->ndim * STEPS;
    for (int other = 0; other < run->ndim; other++)
        for (int step = 0; step < STEPS; step++)
            t[other * STEPS + step] =
                other == axis
                    ? ldexp(sign, NEAREST + step - SCAN_STRETCH)
                    : run->lower[other] + OFF_CENTRE * (run->upper[other] - run->lower[other]);
    domain->stretch[axis] = ldexp(1, SCAN_STRETCH);
    const singint_status status = run_evaluate_unjudged(run, STEPS, t, values);
    domain->stretch[axis] = 1;
    for (int component = 0; status == SINGINT_SUCCESS && component < run->ncomp; component++) {
        const int last = last_heavy_step(values + component * STEPS);
        *stretch = last < 0 ? *stretch : fmax(ldexp(1, NEAREST + last), *stretch);
    }
    return status;
}

singint_status far_scales_stretch(run *run, bool *is_stretched) {
    domain *domain = &run->evaluator->domain;
    const uint32_t constant = ~domain->problem->variable_axes;
    const uint32_t below = run->infinite_lower & constant, above = run->infinite_upper & constant;
    *is_stretched = false;
    if (!(below | above))
        return SINGINT_SUCCESS;
    double *numbers = malloc((size_t)(run->ndim + run->ncomp) * STEPS * sizeof *numbers);
    singint_status status = numbers ? SINGINT_SUCCESS : SINGINT_NO_MEMORY;
    double stretch[SINGINT_MAX_DIMENSIONS];
    for (int axis = 0; axis < run->ndim; axis++) {
        stretch[axis] = 1;
        for (int sign = -1; status == SINGINT_SUCCESS && sign <= 1; sign += 2)
            if ((sign < 0 ? below : above) >> axis & 1u)
                status = scan(run, axis, sign, numbers, &stretch[axis]);
    }
    free(numbers);
    for (int axis = 0; status == SINGINT_SUCCESS && axis < run->ndim; axis++) {
        domain->stretch[axis] = stretch[axis];
        *is_stretched |= stretch[axis] > 1;
    }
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
