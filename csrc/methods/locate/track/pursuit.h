/* Numerical continuation of a narrow feature from line to line. Its track may end only where it
 * fades, closes, merges or leaves the box, or where the end is pinned down so closely that a turn
 * could not hide there. Any other end is open. */
#ifndef SINGINT_LOCATE_PURSUIT_H
#define SINGINT_LOCATE_PURSUIT_H

#include "methods/locate/track/tracks.h"

/* Lists an errand for each end that is still open: a line to be done at the footprint's position,
 * with a search in its extents. Until the tracks are closing, ends that the outer line may yet pin
 * down by itself are left to wait. Returns false if memory ran out. */
bool pursuit_plan(tracks *tracks, footprint_list *errands);

/* The heaviest footprint that matters and whose track has an open end, or NO_LINK. Once a closing
 * plan has no errands, such a track is lost. */
int pursuit_find_open_end(const tracks *tracks);

/* Has every end judged again, since early verdicts were made without the outer line's tolerance and
 * most of the track. Returns false if there is nothing to close, or that was done before. */
bool pursuit_close(tracks *tracks);

#endif
