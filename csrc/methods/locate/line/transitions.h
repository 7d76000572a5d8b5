/* How the segments of a line turn into each other. transitions.c has the diagram. */
#ifndef SINGINT_LOCATE_TRANSITIONS_H
#define SINGINT_LOCATE_TRANSITIONS_H

#include "methods/locate/line/line.h"

/* Makes room for the segments that one transition may add. Returns whether the line goes on. */
bool transition_reserve(line *line);

/* These add a segment to the line. */

/* `predicted` may be NULL. */
void transition_open(line *line, double a, double b, const breakpoint *predicted);
/* A panel beside a simple pole, stretched about it. */
void transition_open_flank(line *line, double a, double b, double pole);
void transition_open_pole(line *line, double centre, double half_width);
/* From `from` to the line's origin, or to infinity. */
void transition_open_tail(line *line, double from, bool is_outward);

/* These take a segment that is on neither list of the line, and put it on one. */

void transition_read(line *line, segment *segment);

/* Lowers the error of a component. With none, -1, it does what the segment needs whatever its
 * error; if `is_curious`, that includes a look at roughness that seems harmless. */
void transition_improve(line *line, segment *segment, int component, bool is_curious);

/* Splits each resting segment that a witness contradicts, at that witness. */
void transition_audit(line *line);

#endif
