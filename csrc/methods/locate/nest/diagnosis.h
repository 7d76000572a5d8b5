/* What the end of the outermost line means to the user. */
#ifndef SINGINT_LOCATE_DIAGNOSIS_H
#define SINGINT_LOCATE_DIAGNOSIS_H

#include "methods/locate/line/line.h"

/* What went wrong on any line, the outermost included. */
typedef struct faults {
    bool has_failure;                     /* a line diverged, or was not finite */
    double place[SINGINT_MAX_DIMENSIONS]; /* of the last one that did */
    obstacle of_failure;
    bool has_noise; /* an inner line stalled on it */
    bool has_lost_track;
    double lost[SINGINT_MAX_DIMENSIONS]; /* where it was last seen */
} faults;

/* Gives the run its reason and place, and returns its status. `place` is that of the line's end. */
singint_status diagnose(run *run, const line *line, const double *place, const faults *faults);

#endif
