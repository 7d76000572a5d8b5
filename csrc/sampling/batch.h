/* Points and their values, laid out as for singint_batch_fn. */
#ifndef SINGINT_SAMPLING_BATCH_H
#define SINGINT_SAMPLING_BATCH_H

#include "base/memory.h"
#include "core/run.h"

/* All zeros is an empty batch. Free its memory.data. */
typedef struct point_batch {
    buffer memory;
    int64_t size;
    double *x, *values;
} point_batch;

/* A size that hides the cost of a Python call, and stays in the cache with many components too.
 * It has a floor, since each batch sweeps the tally, which outgrows the cache before the values. */
static inline int64_t batch_target(const run *run) {
    enum { BATCH_POINTS = 8192, BATCH_VALUES = 1 << 20, LEAST_BATCH_POINTS = 128 };
    int64_t points = BATCH_POINTS;
    while (points * run->ncomp > BATCH_VALUES && points > LEAST_BATCH_POINTS)
        points /= 2;
    return points;
}

static inline bool batch_resize(point_batch *batch, const run *run, int64_t size) {
    if (!buffer_reserve(&batch->memory, 1 + size * (run->ndim + run->ncomp)))
        return false;
    batch->size = size;
    batch->x = batch->memory.data;
    batch->values = batch->x + size * run->ndim;
    return true;
}

/* Sets a point from its place in the unit cube. */
static inline void batch_place(point_batch *batch, const run *run, int64_t point, const double *u) {
    for (int k = 0; k < run->ndim; k++)
        batch->x[k * batch->size + point] = run->lower[k] + (run->upper[k] - run->lower[k]) * u[k];
}

static inline double *batch_values(const point_batch *batch, int component) {
    return batch->values + component * batch->size;
}

#endif
