/* Fits the shape of a focus to points of a singular set. Both set all but its `power`, and leave
 * in `softness` how far the points are from the fit. */
#ifndef SINGINT_FIT_H
#define SINGINT_FIT_H

#include "methods/qmc/focus.h"
#include "methods/qmc/leaders.h"

/* The flat of least dimension that passes within `slack` of the points. The shape is FOCUS_NONE if
 * that is the whole cube. */
void fit_flat(focus *focus, int ndim, const scored_point *points, int count, double slack);

/* The number of coefficients of a quadric; fit_quadric needs more points than that. */
int fit_quadric_terms(int ndim);

singint_status fit_quadric(focus *focus, int ndim, const scored_point *points, int count);

#endif
