/* The integrand as a tensor, with a continuous index for each axis of the chart and a last index
 * for the component. Entries are asked for one by one, and evaluated in batches. */
#ifndef SINGINT_CROSS_TENSOR_H
#define SINGINT_CROSS_TENSOR_H

#include "methods/cross/chart.h"

enum { MOST_INDICES = SINGINT_MAX_DIMENSIONS + 1 };

typedef struct entry {
    double at[MOST_INDICES]; /* at[ndim] is the component */
    double value;
} entry;

typedef uint32_t index_set; /* a bit for each */

typedef struct tensor {
    run *run;
    chart chart;
    int capacity, npoints, nquestions;
    entry *points;
    struct question {
        int point, component;
        double *answer;
    } *questions;
    double *x, *jacobians, *values;
    singint_status status; /* of the batches since the last flush */
} tensor;

/* Call tensor_free even if this fails. */
singint_status tensor_init(tensor *tensor, run *run);
void tensor_free(tensor *tensor);

/* `answer` is written by the next flush at the latest. A value that is not finite reads as zero.
 * The search for pivots goes where rounding breaks a formula, so such values are not judged. */
void tensor_ask(tensor *tensor, const entry *entry, double *answer);
singint_status tensor_flush(tensor *tensor);

/* Likewise, for the entry with one index changed. */
void tensor_ask_along(tensor *tensor, const entry *through, int index, double at, double *answer);

/* Fills tensor->values with all components of at most `capacity` points, as run_evaluate_raw. */
singint_status tensor_sample(tensor *tensor, int count, const entry *points);

static inline entry entry_at(int ndim, const double *point, int component) {
    entry entry = {0};
    memcpy(entry.at, point, (size_t)ndim * sizeof *point);
    entry.at[ndim] = component;
    return entry;
}

/* Copies the indices in `set`. */
static inline void entry_take(entry *to, const entry *from, index_set set) {
    for (; set; set &= set - 1)
        to->at[__builtin_ctz(set)] = from->at[__builtin_ctz(set)];
}

#endif
