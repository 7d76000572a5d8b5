/* A box divided into cells that are ordered by their errors. Implemented in fortran/dcuhre.
 * One round is: take, ask, evaluate, tell. The first round takes the whole box. */
#ifndef SINGINT_IR_PARTITION_H
#define SINGINT_IR_PARTITION_H

#include "methods/ir/rule.h"
#include "singint_core.h"

typedef struct partition partition;

typedef enum partition_tally {
    TALLY_INTEGRAL = 1,
    TALLY_ERROR = 2,
    TALLY_STUCK = 3, /* error that is rounding noise, or in cells too narrow to halve */
    TALLY_ROUGH = 4, /* error in cells where the integrand does not look smooth */
    TALLY_MAGNITUDE = 5
} partition_tally;

/* Mirrors survey_t in dcuhre_survey.f90. */
typedef struct cell_survey {
    double worst[SINGINT_MAX_DIMENSIONS]; /* the centre of the cell with the largest error */
    double depth;                         /* the most halvings of any axis */
    double magnitudes[4];                 /* of the cells in each quarter of that depth */
} cell_survey;

/* Guards are two more points per axis, next to the faces of each cell. NULL if memory ran out. */
partition *partition_new(int ndim, const double *lower, const double *upper, int ncomp,
                         rule_key key, bool guarded);

/* Accepts NULL. */
void partition_free(partition *cells);

/* Running sums over the cells, one per component. */
const double *partition_totals(const partition *cells, partition_tally tally);

/* Rids the running sums of the rounding that they have gathered. */
void partition_sum_afresh(partition *cells);

/* Orders the cells by error in units of each component's scale, or by size if `scales` is NULL. */
void partition_order(partition *cells, const double *scales);

/* Takes out at most `limit` of the worst cells, until their errors add up to the `excess` of each
 * component, which is overwritten. Returns the number of points in their halves: 0 if no cell can
 * be halved, or -1 if memory ran out. */
int64_t partition_take(partition *cells, int64_t limit, double *excess);

void partition_ask(const partition *cells, int64_t npoints, double *x);

void partition_tell(partition *cells, int64_t npoints, const double *values);

/* Looks over all cells for one component. There must be at least one. */
void partition_survey(const partition *cells, int component, cell_survey *survey);

/* Ends a round without values. */
void partition_put_back(partition *cells);

#endif
