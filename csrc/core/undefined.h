/* Judges values that are not finite. On a set of measure zero they are harmless, and so they are on
 * a region where the formula overflows after the integrand has died out. */
#ifndef SINGINT_UNDEFINED_H
#define SINGINT_UNDEFINED_H

#include "base/memory.h"
#include "base/random.h"
#include "core/run.h"

/* A component that has no integral, and reads as zero so that it does not spoil the others. */
typedef struct aside {
    bool is_set;
    double integral; /* over the part where it is finite */
} aside;

typedef struct undefined_judge {
    buffer probes; /* points, then their values */
    random_stream random;
    bool has_live_point;
    double live[SINGINT_MAX_DIMENSIONS]; /* where the integrand is finite and not zero */
    aside *asides;                       /* by component; NULL if none is */
    int64_t spent;                       /* evaluations on regions that were harmless */
} undefined_judge;

typedef enum undefined_policy {
    READ_AS_ZERO,
    KEEP,
    LEAVE_FRINGES /* keep them, and do not judge those near a face or zero */
} undefined_policy;

/* Looks at a batch that has been evaluated. Returns SINGINT_UNDEFINED if it has met a region that
 * may matter. */
singint_status undefined_review(run *run, undefined_policy policy, int64_t npoints, const double *t,
                                double *values);

/* For a run that has ended as undefined: sets aside the components that are not finite at its
 * place. `has_rest` tells whether that leaves others, which may have integrals. */
singint_status undefined_set_aside(run *run, bool *has_rest);

#endif
