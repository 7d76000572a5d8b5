/* Places where an interpolant can be wrong in a volume too small for a sample to meet. */
#ifndef SINGINT_CROSS_PLACES_H
#define SINGINT_CROSS_PLACES_H

#include "methods/cross/audit.h"

typedef entry place_fn(const residual_audit *audit, int64_t index);

/* The worst points of the last audit, the modes, and the run's hints. */
int64_t count_known_places(const residual_audit *audit);
place_fn known_place;

/* A slanted cut across a corner of the box. */
place_fn corner_place;

/* Against the end of a panel, anywhere on the other axes. A jump that is not quite parallel to them
 * leaves a sliver there. */
place_fn seam_place;

#endif
