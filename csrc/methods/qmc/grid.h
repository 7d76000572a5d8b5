/* A map of the unit cube, axis by axis, that crowds points where the integrand is large. The bins
 * are those of Vegas (Lepage, 1978), but joined by a spline: steps in the Jacobian would cost
 * quasi-random points their faster convergence. */
#ifndef SINGINT_GRID_H
#define SINGINT_GRID_H

#include "methods/qmc/leaders.h"

enum { GRID_BINS = 64 };

typedef struct grid {
    int ndim;
    bool is_identity;
    struct grid_axis {
        double edges[GRID_BINS + 1], slopes[GRID_BINS + 1];
    } axes[SINGINT_MAX_DIMENSIONS];
} grid;

/* What a sample drawn through a grid says about a better one. All zeros is an empty lesson. */
typedef struct grid_lesson {
    double masses[SINGINT_MAX_DIMENSIONS][GRID_BINS];
    leaders heaviest; /* not yet in `masses` */
} grid_lesson;

void grid_init(grid *grid, int ndim);

/* Moves a batch of points, and multiplies their weights by the Jacobian. */
void grid_warp(const grid *grid, int64_t count, double *u, double *weights);

/* The Jacobian, roughly, where the grid puts a point at `image`. */
double grid_jacobian_at(const grid *grid, const double *image);

/* Takes in the weighted magnitudes at a batch of points, given as they were before the warp. */
void grid_learn(grid_lesson *lesson, int ndim, int64_t count, const double *u,
                const double *scores);

/* Uses up the lesson. The grid is also drawn to any of the summits that the sample fell short of.
 */
void grid_refine(grid *grid, grid_lesson *lesson, const scored_point *summits, int nsummits);

#endif
