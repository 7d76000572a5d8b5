/* How the segments of a line turn into each other: a rough panel into a bracket, a bracket into a
 * point or a peak, and those into stretched panels. */
#ifndef SINGINT_LOCATE_TRANSITIONS_H
#define SINGINT_LOCATE_TRANSITIONS_H

#include "methods/locate/line/line.h"

/* The caller reserves this many segments in the store before each move. */
enum { SEGMENTS_PER_TRANSITION = 6 };

/* Covers [a, b] with a new segment. `predicted` may be NULL. */
void transition_open(line *line, double a, double b, const breakpoint *predicted);

/* The following take a segment that is on neither list of the line, and put it on one. */

void transition_read(line *line, segment *segment);

/* Lowers the error of a component. */
void transition_refine(line *line, segment *segment, int component);

/* Does what the segment needs whatever its error, or else lets it rest. */
void transition_check(line *line, segment *segment);

#endif
