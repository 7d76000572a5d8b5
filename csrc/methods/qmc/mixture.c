#include "methods/qmc/mixture.h"

#include <float.h>
#include <math.h>

/* This much of the points is shared evenly, so that no grid starves before it has learnt. */
static const double EVEN_SHARE = 0.25;

void mixture_init(mixture *mixture, int ndim) {
    mixture->count = 1;
    mixture->shares[0] = 1;
    grid_init(&mixture->grids[0], ndim);
}

void mixture_add(mixture *mixture, const grid *grid) {
    if (mixture->count == MOST_CHANNELS)
        return;
    mixture->grids[mixture->count++] = *grid;
    for (int channel = 0; channel < mixture->count; channel++)
        mixture->shares[channel] = 1.0 / mixture->count;
}

/* Copies out a point of a batch, with its first coordinate stretched to fill its channel. */
static int pick_channel(const mixture *mixture, const double *u, int64_t stride, double *point) {
    int channel = 0;
    for (int k = 0; k < mixture->grids[0].ndim; k++)
        point[k] = u[k * stride];
    for (; channel < mixture->count - 1 && point[0] >= mixture->shares[channel]; channel++)
        point[0] -= mixture->shares[channel];
    point[0] /= mixture->shares[channel];
    point[0] = point[0] < 1 ? point[0] : 1 - DBL_EPSILON;
    return channel;
}

static double density_without(const mixture *mixture, int skipped, const double *image) {
    double density = 0;
    for (int channel = 0; channel < mixture->count; channel++)
        if (channel != skipped)
            density += mixture->shares[channel] / grid_jacobian_at(&mixture->grids[channel], image);
    return density;
}

double mixture_density(const mixture *mixture, const double *image) {
    return density_without(mixture, -1, image);
}

void mixture_warp(const mixture *mixture, int64_t count, double *u, double *weights) {
    if (mixture->count == 1) {
        grid_warp(&mixture->grids[0], count, u, weights);
        return;
    }
    for (int64_t i = 0; i < count; i++) {
        double point[SINGINT_MAX_DIMENSIONS], jacobian = 1;
        const int channel = pick_channel(mixture, u + i, count, point);
        grid_warp(&mixture->grids[channel], 1, point, &jacobian);
        weights[i] /=
            mixture->shares[channel] / jacobian + density_without(mixture, channel, point);
        for (int k = 0; k < mixture->grids[0].ndim; k++)
            u[k * count + i] = point[k];
    }
}

void mixture_learn(const mixture *mixture, mixture_lesson *lesson, int64_t count, const double *u,
                   const double *scores) {
    for (int64_t i = 0; i < count; i++) {
        double point[SINGINT_MAX_DIMENSIONS];
        const int channel = pick_channel(mixture, u + i, count, point);
        grid_learn(&lesson->channels[channel], mixture->grids[0].ndim, point, scores[i]);
    }
}

void mixture_refine(mixture *mixture, mixture_lesson *lesson) {
    double masses[MOST_CHANNELS], total = 0;
    for (int channel = 0; channel < mixture->count; channel++)
        total += masses[channel] =
            grid_refine(&mixture->grids[channel], lesson->channels + channel);
    for (int channel = 0; total > 0 && isfinite(total) && channel < mixture->count; channel++)
        mixture->shares[channel] =
            EVEN_SHARE / mixture->count + (1 - EVEN_SHARE) * (masses[channel] / total);
}
