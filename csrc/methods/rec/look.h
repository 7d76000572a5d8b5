/* The two looks that rec takes at a cell: one to decide its fate, and one to get its value. */
#ifndef SINGINT_LOOK_H
#define SINGINT_LOOK_H

#include "methods/cells/cell.h"
#include "methods/ir/rule.h"

typedef enum look_task {
    LOOK_ESTIMATE = 1, /* the rule and a sample compete */
    LOOK_AROUND = 2,   /* the rule on a larger cell, to find a feature that only clips this one */
    LOOK_AFRESH = 4    /* a new sample of cell.samples points; may be joined with LOOK_AROUND */
} look_task;

/* What is known of one component in one cell. */
typedef struct finding {
    double integral, magnitude;
    double error; /* by which the cell is judged */
    double bound; /* the rule's error, if the value is the rule's */
    double sigma; /* the standard error, if it is a sample's */
    /* The error from a feature that may clip the cell between its points. */
    double suspicion;
    double rule_integral, rule_error; /* the rule's own, even if the sample won */
    double undivided;                 /* the rule's integral of the cell that this is half of */
    bool by_rule;
    bool looks_smooth;
    int axis;
} finding;

typedef struct estimator {
    run *run;
    cell_rule *rule;
    int rule_points, sample_points;
    uint64_t pass; /* fresh samples differ from pass to pass; the others do not */
    sequence sequence;
    point_batch batch;
} estimator;

/* The size of the sample that competes with the rule. */
int look_sample_size(int ndim);

/* A list whose cells have room for their findings. */
cell_list look_list(const run *run);

static inline finding *look_findings(const run *run, cell *cell) {
    return (finding *)(void *)(cell->numbers + 3 * run->ndim);
}

/* The points that the cell's task takes. */
int64_t look_size(const estimator *estimator, const cell *cell);

/* Writes those points to the batch, from `first` on. */
void look_place(estimator *estimator, const cell *cell, int64_t first);

/* Updates the cell's findings from the values there. */
void look_read(const estimator *estimator, cell *cell, int64_t first);

/* DCUHRE's second opinion on two halves that have their estimates: what the rule's errors do not
 * explain of the change from the undivided cell is error too. */
void look_compare(const run *run, cell *lower, cell *upper);

#endif
