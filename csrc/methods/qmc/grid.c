#include "methods/qmc/grid.h"

#include <math.h>

/* The shares of each axis's points kept for the uniform density, and for summits out of reach. */
static const double UNIFORM_SHARE = 0.04, SUMMIT_SHARE = 0.4;
/* Among several peaks, one that a sample happens to slight would be lost within a few rounds, so
 * this share of the points then stays where it is. */
static const double INERTIA = 0.3;
/* The heaviest points count at most this many times the lightest of them. */
static const double HEAVIEST_RATIO = 8;
/* The slope at an end stays above this share of its bin's, so that the map stays invertible. */
static const double FLATTEST_END = 1e-3;
/* Keeps the edges of a bin hundreds of representable numbers apart. */
static const double NARROWEST_BIN = 1e-13;

typedef struct grid_axis grid_axis;

static double bin_slope(const grid_axis *axis, int bin) {
    return (axis->edges[bin + 1] - axis->edges[bin]) * GRID_BINS;
}

/* Extrapolated, which flattens the map into a singularity on the face. */
static double end_slope(double outer, double inner) {
    return fmax((3 * outer - inner) / 2, FLATTEST_END * outer);
}

static void set_slopes(grid_axis *axis) {
    for (int edge = 1; edge < GRID_BINS; edge++)
        axis->slopes[edge] = 2 / (1 / bin_slope(axis, edge - 1) + 1 / bin_slope(axis, edge));
    axis->slopes[0] = end_slope(bin_slope(axis, 0), bin_slope(axis, 1));
    axis->slopes[GRID_BINS] =
        end_slope(bin_slope(axis, GRID_BINS - 1), bin_slope(axis, GRID_BINS - 2));
}

void grid_init(grid *grid, int ndim) {
    grid->ndim = ndim;
    grid->is_identity = true;
    for (int k = 0; k < ndim; k++) {
        for (int edge = 0; edge <= GRID_BINS; edge++)
            grid->axes[k].edges[edge] = (double)edge / GRID_BINS;
        set_slopes(&grid->axes[k]);
    }
}

/* The monotone rational quadratic of Gregory and Delbourgo, for 0 <= u < 1. */
static inline double spline(const grid_axis *axis, double u, double *derivative) {
    const int bin = (int)(u * GRID_BINS);
    const double t = u * GRID_BINS - bin, both = t * (1 - t), slope = bin_slope(axis, bin);
    const double left = axis->slopes[bin], right = axis->slopes[bin + 1];
    const double ratio = slope / (slope + (left + right - 2 * slope) * both);
    *derivative = ratio * ratio * (right * t * t + 2 * slope * both + left * (1 - t) * (1 - t));
    return axis->edges[bin] + ratio * (slope * t * t + left * both) / GRID_BINS;
}

void grid_warp(const grid *grid, int64_t count, double *u, double *weights) {
    for (int k = 0; !grid->is_identity && k < grid->ndim; k++)
        for (int64_t i = 0; i < count; i++) {
            double derivative;
            u[k * count + i] = spline(&grid->axes[k], u[k * count + i], &derivative);
            weights[i] *= derivative;
        }
}

static int bin_holding(const grid_axis *axis, double image) {
    int bin = 0;
    while (bin < GRID_BINS - 1 && axis->edges[bin + 1] <= image)
        bin++;
    return bin;
}

double grid_jacobian_at(const grid *grid, const double *image) {
    double jacobian = 1;
    for (int k = 0; k < grid->ndim; k++)
        jacobian *= bin_slope(&grid->axes[k], bin_holding(&grid->axes[k], image[k]));
    return jacobian;
}

static void add_mass(grid_lesson *lesson, int ndim, const double *u, int64_t stride, double mass) {
    for (int k = 0; k < ndim; k++)
        lesson->masses[k][(int)(u[k * stride] * GRID_BINS)] += mass;
}

void grid_learn(grid_lesson *lesson, int ndim, int64_t count, const double *u,
                const double *scores) {
    const scored_point *lightest = &lesson->heaviest.heap[0];
    for (int64_t i = 0; i < count; i++) {
        if (leaders_admit(&lesson->heaviest, scores[i])) {
            add_mass(lesson, ndim, lightest->u, 1, lightest->score);
            leaders_replace(&lesson->heaviest, scores[i], ndim, u + i, count);
        } else {
            add_mass(lesson, ndim, u + i, count, scores[i]);
        }
    }
}

/* Were they to count in full, one spike would draw every bin to itself. Returns the top score. */
static double add_heaviest(grid_lesson *lesson, int ndim) {
    const scored_point *heap = lesson->heaviest.heap;
    double lightest = INFINITY, heaviest = 0;
    for (int i = 0; i < LEADERS; i++) {
        lightest = heap[i].score > 0 ? fmin(lightest, heap[i].score) : lightest;
        heaviest = fmax(heaviest, heap[i].score);
    }
    for (int i = 0; i < LEADERS; i++)
        add_mass(lesson, ndim, heap[i].u, 1, fmin(heap[i].score, HEAVIEST_RATIO * lightest));
    return heaviest;
}

/* Smooths the masses of one axis, and scales them to a sum of `share`. */
static void add_smoothed(double *shares, const double *masses, double share) {
    double total = 0;
    for (int bin = 0; bin < GRID_BINS; bin++)
        total += masses[bin];
    for (int bin = 0; bin < GRID_BINS; bin++) {
        const double before = masses[bin > 0 ? bin - 1 : bin];
        const double after = masses[bin < GRID_BINS - 1 ? bin + 1 : bin];
        const bool informative = total > 0 && isfinite(total);
        shares[bin] += share * (informative ? (before / 4 + masses[bin] / 2 + after / 4) / total
                                            : 1.0 / GRID_BINS);
    }
}

/* Moves the edges so that each bin holds the same part of `shares`, which sum to 1. */
static void equalise(grid_axis *axis, const double *shares) {
    const grid_axis old = *axis;
    double below = 0, derivative;
    for (int edge = 1, bin = 0; edge < GRID_BINS; edge++) {
        const double target = (double)edge / GRID_BINS;
        while (bin < GRID_BINS - 1 && below + shares[bin] <= target)
            below += shares[bin++];
        const double u = (bin + (target - below) / shares[bin]) / GRID_BINS;
        const double place = spline(&old, fmin(u, nextafter(1, 0)), &derivative);
        axis->edges[edge] = fmin(fmax(place, axis->edges[edge - 1] + NARROWEST_BIN),
                                 1 - (GRID_BINS - edge) * NARROWEST_BIN);
    }
    set_slopes(axis);
}

void grid_refine(grid *grid, grid_lesson *lesson, const scored_point *summits, int nsummits) {
    const double heaviest = add_heaviest(lesson, grid->ndim);
    const double *missed[LEADERS];
    int nmissed = 0;
    for (int s = 0; s < nsummits; s++)
        if (summits[s].score * grid_jacobian_at(grid, summits[s].u) > HEAVIEST_RATIO * heaviest)
            missed[nmissed++] = summits[s].u;

    const double inertia = nsummits > 1 && !grid->is_identity ? INERTIA : 0;
    const double learnt = 1 - UNIFORM_SHARE - inertia - (nmissed ? SUMMIT_SHARE : 0);

    for (int k = 0; k < grid->ndim; k++) {
        grid_axis *axis = &grid->axes[k];
        double shares[GRID_BINS];
        for (int bin = 0; bin < GRID_BINS; bin++)
            shares[bin] = (inertia + UNIFORM_SHARE * bin_slope(axis, bin)) / GRID_BINS;
        for (int s = 0; s < nmissed; s++)
            shares[bin_holding(axis, missed[s][k])] += SUMMIT_SHARE / nmissed;
        add_smoothed(shares, lesson->masses[k], learnt);
        equalise(axis, shares);
    }
    grid->is_identity = false;
}
