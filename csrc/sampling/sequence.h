/* Quasi-random points of the unit cube: GSL's base-2 Niederreiter sequence, or its Sobol sequence
 * above the 12 dimensions that the former has. Any stretch of any randomisation can be had at
 * once, so neither has a state or a set-up cost. */
#ifndef SINGINT_SEQUENCE_H
#define SINGINT_SEQUENCE_H

#include "singint_core.h"

enum { SEQUENCE_DIGITS = 30 };

typedef struct sequence {
    int ndim;
    /* The generator matrices, with the leading binary digit in bit 0. */
    uint64_t columns[SINGINT_MAX_DIMENSIONS][SEQUENCE_DIGITS];
} sequence;

/* Takes about 0.2 ms: do it once per run. */
singint_status sequence_init(sequence *sequence, int ndim);

/* Writes points first, ..., first + count - 1 of the randomisation `key`: coordinate k of the i-th
 * goes to u[k * stride + i], strictly between 0 and 1. Each point is uniform, different keys are
 * independent, and the first 2^m points are the most even. There is no last point. */
void sequence_fill(const sequence *sequence, uint64_t key, int64_t first, int64_t count,
                   int64_t stride, double *u);

/* A coordinate of the sequence as GSL gives it, for index < 2^SEQUENCE_DIGITS. */
double sequence_plain(const sequence *sequence, int64_t index, int axis);

#endif
