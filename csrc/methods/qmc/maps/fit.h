/* Fits a flat (an affine subspace) or a curved surface to points of a singular set. Both fits set
 * all of the focus but its `power`, and leave in `softness` how far the points are from the fit. */
#ifndef SINGINT_FIT_H
#define SINGINT_FIT_H

#include "methods/qmc/maps/focus.h"
#include "search/best_points.h"

/* The flat of least dimension that passes within `slack` of the points. The shape is FOCUS_NONE if
 * that is the whole cube. */
void fit_flat(focus *focus, int ndim, const scored_point *points, int count, double slack);

/* The number of coefficients of a quadric; a fit needs more points than that. A bent one adds a
 * polynomial in each variable but one. */
int fit_terms(int ndim, bool is_bent);

singint_status fit_curved(focus *focus, int ndim, const scored_point *points, int count,
                          bool is_bent);

#endif
