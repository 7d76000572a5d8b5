/* A rook search, as for a pivot: from a point with a large residual, move to the largest weighted
 * residual on each whole axis in turn. The lines through the top are also quadratures, and tell the
 * mass around it, as if the residual were their product. If that is far more than the sample shows
 * in the whole box, the sample has missed a peak, and the error must hold it. */
#include "methods/cross/audit.h"
#include "numerics/numbers.h"

enum { ROOKS = 2, ROOK_POINTS = 32, ROOK_SWEEPS = 2 };
/* The product of the lines is only a guess, and may be this many times too large. */
static const double PRODUCT_MARGIN = 16;

typedef struct rook {
    entry top;
    double residual; /* its size there */
    double volume;   /* the share of the box that it would fill at that size */
} rook;

/* Half of the points are even, and half follow the marginal. */
static singint_status move_along(residual_audit *audit, rook *rook, int axis) {
    train *train = audit->train;
    const mesh *mesh = &train->bases[axis].mesh;
    const int64_t component = (int64_t)rook->top.at[train->ndim];
    const int batch = (int)lesser(train->tensor->capacity, ROOK_POINTS);
    const double offset = random_uniform(&train->random);
    double mass = 0, best = rook->residual * mesh_weight(mesh, rook->top.at[axis]);
    for (int first = 0; first < ROOK_POINTS; first += batch) {
        bool is_moved = false;
        for (int i = 0; i < batch; i++) {
            audit->points[i] = rook->top;
            audit->points[i].at[axis] =
                density_place(&audit->density, i % 2 ? MARGINAL_CHANNEL : EVEN_CHANNEL, axis,
                              (first + i + offset) / ROOK_POINTS, &is_moved);
        }
        const singint_status status = audit_find_residuals(audit, batch);
        if (status != SINGINT_SUCCESS)
            return status;
        for (int i = 0; i < batch; i++) {
            const double x = audit->points[i].at[axis];
            const double size = fabs(audit->residuals[component * batch + i]);
            const double value = train->tensor->values[component * batch + i];
            if (!isfinite(value))
                continue;
            mass += size / (ROOK_POINTS / 2) /
                    (density_along(&audit->density, EVEN_CHANNEL, axis, x) +
                     density_along(&audit->density, MARGINAL_CHANNEL, axis, x));
            if (!(size * mesh_weight(mesh, x) > best))
                continue;
            best = size * mesh_weight(mesh, x);
            rook->residual = size;
            rook->top.at[axis] = x;
            rook->top.value = value;
        }
    }
    rook->volume *= mass / rook->residual;
    return SINGINT_SUCCESS;
}

singint_status audit_seek_peaks(residual_audit *audit) {
    const int ndim = audit->train->ndim;
    for (int i = 0; i < ROOKS && i < audit->nwitnesses; i++) {
        rook rook = {.top = audit->witnesses[i]};
        const int component = (int)rook.top.at[ndim];
        audit->points[0] = rook.top;
        singint_status status = audit_find_residuals(audit, 1);
        rook.residual = fabs(audit->residuals[component]);
        for (int step = 0; status == SINGINT_SUCCESS && step < ROOK_SWEEPS * ndim; step++) {
            rook.volume = step % ndim ? rook.volume : 1;
            status = move_along(audit, &rook, step % ndim);
        }
        if (status != SINGINT_SUCCESS)
            return status;
        const double mass = rook.residual * rook.volume;
        double *missed = &audit->components[component].missed;
        if (mass > PRODUCT_MARGIN * tally_read(audit->tally, component).magnitude)
            *missed = larger(*missed, mass);
        if (audit->nwitnesses < WITNESSES)
            audit->nwitnesses++;
        audit->witnesses[audit->nwitnesses - 1 - i * (audit->nwitnesses == WITNESSES)] =
            audit->witnesses[i];
        audit->witnesses[i] = rook.top;
    }
    return SINGINT_SUCCESS;
}
