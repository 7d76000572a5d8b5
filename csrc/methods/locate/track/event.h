/* An event is a place where the breakpoints of inner lines meet, or leave the box. */
#ifndef SINGINT_LOCATE_EVENT_H
#define SINGINT_LOCATE_EVENT_H

#include "methods/locate/track/forecast.h"
#include "methods/locate/track/tracks.h"

/* The most certain event between two lines in [lower, upper]; NaN if there is none. */
forecast event_locate(const tracks *tracks, double lower, double upper);

/* The middle and the half of a gap between inner lines, within the range, across which they gain or
 * lose a singular point. The value is NaN if there is none. */
forecast event_find_gap(const tracks *tracks, double lower, double upper);

#endif
