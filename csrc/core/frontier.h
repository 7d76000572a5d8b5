/* How far out the integrand is called on an infinite range. A table ends somewhere, and a solver
 * grows slow, and neither need end a run if the integrand has died out by then. Distances are in
 * the user's coordinates, from the point of each axis that is nearest to zero. */
#ifndef SINGINT_FRONTIER_H
#define SINGINT_FRONTIER_H

#include "base/memory.h"
#include "core/run.h"

typedef struct timing {
    double seconds;
    int64_t npoints;
} timing;

typedef struct frontier {
    /* Below and above the origin of each axis, the distance beyond which the integrand fails. */
    double limit[SINGINT_MAX_DIMENSIONS][2];
    double horizon;   /* beyond which nothing is searched for */
    bool has_failed;  /* some limit is finite */
    bool was_slow;    /* the horizon was drawn in for that reason */
    timing slowest;   /* of the calls since the latest stage of a search began */
    buffer edge;      /* by component, the largest mass that a sample near a limit stood for */
    buffer distances; /* of the points of a batch */
    buffer part;      /* some points of a batch, then their values */
} frontier;

void frontier_start(frontier *frontier, int ndim, double horizon);
void frontier_free(frontier *frontier);

/* Evaluates the user's points `x`. If the integrand fails only beyond some distance, it reads as
 * zero there from now on. */
singint_status frontier_evaluate(run *run, int64_t npoints, const double *x, double *values);

/* Likewise from near to far, as long as that is affordable. The rest read as zero. */
singint_status frontier_search(run *run, int64_t npoints, const double *x, double *values);

/* Whether the integrand has died out before every limit, by the run's latest estimate. */
bool frontier_is_dead(const run *run);

/* Lets a success tell of what was left out. */
void frontier_remark(run *run);

#endif
