/* What a line has learnt besides its sum: where its trouble lies, and its breakpoints. */
#ifndef SINGINT_LOCATE_FINDINGS_H
#define SINGINT_LOCATE_FINDINGS_H

#include "methods/locate/line/line.h"

/* Where a segment has its trouble. */
double findings_place(const segment *segment);

/* An ending with the place and obstacle of the segment that has the largest error. */
ending findings_blame_worst(const line *line, line_state state);

/* The place nearest to the origin where values that are not finite were passed over, or NaN. */
double findings_undefined(const line *line);

/* Whether an interval of values that are not finite may hide mass. It may if the integrand was
 * nowhere nonzero, or drops to zero at once just before, as when a denominator is the first part to
 * overflow. */
bool findings_void_is_suspect(const line *line, const segment *hole);

/* Lists the line's breakpoints, in order. Returns false if memory ran out. */
bool findings_list_breakpoints(const line *line, breakpoint_list *list);

#endif
