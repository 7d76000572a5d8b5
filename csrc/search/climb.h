/* A coordinate search for a local maximum. It needs no derivative, and so also ends on a kink or a
 * singularity. Many climbs move in lock-step, and share their batches. */
#ifndef SINGINT_SEARCH_CLIMB_H
#define SINGINT_SEARCH_CLIMB_H

#include "search/best_points.h"

enum { CLIMB_BATCH = 256 };

/* Sets the scores of up to CLIMB_BATCH points. No climb moves to one that scores NaN. */
typedef singint_status score_fn(void *data, int count, scored_point *points);

/* What is climbed. */
typedef struct objective {
    score_fn *score;
    void *data;
    int ndim;
    double lower[SINGINT_MAX_DIMENSIONS], upper[SINGINT_MAX_DIMENSIONS];
    double units[SINGINT_MAX_DIMENSIONS]; /* in which steps are measured */
} objective;

/* The units are the sides of the box. Set others where those are infinite. */
objective objective_in_box(score_fn *score, void *data, int ndim, const double *lower,
                           const double *upper);

typedef struct climb_rule {
    /* The points tried at once along an axis, at most CLIMB_BATCH. A lone one lies a step ahead,
     * which takes the fewest evaluations. Several fill a step to either side, which takes fewer
     * batches and sees past small dips. */
    int trials;
    /* The factor by which the score must rise to count as a gain; 1 if it can be negative. */
    double least_gain;
    /* The factors of a step that has gained at its far end, and of any other. */
    double growth, shrinkage;
    /* After each sweep, all axes take the longest step. Otherwise one whose step has shrunk may
     * never again gain enough to grow, which stalls the climb on a slanted ridge. */
    bool shares_step;
} climb_rule;

typedef struct climb {
    scored_point top;                     /* the best so far */
    double steps[SINGINT_MAX_DIMENSIONS]; /* signed; zero holds an axis fixed */
    int idle_sweeps;                      /* since the last gain */
    double scale;                         /* the longest step of that sweep; 1 before any */
} climb;

/* Only a trial that beats the score of `start` replaces it. */
climb climb_from(const scored_point *start, double step);

/* Moves each climb once along each axis. The caller decides when they have gone far enough. */
singint_status climb_sweep(const objective *objective, const climb_rule *rule, climb *climbs,
                           int count);

#endif
