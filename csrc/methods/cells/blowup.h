/* How strongly the integrand blows up, measured by climbing to a singularity and looking around.
 *
 * Small samples cannot tell how much lies beyond their largest value. The power law can: if |f|
 * grows as distance^-p towards a set of codimension d, the largest of n values grows as n^(p/d).
 * That exponent means infinite variance from 1/2 on, and no integral from 1 on. */
#ifndef SINGINT_BLOWUP_H
#define SINGINT_BLOWUP_H

#include "methods/cells/cell.h"

/* Start from all zeros, and free batch.memory.data. */
typedef struct blowup {
    double exponent;                    /* the largest found so far */
    int64_t nfev;                       /* the run's count after the latest look */
    double top[SINGINT_MAX_DIMENSIONS]; /* where that look ended */
    point_batch batch;
} blowup;

/* The evaluations to hold back for a look, that is, a call of blowup_examine. */
int64_t blowup_reserve(const run *run);

/* Whether so much has been spent since the latest look that another is cheap. */
bool blowup_is_due(const blowup *blowup, const run *run);

/* Climbs from the most outlying values seen in the cell with the largest error, and in the one that
 * was halved most often, which may be NULL. Fails the run with SINGINT_DIVERGENT if it finds
 * cause. */
singint_status blowup_examine(blowup *blowup, run *run, const sequence *sequence, int component,
                              const cell *worst, const cell *deepest);

/* The factor, from 1 on, by which the unseen tail widens an error. */
double blowup_widening(const blowup *blowup);

#endif
