/* A line passes each feature that it followed across its inner lines on to the line outside it, as
 * one footprint. So a plane learns from the planes beside it as a line does from lines. One point
 * of a feature is enough, as continuation finds the rest. */
#ifndef SINGINT_LOCATE_SUMMARY_H
#define SINGINT_LOCATE_SUMMARY_H

#include "methods/locate/track/tracks.h"

/* Adds a footprint in the middle of each track. `own` are the breakpoints of the line whose tracks
 * these are. Returns false if memory ran out. */
bool summary_add(const tracks *tracks, const breakpoint_list *own, footprint_list *footprints);

#endif
