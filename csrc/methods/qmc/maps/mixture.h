/* Several grids that share the points. One grid is a product of its axes, so it cannot serve two
 * peaks, or a peak and a background. Each point is weighted by the density of all grids together
 * (Kleiss and Pittau, 1994), and so each grid comes to learn its own part of the integrand. */
#ifndef SINGINT_MIXTURE_H
#define SINGINT_MIXTURE_H

#include "methods/qmc/maps/grid.h"

enum { MOST_CHANNELS = 8 };

typedef struct mixture {
    int count;
    double shares[MOST_CHANNELS]; /* of the first axis, which thus picks a point's grid */
    grid grids[MOST_CHANNELS];
} mixture;

/* All zeros is an empty histogram. */
typedef struct mixture_histogram {
    grid_histogram channels[MOST_CHANNELS];
} mixture_histogram;

/* The identity. */
void mixture_init(mixture *mixture, int ndim);

/* Does nothing if there is no room. */
void mixture_add(mixture *mixture, const grid *grid);

/* Moves a batch of points, and multiplies their weights by the Jacobian. */
void mixture_warp(const mixture *mixture, int64_t count, double *u, double *weights);

/* The density of the moved points at one place. */
double mixture_density(const mixture *mixture, const double *image);

/* Takes in the weighted magnitudes at a batch of points, given as they were before the warp. */
void mixture_learn(const mixture *mixture, mixture_histogram *histogram, int64_t count,
                   const double *u, const double *scores);

/* Uses up the histogram. */
void mixture_refine(mixture *mixture, mixture_histogram *histogram);

#endif
