/* Vectors, and the LU factors of a matrix that grows by a row and a column at a time. */
#ifndef SINGINT_NUMERICS_LINEAR_H
#define SINGINT_NUMERICS_LINEAR_H

#include "base/memory.h"

/* Eight partial sums let it be vectorized, and round alike at every vector width. */
static inline double dot_product(int count, const double *a, const double *b) {
    enum { PARTIAL_SUMS = 8 };
    double lanes[PARTIAL_SUMS] = {0}, sum = 0;
    int i = 0;
    for (; i + PARTIAL_SUMS <= count; i += PARTIAL_SUMS)
        for (int k = 0; k < PARTIAL_SUMS; k++)
            lanes[k] += a[i + k] * b[i + k];
    for (; i < count; i++)
        sum += a[i] * b[i];
    return sum + (((lanes[0] + lanes[4]) + (lanes[1] + lanes[5])) +
                  ((lanes[2] + lanes[6]) + (lanes[3] + lanes[7])));
}

static inline void add_multiple(int count, double factor, const double *restrict from,
                                double *restrict to) {
    for (int i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* All zeros is the empty matrix. There is no pivoting: the caller chooses large pivots. */
typedef struct bordered_lu {
    int order;
    buffer packed; /* from index i^2: row i of L without its unit diagonal, then column i of U */
} bordered_lu;

/* Replace b by the solution of A z = b, and of z A = b. */
void lu_solve(const bordered_lu *lu, double *b);
void lu_solve_transposed(const bordered_lu *lu, double *b);

typedef enum lu_outcome { LU_GROWN, LU_SINGULAR, LU_NO_MEMORY } lu_outcome;

/* Adds a last row and column, which meet in `corner`, unless the new pivot is lost in rounding. */
lu_outcome lu_border(bordered_lu *lu, const double *row, const double *column, double corner);

#endif
