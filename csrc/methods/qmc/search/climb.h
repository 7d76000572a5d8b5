/* Moves points uphill in lock-step, one batch per step, and measures the peaks that they reach. The
 * height is the distance of the value from a typical one, so a climb also ends in a dip. */
#ifndef SINGINT_CLIMB_H
#define SINGINT_CLIMB_H

#include "base/random.h"
#include "methods/qmc/search/gauge.h"
#include "sampling/leaders.h"

/* A first step that suits a peak of unknown width. */
static const double CLIMB_REACH = 0.05;

typedef struct climber {
    scored_point at, start;
    double direction[SINGINT_MAX_DIMENSIONS]; /* of the line through it, or its next steps */
    double behind, ahead;                     /* the stretch of that line that holds the top */

    /* The peak, seen along the line. */
    double core;      /* the distance within which it levels off; 1 if it is broad */
    double power;     /* outside the core it falls as distance^-power */
    double strength;  /* the factor before that power */
    double width;     /* roughly the distance at which it has fallen to half */
    double magnitude; /* the distance of the value at the top from zero */
    bool is_top;      /* nothing on the line is much higher */
} climber;

typedef struct climb {
    run *run;
    const gauge *gauge;
    random_stream random;
    int capacity;
    double *x, *values;
} climb;

/* Call climb_free even if this fails. */
singint_status climb_init(climb *climb, run *run, const gauge *gauge);
void climb_free(climb *climb);

/* Each climbs along one random line, as far as binary64 allows. That reaches a singular surface,
 * and misses anything smaller. At most LEADERS climb at once. */
singint_status climb_lines(climb *climb, climber *climbers, int count);
int64_t climb_lines_cost(int count);

/* Each bisects the way to a random point, keeping the half with the larger step. One that ends on a
 * jump gets a core of 0, and any other a core of 1. It costs less than a climb along a line. */
singint_status climb_to_jumps(climb *climb, climber *climbers, int count);

/* Each climbs along all axes, from a first step of `reach` to about a millionth of it. */
singint_status climb_freely(climb *climb, climber *climbers, int count, double reach);
int64_t climb_freely_cost(int count, int ndim);

/* A singular set that extends along an axis lets all free climbers drift to where a smooth factor
 * is largest, and so looks smaller than it is. This takes each coordinate back to where the climb
 * began, if the climber then stays on the set. */
singint_status climb_undo_drift(climb *climb, climber *climbers, int count);
int64_t climb_undo_cost(int count, int ndim);

#endif
