/* Finds out what lies behind the most outlying values of a sample. */
#ifndef SINGINT_SCOUT_H
#define SINGINT_SCOUT_H

#include "methods/qmc/climb.h"
#include "methods/qmc/focus.h"

enum { MOST_SUMMITS = SINGINT_MAX_DIMENSIONS + 12 };

typedef struct findings {
    focus focus;   /* on a singular set or a narrow ridge, if there is one */
    double hidden; /* the score that lies within rounding of the singular set, integrated */
    int nsummits;  /* finite peaks */
    scored_point summits[MOST_SUMMITS];
} findings;

/* Spends at most about `allowance` evaluations. Returns SINGINT_DIVERGENT if it finds a
 * singularity that cannot be integrated. */
singint_status scout(climb *climb, const leaders *outliers, int64_t allowance, findings *findings);

#endif
