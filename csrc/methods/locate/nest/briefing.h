/* Tells a new inner line what its neighbours found, and cuts it at breaks so that its nodes cannot
 * miss those features. */
#ifndef SINGINT_LOCATE_BRIEFING_H
#define SINGINT_LOCATE_BRIEFING_H

#include "methods/locate/nest/level.h"

/* Writes the input of a line for the job. Returns false if memory ran out. */
bool brief_line(const level *level, const run *run, line *line, const job *job);

#endif
