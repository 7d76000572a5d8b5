/* The lines of one axis, and what they share. */
#ifndef SINGINT_LOCATE_LEVEL_H
#define SINGINT_LOCATE_LEVEL_H

#include "methods/locate/line/line.h"

/* A line to be done for an outer one. */
typedef struct job {
    line *parent;     /* NULL for the outermost line */
    segment *segment; /* that wants the value; NULL for an errand */
    int slot;
    double position;
    double leverage; /* the length that the value stands for */
    int errand;      /* of the parent, or NO_LINK */
    bool is_second_try, is_unguided;
    bool waits; /* until the lines before it have ended */
} job;

typedef struct task {
    line line;
    job job;
    double numbers[]; /* the line's arrays */
} task;

typedef struct level {
    int axis;
    setting setting;
    store *store;
    ARRAY_OF(job) jobs;
    ARRAY_OF(task *) tasks; /* the running ones first */
    int64_t running;
    number_list breaks; /* of every line: the ends, the hints and any even division */
    const double *hits; /* rows of places where the integrand is not zero */
    int64_t nhits;
} level;

/* Fills in what is particular to the axis, given the rest of `level->setting`. */
singint_status level_start(level *level, run *run);
void level_free(level *level);

/* Starts a line for the job, as the last running task. Returns false if memory ran out. */
bool level_launch(level *level, const run *run, job job);

#endif
