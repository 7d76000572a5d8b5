/* The seeds of a finished line: what the next line could miss, and should be told of. */
#ifndef SINGINT_LOCATE_HARVEST_H
#define SINGINT_LOCATE_HARVEST_H

#include "methods/locate/line/line.h"

/* Fills `line->seeds`, once its breakpoints are gathered. Returns false if memory ran out. */
bool harvest_seeds(line *line);

#endif
