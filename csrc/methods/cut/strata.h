/* The integral of s_c over the cells that the spread reaches. Each becomes a stratum, and strata
 * are halved where the error is largest, so the grid adapts below its bins. */
#ifndef SINGINT_STRATA_H
#define SINGINT_STRATA_H

#include "methods/cells/total.h"
#include "methods/cut/split.h"

/* The cell.task of a stratum. */
enum { STRATUM_SAW_ZERO = FROM_BORDER + 1, STRATUM_SAW_EXCESS };

/* A stratum's score is the standard error that its sample should have in its peak's component. */
typedef struct strata {
    split *split;
    const sequence *sequence;
    const double *units; /* per component: the errors that count as equally bad */
    cell_list cells, in_hand;
    cell_batch batch;
    uint64_t round;
    int64_t measure_cost; /* the sum of the cells' samples */
    double calm;          /* the scores, added in quadrature, before the latest measurement */
    int calm_component;   /* in whose terms that is */
    bool at_roundoff;     /* most of the error is in strata too narrow to refine */
} strata;

void strata_start(strata *strata, split *split, const sequence *sequence, const double *units);
void strata_free(strata *strata);

/* Samples and tags the grid's waiting cells, and the cells to which they spread. */
singint_status strata_spread(strata *strata);

/* Refines until the standard error should be `factor` times the present one, while this and the
 * next measurement take at most `evals`. */
singint_status strata_refine(strata *strata, double factor, int64_t evals);

/* Sums fresh samples of all strata into one total for each component. */
singint_status strata_measure(strata *strata, cell_total *totals);

/* Of the strata whose peak is in a component: the one with the largest error, and the one that was
 * halved most often. Either may be NULL. */
void strata_suspects(const strata *strata, int component, const cell **worst, const cell **deepest);

#endif
