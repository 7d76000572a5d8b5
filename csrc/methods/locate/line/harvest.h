/* Lists the narrow features of a finished line as footprints (a place, a width and a mass), since
 * the nodes of the next line could miss them. */
#ifndef SINGINT_LOCATE_HARVEST_H
#define SINGINT_LOCATE_HARVEST_H

#include "methods/locate/line/line.h"

/* Fills the footprints of the report, once that has its breakpoints. Returns false if memory ran
 * out. */
bool harvest_footprints(line *line);

#endif
