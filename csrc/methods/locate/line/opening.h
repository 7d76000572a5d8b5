/* The segments that a line starts with. */
#ifndef SINGINT_LOCATE_OPENING_H
#define SINGINT_LOCATE_OPENING_H

#include "methods/locate/line/line.h"

/* Forgets what an earlier line has learnt. */
void opening_reset(line *line);
void opening_free(line *line);

/* Covers the line between its breaks, and around its poles. Returns false if memory ran out. */
bool opening_lay(line *line);

/* Notes a simple pole for the line to reopen around. Returns false if memory ran out. */
bool opening_add_pole(line *line, double centre);

/* For waves that set in before a tail's `start`. Returns whether it will start sooner next time. */
bool opening_shrink_unit(line *line, double start);

/* A break a few digits beside a singular point, as a computed hint may be, leaves no room on one
 * side of it. If one lies that close to `place`, puts two around it instead, and returns true.
 * It does so once for a line. */
bool opening_straddle_break(line *line, double place);

#endif
