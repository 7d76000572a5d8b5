/* One pass of the recursion over the whole box, depth first. */
#ifndef SINGINT_DESCENT_H
#define SINGINT_DESCENT_H

#include "methods/cells/total.h"
#include "methods/rec/look.h"

/* What a pass is asked, and what it finds, for one component. */
typedef struct descent_account {
    double tolerable; /* the error that one cell may have */
    double ruinous;   /* the standard error with which one cell would spoil the pass */
    double expected;  /* the integral of |f| for which those two were set */
    cell_total total;
    cell_total stuck; /* the errors that no division can lower */
    double largest;   /* the largest error of a cell that could be divided */
    double worst;     /* the largest error of any cell, or zero if there is none */
    int deepest;      /* the depth of the deepest sampled cell that has an error */
} descent_account;

typedef struct descent {
    estimator estimator;
    descent_account *accounts;
    int least_depth;
    int64_t cells;      /* the final ones */
    bool starved;       /* some cell was left undivided for lack of evaluations */
    bool surprised;     /* it found far more than was expected */
    cell_list suspects; /* for each component, the worst cell and the deepest */
    cell_list finals;   /* kept only for the cell hook */
    cell_list box;      /* one cell, from which each pass starts */
    cell_list stack;    /* cells that wait */
    cell_list in_hand;  /* the cells of the batch */
    int64_t owed_evals; /* to finish the pass without another division */
} descent;

static inline cell *descent_worst(const descent *descent, int component) {
    return cell_at(&descent->suspects, 2 * component);
}

static inline cell *descent_deepest(const descent *descent, int component) {
    return cell_at(&descent->suspects, 2 * component + 1);
}

/* Call descent_free even if this fails. */
singint_status descent_init(descent *descent, run *run);
void descent_free(descent *descent);

/* Reads `least_depth` and each account's first three fields, and fills in the rest. */
singint_status descent_pass(descent *descent);

#endif
