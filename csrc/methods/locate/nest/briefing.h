/* What a new inner line is told by the line outside it, and the breaks that it makes of that. */
#ifndef SINGINT_LOCATE_BRIEFING_H
#define SINGINT_LOCATE_BRIEFING_H

#include "methods/locate/nest/level.h"

/* Prepares a line whose allowed errors are set. Returns false if memory ran out. */
bool brief_line(const level *level, line *line, const job *job);

#endif
