/* The points that the innermost lines ask for, evaluated together. */
#ifndef SINGINT_LOCATE_BATCH_H
#define SINGINT_LOCATE_BATCH_H

#include "methods/locate/nest/level.h"

typedef struct demand {
    segment *segment;
    const line *line;
    int count;
} demand;

typedef struct batch {
    ARRAY_OF(demand) demands;
    buffer numbers; /* all coordinates, then the values */
} batch;

void batch_free(batch *batch);

/* Fills the wanted slots of every segment that a running line of the level has asking. */
singint_status batch_sample(batch *batch, run *run, const level *level);

#endif
