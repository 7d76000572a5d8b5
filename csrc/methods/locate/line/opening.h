/* The segments that a line starts with. */
#ifndef SINGINT_LOCATE_OPENING_H
#define SINGINT_LOCATE_OPENING_H

#include "methods/locate/line/line.h"

/* Covers the line between its breaks, and around its poles. */
void opening_lay(line *line);

#endif
