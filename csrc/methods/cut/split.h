/* f = b_c + s_c, where b_c is f clipped at the cut. Splits values so, and lists as seeds the cells
 * of the grid in which |f| exceeds the cut.
 *
 * singint_cut_callback does this from inside the integrand, on whichever thread that runs, and
 * keeps a ledger point by point. split_finish does it for the points that were left out. */
#ifndef SINGINT_SPLIT_H
#define SINGINT_SPLIT_H

#include "methods/cut/grid.h"

enum { PART_REPLICATES = 8 }; /* of a sample of either part over the whole box */

typedef enum split_part { PART_BOUNDED, PART_SINGULAR } split_part;

typedef struct split {
    run *run;
    grid *grid;
    /* For each component: the cut; and the low cut, the lesser of that and the one that the first
     * sample suggests, which f exceeds in enough of the box to guide the sampling. */
    double *cuts, *low_cuts;
    split_part part;
    bool sows; /* whether seeds are listed */
    /* The ledger of the batch. */
    buffer wholes; /* f, laid out like the values */
    buffer marks;  /* for each point, its seed cell or what else became of it */
} split;

void split_free(split *split);

/* Prepares for batches of up to `npoints`, from now until split_stop. */
singint_status split_start(split *split, split_part part, bool sows, int64_t npoints);
void split_stop(split *split);

/* After each batch: leaves the part in `values`, and f in `wholes`. */
singint_status split_finish(split *split, int64_t npoints, const double *x, double *values);

/* Replaces the batch's `wholes` by their excess over the low cut. */
void split_lower(split *split, int64_t npoints);

/* All of the above for one batch, around run_evaluate. */
singint_status split_evaluate(split *split, split_part part, bool sows, int64_t npoints,
                              const double *x, double *values);

#endif
