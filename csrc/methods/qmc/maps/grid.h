/* A map of the unit cube, axis by axis, that crowds points where the integrand is large. The bins
 * are those of Vegas (Lepage, 1978), but joined by a spline: steps in the Jacobian would cost
 * quasi-random points their faster convergence. */
#ifndef SINGINT_GRID_H
#define SINGINT_GRID_H

#include "search/best_points.h"

enum { GRID_BINS = 64, GRID_CHUNK = 128 };

typedef struct grid {
    int ndim;
    bool is_identity;
    struct grid_axis {
        double edges[GRID_BINS + 1], slopes[GRID_BINS + 1];
    } axes[SINGINT_MAX_DIMENSIONS];
} grid;

/* What a sample drawn through a grid says about a better one. All zeros is an empty histogram. */
typedef struct grid_histogram {
    double masses[SINGINT_MAX_DIMENSIONS][GRID_BINS];
    best_points heaviest; /* not yet in `masses` */
} grid_histogram;

void grid_init(grid *grid, int ndim);

/* Cauchy's density along each axis, whose tails forgive a wrong width. */
void grid_init_around(grid *grid, int ndim, const double *centre, double width);

/* Moves a batch of points, and multiplies their weights by the Jacobian. */
void grid_warp(const grid *grid, int64_t count, double *u, double *weights);

/* The density of the moved points at up to GRID_CHUNK places. */
void grid_density(const grid *grid, int count, const double *images, int64_t stride,
                  double *densities);

/* Takes in the weighted magnitude at a point, given as it was before the warp. */
void grid_learn(grid_histogram *histogram, int ndim, const double *u, double score);

/* Uses up the histogram, and returns its total mass. */
double grid_refine(grid *grid, grid_histogram *histogram);

#endif
