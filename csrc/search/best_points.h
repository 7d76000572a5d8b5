/* The points with the highest scores of a sample of any size. */
#ifndef SINGINT_SEARCH_BEST_POINTS_H
#define SINGINT_SEARCH_BEST_POINTS_H

#include <stdbool.h>

#include "singint_core.h"

enum { BEST_POINTS = 256 };

typedef struct scored_point {
    double score;
    double at[SINGINT_MAX_DIMENSIONS];
} scored_point;

/* A heap with the lowest score first. Empty places score zero, so all zeros is an empty heap. */
typedef struct best_points {
    scored_point heap[BEST_POINTS];
} best_points;

static inline bool best_points_admit(const best_points *best, double score) {
    return score > best->heap[0].score;
}

/* Puts the point x[0], x[stride], ... in the place of heap[0]. */
void best_points_replace(best_points *best, double score, int ndim, const double *x,
                         int64_t stride);

/* Copies out those that score above zero, best first, and returns how many. */
int best_points_rank(const best_points *best, scored_point ranked[BEST_POINTS]);

#endif
