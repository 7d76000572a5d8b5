/* Stratified sampling of s_c, the excess of f over the cut. Each visited cell of the grid becomes a
 * stratum, and strata are halved where the error is largest, so the grid adapts below its bins. A
 * stratum is screened by one sample, which steers refinement, and measured by another. */
#ifndef SINGINT_STRATA_H
#define SINGINT_STRATA_H

#include "methods/cells/total.h"
#include "methods/cut/split.h"

enum { SCREENING_POINTS = 16 };

/* The cell.task of a stratum. */
enum { STRATUM_SAW_ZERO = FROM_BORDER + 1, STRATUM_SAW_EXCESS };

/* A stratum's score is the standard error that its sample should have in its peak's component. */
typedef struct strata {
    split *split;
    const sequence *sequence;
    const double *units;      /* per component: the errors that count as equally bad */
    cell_list cells, in_hand; /* the strata, and those being screened or halved */
    point_batch batch;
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

/* Screens the cells in hand, with as many points as each is to be measured with. */
singint_status strata_screen(strata *strata);

/* Evaluates s_c on the batch. */
singint_status strata_evaluate(strata *strata);

void strata_set_samples(strata *strata, cell *stratum, int samples);

/* A stratum's score over the entry of `units` for its component. */
double strata_badness(const strata *strata, const cell *stratum);

/* Sums fresh samples of all strata into one total for each component. */
singint_status strata_measure(strata *strata, cell_total *totals);

/* Of the strata whose peak is in a component: the one with the largest error, and the one that was
 * halved most often. Either may be NULL. */
void strata_suspects(const strata *strata, int component, const cell **worst, const cell **deepest);

#endif
