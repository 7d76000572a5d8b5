/* The audit samples the residual, the integrand minus the interpolant, off the meshes. The mean
 * corrects the interpolant's integral, and the error is that of the sample, so it holds however bad
 * the interpolant is. The points with the largest residuals are kept as witnesses, and later pivots
 * are sought from them. */
#ifndef SINGINT_CROSS_AUDIT_H
#define SINGINT_CROSS_AUDIT_H

#include "methods/cross/density.h"
#include "sampling/sequence.h"
#include "sampling/tally.h"
#include "search/modes.h"

enum { WITNESSES = 48 };

typedef struct component_audit {
    double magnitude; /* the sum of the weighted |f| */
    double blind;     /* the sum of the weighted residuals where rounding hides the integrand */
    double largest_placed; /* the largest weighted residual at a hint or an earlier witness */
    double missed;         /* the mass of a part of the residual that the sample does not show */
} component_audit;

typedef struct residual_audit {
    train *train;
    interpolant interpolant;
    density density;
    sequence sequence;
    tally *tally;
    uint64_t key;
    int64_t count; /* points of each replicate */

    bool has_overflowed;
    component_audit *components;
    best_points worst;
    int nwitnesses;
    entry witnesses[WITNESSES]; /* where the residual is largest, worst first */
    /* Once a train holds one peak, the flanks of the others lie below its noise, and no sample
     * would lead to them. */
    int nmodes;
    scored_point modes[MOST_MODES];
    entry *points; /* of one batch, */
    double *u, *weights, *residuals;
} residual_audit;

/* Of one component, as integrals over the run's box. */
typedef struct audit_estimate {
    double integral, error;
    double floor;     /* the part of the error that more points do not lower */
    double rounding;  /* the part of that which no better train lowers */
    double magnitude; /* the integral of |f| */
    bool is_resolved; /* no tail is too heavy for the error to hold */
} audit_estimate;

/* Call residual_audit_free even if this fails. */
singint_status residual_audit_init(residual_audit *audit, train *train);
void residual_audit_free(residual_audit *audit);

/* Forgets the sample, for the train as it now is. The witnesses, the modes and the run's hints are
 * looked at again, so that no residual which was once seen can be lost. */
singint_status audit_restart(residual_audit *audit);

/* Samples until there are `points` in all, looks at some corners of the box and ends of panels, and
 * renews the witnesses. */
singint_status audit_extend(residual_audit *audit, int64_t points);

int64_t audit_points(const residual_audit *audit);

audit_estimate audit_read(const residual_audit *audit, int component);

/* Fills audit->residuals, as [component][point], for the first `count` of audit->points. */
singint_status audit_find_residuals(residual_audit *audit, int count);

/* Moves from the worst witnesses to the tops of the residual, which take their places. The sample
 * may have touched only the foot of a peak. */
singint_status audit_seek_peaks(residual_audit *audit);

/* Adds to the error the mass that lies closer to a singular corner than any pivot. */
singint_status audit_sound_depths(residual_audit *audit);

#endif
