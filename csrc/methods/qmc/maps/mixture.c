#include "methods/qmc/maps/mixture.h"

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

/* Stretches the first coordinate of a point to fill its channel. */
static int pick_channel(const mixture *mixture, double *first) {
    int channel = 0;
    for (; channel < mixture->count - 1 && *first >= mixture->shares[channel]; channel++)
        *first -= mixture->shares[channel];
    *first /= mixture->shares[channel];
    *first = *first < 1 ? *first : 1 - DBL_EPSILON;
    return channel;
}

double mixture_density(const mixture *mixture, const double *image) {
    double sum = 0, density;
    for (int channel = 0; channel < mixture->count; channel++) {
        grid_density(&mixture->grids[channel], 1, image, 1, &density);
        sum += mixture->shares[channel] * density;
    }
    return sum;
}

/* Moves the points of a chunk that fall to one channel, and sets their densities to its part. */
static void warp_channel(const mixture *mixture, int channel, int size, const int *channels,
                         double *u, int64_t stride, double *densities) {
    const grid *grid = &mixture->grids[channel];
    int members[GRID_CHUNK], count = 0;
    double points[SINGINT_MAX_DIMENSIONS * GRID_CHUNK], jacobians[GRID_CHUNK];
    for (int i = 0; i < size; i++) {
        members[count] = i;
        jacobians[i] = 1;
        count += channels[i] == channel;
    }
    for (int k = 0; k < grid->ndim; k++)
        for (int j = 0; j < count; j++)
            points[k * count + j] = u[k * stride + members[j]];
    grid_warp(grid, count, points, jacobians);
    for (int k = 0; k < grid->ndim; k++)
        for (int j = 0; j < count; j++)
            u[k * stride + members[j]] = points[k * count + j];
    for (int j = 0; j < count; j++)
        densities[members[j]] = mixture->shares[channel] / jacobians[j];
}

static void warp_chunk(const mixture *mixture, int size, double *u, int64_t stride,
                       double *weights) {
    int channels[GRID_CHUNK];
    double sums[GRID_CHUNK], densities[GRID_CHUNK];
    for (int i = 0; i < size; i++)
        channels[i] = pick_channel(mixture, &u[i]);
    for (int channel = 0; channel < mixture->count; channel++)
        warp_channel(mixture, channel, size, channels, u, stride, sums);
    for (int channel = 0; channel < mixture->count; channel++) {
        grid_density(&mixture->grids[channel], size, u, stride, densities);
        for (int i = 0; i < size; i++)
            sums[i] += channels[i] == channel ? 0 : mixture->shares[channel] * densities[i];
    }
    for (int i = 0; i < size; i++)
        weights[i] /= sums[i];
}

void mixture_warp(const mixture *mixture, int64_t count, double *u, double *weights) {
    if (mixture->count == 1) {
        grid_warp(&mixture->grids[0], count, u, weights);
        return;
    }
    for (int64_t done = 0; done < count; done += GRID_CHUNK)
        warp_chunk(mixture, (int)(count - done < GRID_CHUNK ? count - done : GRID_CHUNK), u + done,
                   count, weights + done);
}

void mixture_learn(const mixture *mixture, mixture_histogram *histogram, int64_t count,
                   const double *u, const double *scores) {
    for (int64_t i = 0; i < count; i++) {
        double point[SINGINT_MAX_DIMENSIONS];
        for (int k = 0; k < mixture->grids[0].ndim; k++)
            point[k] = u[k * count + i];
        const int channel = pick_channel(mixture, point);
        grid_learn(&histogram->channels[channel], mixture->grids[0].ndim, point, scores[i]);
    }
}

void mixture_refine(mixture *mixture, mixture_histogram *histogram) {
    double masses[MOST_CHANNELS], total = 0;
    for (int channel = 0; channel < mixture->count; channel++)
        total += masses[channel] =
            grid_refine(&mixture->grids[channel], histogram->channels + channel);
    for (int channel = 0; total > 0 && isfinite(total) && channel < mixture->count; channel++)
        mixture->shares[channel] =
            EVEN_SHARE / mixture->count + (1 - EVEN_SHARE) * (masses[channel] / total);
}
