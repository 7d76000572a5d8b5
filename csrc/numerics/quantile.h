/* Order statistics of a small sample. */
#ifndef SINGINT_QUANTILE_H
#define SINGINT_QUANTILE_H

#include "base/memory.h"

/* Sorts the numbers, and returns the one with this share of them below it; share < 1. */
static inline double quantile(double *numbers, int count, double share) {
    qsort(numbers, (size_t)count, sizeof *numbers, by_value);
    return numbers[(int)(share * count)];
}

#endif
