/* At a strong singularity in a corner, the mass spreads over more scales than the meshes or the
 * sample reach. So go on along the ray from the corner through the highest pivot, and sum the mass
 * of the residual beyond it as a geometric series. */
#include "methods/cross/audit.h"
#include "numerics/numbers.h"

static const double SINGULAR_GAP =
    1e-3;                            /* of an axis: a pivot is this close only to a singularity */
static const double DESCENT = 0.125; /* from one point of the ray to the next */
/* Keeps the error finite where the mass does not decay at all, so that the train still grows. */
static const double SLOWEST_DECAY = 1e-3;
/* One ray stands for all directions, and for both sides of a flat. */
static const double RAY_MARGIN = 8;
enum { RAY_POINTS = 8 };

static const entry *highest_pivot(const train *train) {
    const entry *highest = NULL;
    for (int bond = 1; bond <= train->ndim; bond++)
        for (int i = 0; i < train_rank(train, bond); i++) {
            const entry *pivot = &train->bonds[bond].pivots.items[i];
            highest = !highest || fabs(pivot->value) > fabs(highest->value) ? pivot : highest;
        }
    return highest;
}

/* Moves the point one step towards its corner. Returns the axes that meet there, or zero if
 * rounding is in the way. `volume` is the share of the box between the point and the corner. */
static int descend(const chart *chart, entry *point, double *volume) {
    int codim = 0;
    *volume = 1;
    for (int axis = 0; axis < chart->run->ndim; axis++) {
        const interval *range = &chart->axes[axis];
        const double x = point->at[axis], length = interval_length(range);
        const double face = x < midway(range->lower, range->upper) ? range->lower : range->upper;
        const double end = fabs(x) < fabs(x - face) ? 0 : face; /* a flat lies at zero */
        if (fabs(x - end) > SINGULAR_GAP * length)
            continue;
        point->at[axis] = end + DESCENT * (x - end);
        if (fabs(point->at[axis] - end) < CLEAR_GRAINS * interval_grain(range, end))
            return 0;
        *volume *= fabs(point->at[axis] - end) / length;
        codim++;
    }
    return codim;
}

singint_status audit_sound_depths(residual_audit *audit) {
    const tensor *tensor = audit->train->tensor;
    const entry *from = highest_pivot(audit->train);
    double volumes[RAY_POINTS];
    int codim = 0, count = 0;
    for (int found; from && count < RAY_POINTS; from = &audit->points[count++], codim = found) {
        audit->points[count] = *from;
        if ((found = descend(&tensor->chart, &audit->points[count], &volumes[count])) < 2)
            break;
    }
    if (count < 2)
        return SINGINT_SUCCESS;
    const singint_status status = audit_find_residuals(audit, count);
    for (int64_t c = 0; status == SINGINT_SUCCESS && c < tensor->run->ncomp; c++) {
        const double *values = tensor->values + c * count,
                     *residuals = audit->residuals + c * count;
        const int last = count - 1;
        const double ratio =
            fabs(values[last] / values[last - 1]) * volumes[last] / volumes[last - 1];
        double mass = fabs(residuals[last]) * volumes[last] / larger(1 - ratio, SLOWEST_DECAY);
        for (int i = 0; i < last; i++)
            mass += fabs(residuals[i]) * volumes[i];
        if (isfinite(ratio))
            audit->components[c].missed += RAY_MARGIN * codim * log(1 / DESCENT) * mass;
    }
    return status;
}
