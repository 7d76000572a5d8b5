/* The points that the innermost lines ask for, evaluated together. */
#ifndef SINGINT_LOCATE_BATCH_H
#define SINGINT_LOCATE_BATCH_H

#include "methods/locate/level.h"

typedef struct request {
    piece *piece;
    const line *line;
    int count;
} request;

typedef struct batch {
    ARRAY_OF(request) requests;
    buffer own;     /* the points' coordinates along their lines */
    buffer numbers; /* all coordinates, then the values */
} batch;

void batch_free(batch *batch);

/* Fills the wanted slots of every piece that a running line of the level has asking. */
singint_status batch_sample(batch *batch, run *run, const level *level);

#endif
