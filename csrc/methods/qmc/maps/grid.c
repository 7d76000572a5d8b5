#include "methods/qmc/maps/grid.h"

#include <float.h>
#include <math.h>

#include "base/vector.h"

/* The share of each axis's points that stays uniform, lest a part not yet seen be starved. */
static const double UNIFORM_SHARE = 0.04;
/* The tails of a peak hold too little to earn bins, yet a wide bin beside a narrow one makes rare,
 * huge weights. So each factor of e between neighbouring widths earns this share. */
static const double GRADING_SHARE = 0.012;
static const int SMOOTHINGS = 2; /* of the masses, against noise */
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

static void place_edge(grid_axis *axis, int edge, double place) {
    axis->edges[edge] = fmin(fmax(place, axis->edges[edge - 1] + NARROWEST_BIN),
                             1 - (GRID_BINS - edge) * NARROWEST_BIN);
}

void grid_init_around(grid *grid, int ndim, const double *centre, double width) {
    grid_init(grid, ndim);
    grid->is_identity = false;
    for (int k = 0; k < ndim; k++) {
        const double first = atan(-centre[k] / width), last = atan((1 - centre[k]) / width);
        for (int edge = 1; edge < GRID_BINS; edge++)
            place_edge(&grid->axes[k], edge,
                       centre[k] + width * tan(first + (last - first) * edge / GRID_BINS));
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

VECTORIZED static void warp_axis(const grid_axis *restrict axis, int64_t count, double *restrict u,
                                 double *restrict weights) {
    for (int64_t i = 0; i < count; i++) {
        double derivative;
        u[i] = spline(axis, u[i], &derivative);
        weights[i] *= derivative;
    }
}

void grid_warp(const grid *grid, int64_t count, double *u, double *weights) {
    for (int k = 0; !grid->is_identity && k < grid->ndim; k++)
        warp_axis(&grid->axes[k], count, u + k * count, weights);
}

/* The inverse of the spline is the root of a quadratic, a t^2 + b t = rise. */
VECTORIZED static void weigh_axis(const grid_axis *restrict axis, int count,
                                  const double *restrict images, double *restrict densities) {
    double edges[GRID_CHUNK], slopes[GRID_CHUNK], lefts[GRID_CHUNK], rights[GRID_CHUNK];
    for (int i = 0; i < count; i++) { /* apart from the arithmetic, which can then be vectorised */
        int64_t bin = 0;
#pragma GCC unroll 6
        for (int64_t step = GRID_BINS / 2; step > 0; step /= 2)
            bin += step & -(int64_t)(axis->edges[bin + step] <= images[i]);
        edges[i] = axis->edges[bin];
        slopes[i] = bin_slope(axis, (int)bin);
        lefts[i] = axis->slopes[bin];
        rights[i] = axis->slopes[bin + 1];
    }
    for (int i = 0; i < count; i++) {
        const double slope = slopes[i], left = lefts[i], bend = left + rights[i] - 2 * slope;
        const double rise = (images[i] - edges[i]) * GRID_BINS;
        const double b = left - rise / slope * bend, a = slope - b;
        const double root = sqrt(fabs(b * b + 4 * a * rise));
        const double t = (b > 0 ? 2 * rise : root - b) / (b > 0 ? b + root : 2 * a);
        densities[i] *= (slope + bend * t * (1 - t)) / (slope * root);
    }
}

void grid_density(const grid *grid, int count, const double *images, int64_t stride,
                  double *densities) {
    for (int i = 0; i < count; i++)
        densities[i] = 1;
    for (int k = 0; !grid->is_identity && k < grid->ndim; k++)
        weigh_axis(&grid->axes[k], count, images + k * stride, densities);
}

static void add_mass(grid_histogram *histogram, int ndim, const double *u, double mass) {
    for (int k = 0; k < ndim; k++)
        histogram->masses[k][(int)(u[k] * GRID_BINS)] += mass;
}

void grid_learn(grid_histogram *histogram, int ndim, const double *u, double score) {
    const scored_point *lightest = &histogram->heaviest.heap[0];
    if (best_points_admit(&histogram->heaviest, score)) {
        add_mass(histogram, ndim, lightest->at, lightest->score);
        best_points_replace(&histogram->heaviest, score, ndim, u, 1);
    } else {
        add_mass(histogram, ndim, u, score);
    }
}

/* Were they to count in full, one spike would draw every bin to itself. */
static void add_heaviest(grid_histogram *histogram, int ndim) {
    const scored_point *heap = histogram->heaviest.heap;
    double lightest = INFINITY;
    for (int i = 0; i < BEST_POINTS; i++)
        lightest = heap[i].score > 0 ? fmin(lightest, heap[i].score) : lightest;
    for (int i = 0; i < BEST_POINTS; i++)
        add_mass(histogram, ndim, heap[i].at, fmin(heap[i].score, HEAVIEST_RATIO * lightest));
}

static void smooth(double *masses) {
    double before = masses[0];
    for (int bin = 0; bin < GRID_BINS; bin++) {
        const double own = masses[bin], after = masses[bin < GRID_BINS - 1 ? bin + 1 : bin];
        masses[bin] = before / 4 + own / 2 + after / 4;
        before = own;
    }
}

/* Turns the masses of the bins into the shares of the points that they deserve. */
static void share_out(const grid_axis *axis, double *shares, double total) {
    for (int pass = 0; pass < SMOOTHINGS; pass++)
        smooth(shares);
    double sum = 0;
    for (int bin = 0; bin < GRID_BINS; bin++) {
        const double slope = bin_slope(axis, bin);
        const double gentlest = fmin(fmin(axis->slopes[bin], axis->slopes[bin + 1]), slope);
        sum += shares[bin] = shares[bin] / total + UNIFORM_SHARE * slope / GRID_BINS +
                             GRADING_SHARE * log(slope / gentlest);
    }
    for (int bin = 0; bin < GRID_BINS; bin++)
        shares[bin] /= sum;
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
        place_edge(axis, edge, spline(&old, fmin(u, 1 - DBL_EPSILON), &derivative));
    }
    set_slopes(axis);
}

double grid_refine(grid *grid, grid_histogram *histogram) {
    add_heaviest(histogram, grid->ndim);
    double total = 0;
    for (int bin = 0; bin < GRID_BINS; bin++)
        total += histogram->masses[0][bin];
    if (!(total > 0 && isfinite(total)))
        return total;
    for (int k = 0; k < grid->ndim; k++) {
        double *shares = histogram->masses[k];
        share_out(&grid->axes[k], shares, total);
        equalise(&grid->axes[k], shares);
    }
    grid->is_identity = false;
    return total;
}
