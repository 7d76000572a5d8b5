/* How deep a tail has gone, can go, and needs to go. Deeper means closer to its singular point, the
 * anchor, or farther out towards infinity. */
#ifndef SINGINT_LOCATE_DEPTH_H
#define SINGINT_LOCATE_DEPTH_H

#include "methods/locate/line/segment.h"

/* The distance at which the next shell would begin. */
double depth_of(const tail_state *state);

/* The least distance from an anchor at which a shell can end. */
double depth_nearest(const setting *setting, double anchor, double radius);

/* Whether a distance lies beyond all scales on which features are sought. */
bool depth_is_far(const tail_state *state, const setting *setting, double distance);

bool depth_is_representable(const tail_state *state, const setting *setting, double distance);

/* The mass of a rest that is not worth another shell, if `more` lies beyond the shells. */
double depth_negligible(const segment *tail, const setting *setting, int component, double more);

#endif
