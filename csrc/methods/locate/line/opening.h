/* The segments that a line starts with. */
#ifndef SINGINT_LOCATE_OPENING_H
#define SINGINT_LOCATE_OPENING_H

#include "methods/locate/line/line.h"

/* Covers the line between its breaks, and around its poles. */
void opening_lay(line *line);

/* A break a few digits beside a singular point, as a computed hint may be, leaves no room on one
 * side of it. If one lies that close to `place`, puts two around it instead, and returns true. */
bool opening_straddle_break(line *line, double place);

#endif
