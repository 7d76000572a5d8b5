/* A leap spares a bracket many halvings. If its five samples follow a power or a logarithm, the
 * next window is laid around the centre of that. Nothing rests on the fit: the new window must show
 * the singular point as any other would, or the bracket goes back. */
#ifndef SINGINT_LOCATE_LEAP_H
#define SINGINT_LOCATE_LEAP_H

#include "methods/locate/line/segment.h"
#include "numerics/power_centre.h"

static inline bool leap_is_due(const bracket_state *bracket, const double *values) {
    return bracket->level >= bracket->leap.next_level && has_one_summit(values);
}

/* For a window of five that is due to leap, whose summit is at `node`. `mass` is what it leaves
 * unresolved, over what it may. Returns the step of the next window, which lies around
 * `leap.centre`; or 0 if halving will do as well. */
double leap_plan(segment *segment, const setting *setting, int component, int node, double mass);

/* The step of a wider window, after that of a leap has failed. `bend` is the largest difference in
 * it with its noise, or NaN if it had too many values that are not finite. */
double leap_retreat(segment *segment, int component, double bend);

#endif
