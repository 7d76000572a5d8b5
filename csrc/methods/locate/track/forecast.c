#include "methods/locate/track/forecast.h"

#include <math.h>

/* Guides keep this share of their distance apart. */
static const double GUIDE_SPACING = 0.15;

bool stencil_admits(const stencil *stencil, double offset) {
    for (int i = 0; i < stencil->count; i++)
        if (fabs(offset - stencil->offset[i]) <= GUIDE_SPACING * fabs(offset))
            return false;
    return true;
}

void stencil_add(stencil *stencil, double offset) {
    const int k = stencil->count++;
    /* Newton's term of order k, at offset zero, in terms of the values. */
    double own = 1;
    for (int i = 0; i < k; i++) {
        const double inverse = 1 / (offset - stencil->offset[i]);
        stencil->basis[k][i] = stencil->basis[k - 1][i] * stencil->offset[k - 1] * inverse;
        own *= -stencil->offset[i] * inverse;
    }
    stencil->basis[k][k] = own;
    stencil->offset[k] = offset;
}

forecast extrapolate(const stencil *stencil, const double *values, double slope, double noise) {
    if (stencil->offset[0] == 0)
        return (forecast){values[0], noise};
    forecast best = {values[0],
                     stencil->count == 1 ? slope * fabs(stencil->offset[0]) + noise : INFINITY};
    double value = values[0], gain = 1;
    for (int k = 1; k < stencil->count && best.error > 0; k++) {
        double change = 0;
        for (int i = 1; i <= k; i++) {
            change += stencil->basis[k][i] * (values[i] - values[0]);
            gain += fabs(stencil->basis[k][i]);
        }
        value += change;
        if (fabs(change) + gain * noise < best.error)
            best = (forecast){value, fabs(change) + gain * noise};
    }
    return best;
}

double extrapolate_slope(const stencil *stencil, const double *values) {
    const double *offset = stencil->offset;
    const double first = (values[1] - values[0]) / (offset[1] - offset[0]);
    if (stencil->count == 2)
        return first;
    const double second = (values[2] - values[1]) / (offset[2] - offset[1]);
    return first - (offset[0] + offset[1]) * (second - first) / (offset[2] - offset[0]);
}
