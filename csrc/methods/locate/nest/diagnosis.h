/* What the end of the outermost line means to the user. */
#ifndef SINGINT_LOCATE_DIAGNOSIS_H
#define SINGINT_LOCATE_DIAGNOSIS_H

#include "methods/locate/line/line.h"

/* What went wrong on any line, the outermost included. */
typedef struct faults {
    obstacle of_failure;   /* of a line that diverged */
    double heaviest_stall; /* what an innermost line has added to the outer error */
    bool is_stall_undefined, has_noise, has_lost_track;
    /* Points of the box, with NaN for any. */
    double place[SINGINT_MAX_DIMENSIONS]; /* of that divergence */
    double undefined[SINGINT_MAX_DIMENSIONS], lost[SINGINT_MAX_DIMENSIONS];
} faults;

/* Gives the run its reason and place, and returns its status. `place` is that of the line's end. */
singint_status diagnose(run *run, const line *line, const double *place, const faults *faults);

#endif
