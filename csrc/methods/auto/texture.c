/* Random chords of the box cross any sizeable surface on which the integrand is rough, and the
 * diagonals reach the corners. A singular point or a peak between the chords still shows in their
 * high differences, however faint it is beside a smooth background, and is pursued from there. */
#include "methods/auto/texture.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "base/random.h"
#include "numerics/differences.h"
#include "sampling/series.h"

enum {
    RANDOM_CHORDS = 24,
    MOST_DIAGONALS = 128, /* all of them up to 8-D; beyond, a corner holds next to no volume */
    MOST_CHORDS = RANDOM_CHORDS + MOST_DIAGONALS,
    NODES = 33,
    ORDER = 6,
    ZOOMS = 2,
    PURSUIT_ORDER = 10, /* the higher, the less of a smooth background is left */
    SURE_SWEEPS = 2,    /* the first only comes near; more follow while the lines are rough */
    MOST_SWEEPS = 4     /* which brings the spacing down to a thousandth of the box */
};

/* Halving the spacing shrinks a smooth function's differences 2^ORDER times, and a kink's twice. */
static const double SMOOTH_SHRINKAGE = 12;
/* Differences below this many roundings of the values are noise. */
static const double NOISE_GRAINS = 4096;
/* A peak this many times the mean of |f| is concentrated. */
static const double PEAKED_RATIO = 50;
/* A diagonal misses its corners by up to this much, lest it run inside a surface like x = y. */
static const double CORNER_MISS = 0.01;
static const uint64_t CHORD_STREAM = 0x63686f7264;

typedef struct chord {
    double start[SINGINT_MAX_DIMENSIONS], step[SINGINT_MAX_DIMENSIONS]; /* in the unit cube */
} chord;

typedef struct probe {
    run *run;
    int batch_chords;
    double *x, *values;
    double *magnitudes; /* of each component: the mean of |f| on the random chords so far */
    double *heights;    /* and the largest |f| anywhere */
    double sharpest, spot[SINGINT_MAX_DIMENSIONS]; /* the largest relative difference, and where */
} probe;

static int count_diagonals(int ndim) {
    const int all = 1 << (ndim - 1);
    return all < MOST_DIAGONALS ? all : MOST_DIAGONALS;
}

int64_t texture_cost(int ndim) {
    return NODES * ((1 + ZOOMS) * (RANDOM_CHORDS + count_diagonals(ndim)) + MOST_SWEEPS * ndim);
}

/* Each node stands in the middle of a cell, so none is on a face. */
static chord chord_between(int ndim, const double *from, const double *to) {
    chord chord;
    for (int k = 0; k < ndim; k++) {
        chord.step[k] = (to[k] - from[k]) / NODES;
        chord.start[k] = from[k] + chord.step[k] / 2;
    }
    return chord;
}

/* The line through two random points, from face to face. */
static chord random_chord(int ndim, random_stream *random) {
    double from[SINGINT_MAX_DIMENSIONS], to[SINGINT_MAX_DIMENSIONS], steps[SINGINT_MAX_DIMENSIONS];
    double first = -INFINITY, last = INFINITY;
    for (int k = 0; k < ndim; k++) {
        const double u = from[k] = random_uniform(random);
        const double step = steps[k] = random_uniform(random) - u;
        first = fmax(first, fmin(-u / step, (1 - u) / step));
        last = fmin(last, fmax(-u / step, (1 - u) / step));
    }
    for (int k = 0; k < ndim; k++) {
        to[k] = from[k] + last * steps[k];
        from[k] += first * steps[k];
    }
    return chord_between(ndim, from, to);
}

/* From the corner whose coordinates are the bits of `corner` to the opposite one. */
static chord diagonal(int ndim, int corner, random_stream *random) {
    double from[SINGINT_MAX_DIMENSIONS], to[SINGINT_MAX_DIMENSIONS];
    for (int k = 0; k < ndim; k++) {
        const int side = corner >> k & 1;
        from[k] = fabs(side - CORNER_MISS * random_uniform(random));
        to[k] = fabs(1 - side - CORNER_MISS * random_uniform(random));
    }
    return chord_between(ndim, from, to);
}

static chord along_axis(int ndim, const double *through, int axis, double length) {
    double from[SINGINT_MAX_DIMENSIONS], to[SINGINT_MAX_DIMENSIONS];
    memcpy(from, through, sizeof from);
    memcpy(to, through, sizeof to);
    from[axis] = fmin(fmax(through[axis] - length / 2, 0), 1 - length);
    to[axis] = from[axis] + length;
    return chord_between(ndim, from, to);
}

static void node_of(const chord *chord, int ndim, double node, double *u) {
    for (int k = 0; k < ndim; k++)
        u[k] = chord->start[k] + node * chord->step[k];
}

/* A run of whole cells around the difference that starts at `node`, so it ends on a face if that
 * is where the trouble lies. */
static chord stretch_at(const chord *whole, int ndim, int node) {
    double from[SINGINT_MAX_DIMENSIONS], to[SINGINT_MAX_DIMENSIONS];
    node_of(whole, ndim, fmax(node - 1, 0) - 0.5, from);
    node_of(whole, ndim, fmin(node + ORDER + 1, NODES - 1) + 0.5, to);
    return chord_between(ndim, from, to);
}

/* The largest difference over every `gap`-th value, and the node at which it starts. */
static double sharpest_difference(const double *values, int order, int gap, int *first_node) {
    double differences[NODES];
    *first_node = largest_difference(NODES, values, order, gap, differences);
    return fabs(differences[*first_node]);
}

/* Returns the node at which a rough stretch starts, or -1. */
static int find_roughness(const double *values, double grain) {
    double size = DBL_MIN / DBL_EPSILON;
    for (int i = 0; i < NODES; i++)
        size = fmax(size, fabs(values[i]));
    int node = -1, unused;
    const double fine = sharpest_difference(values, ORDER, 1, &node);
    const double coarse = sharpest_difference(values, ORDER, 2, &unused);
    return fine > NOISE_GRAINS * grain * size && fine > coarse / SMOOTH_SHRINKAGE ? node : -1;
}

/* The same for any component, on the i-th of `count` chords just evaluated. */
static int roughness_of(const probe *probe, int count, int i) {
    const double grain = series_grain(probe->run);
    int node = -1;
    for (int64_t c = 0; node < 0 && c < probe->run->ncomp; c++)
        node = find_roughness(probe->values + (c * count + i) * NODES, grain);
    return node;
}

static singint_status evaluate_chords(probe *probe, const chord *chords, int count) {
    run *run = probe->run;
    const int size = count * NODES;
    for (int i = 0; i < size; i++) {
        double point[SINGINT_MAX_DIMENSIONS];
        node_of(chords + i / NODES, run->ndim, i % NODES, point);
        run_to_box(run, point, point);
        for (int k = 0; k < run->ndim; k++)
            probe->x[k * size + i] = point[k];
    }
    const singint_status status = run_evaluate(run, size, probe->x, probe->values);
    for (int64_t c = 0; status == SINGINT_SUCCESS && c < run->ncomp; c++)
        for (int i = 0; i < size; i++)
            probe->heights[c] = fmax(probe->heights[c], fabs(probe->values[c * size + i]));
    return status;
}

static void note_magnitudes(probe *probe, int first, int count) {
    for (int64_t c = 0; c < probe->run->ncomp; c++)
        for (int i = 0; i < count * NODES && first + i / NODES < RANDOM_CHORDS; i++)
            probe->magnitudes[c] +=
                fabs(probe->values[c * count * NODES + i]) / (RANDOM_CHORDS * NODES);
}

/* Moves the spot to the middle of any sharper difference on these chords. Behind the one at an end
 * of a chord may be anything between its middle and that end. */
static void note_sharpest(probe *probe, const chord *chords, int count) {
    const double half = PURSUIT_ORDER / 2.0;
    for (int64_t c = 0; c < probe->run->ncomp; c++)
        for (int i = 0; probe->magnitudes[c] > 0 && i < count; i++) {
            int node = 0;
            const double *values = probe->values + (c * count + i) * NODES;
            const double sharpness =
                sharpest_difference(values, PURSUIT_ORDER, 1, &node) / probe->magnitudes[c];
            if (!(sharpness > probe->sharpest))
                continue;
            const int outwards = (node + PURSUIT_ORDER == NODES - 1) - (node == 0);
            probe->sharpest = sharpness;
            node_of(chords + i, probe->run->ndim, node + half + outwards * half / 2, probe->spot);
        }
}

/* Replaces the chords by their rough stretches, and `count` by the number of those. */
static singint_status zoom_in(probe *probe, chord *chords, int *count, bool is_first) {
    int kept = 0;
    for (int done = 0; done < *count; done += probe->batch_chords) {
        const int size = *count - done < probe->batch_chords ? *count - done : probe->batch_chords;
        const singint_status status = evaluate_chords(probe, chords + done, size);
        if (status != SINGINT_SUCCESS)
            return status;
        if (is_first) {
            note_magnitudes(probe, done, size);
            note_sharpest(probe, chords + done, size);
        }
        for (int i = 0; i < size; i++) {
            const int node = roughness_of(probe, size, i);
            if (node >= 0)
                chords[kept++] = stretch_at(chords + done + i, probe->run->ndim, node);
        }
    }
    *count = kept;
    return SINGINT_SUCCESS;
}

static singint_status cross_box(probe *probe, bool *is_rough) {
    const int ndim = probe->run->ndim;
    random_stream random = random_start(probe->run->options.seed, CHORD_STREAM);
    chord chords[MOST_CHORDS];
    int count = RANDOM_CHORDS + count_diagonals(ndim);
    for (int i = 0; i < count; i++)
        chords[i] = i < RANDOM_CHORDS ? random_chord(ndim, &random)
                                      : diagonal(ndim, i - RANDOM_CHORDS, &random);
    singint_status status = SINGINT_SUCCESS;
    for (int zoom = 0; status == SINGINT_SUCCESS && count > 0 && zoom <= ZOOMS; zoom++)
        status = zoom_in(probe, chords, &count, zoom == 0);
    *is_rough = count > 0;
    return status;
}

/* A line is sharpest where it passes closest to a singular point, which fixes one coordinate. */
static singint_status sweep_axes(probe *probe, double length, bool *is_rough) {
    *is_rough = false;
    for (int axis = 0; axis < probe->run->ndim; axis++) {
        const chord line = along_axis(probe->run->ndim, probe->spot, axis, length);
        const singint_status status = evaluate_chords(probe, &line, 1);
        if (status != SINGINT_SUCCESS)
            return status;
        probe->sharpest = 0;
        note_sharpest(probe, &line, 1);
        *is_rough |= roughness_of(probe, 1, 0) >= 0;
    }
    return SINGINT_SUCCESS;
}

static bool is_concentrated(const probe *probe) {
    for (int c = 0; c < probe->run->ncomp; c++)
        if (probe->heights[c] / PEAKED_RATIO > probe->magnitudes[c])
            return true;
    return false;
}

/* The mean of |f|, in the component where that is largest. */
static double largest_magnitude(const probe *probe) {
    double largest = 0;
    for (int c = 0; c < probe->run->ncomp; c++)
        largest = fmax(largest, probe->magnitudes[c]);
    return largest;
}

static singint_status examine(probe *probe, profile *profile) {
    bool is_rough;
    singint_status status = cross_box(probe, &is_rough);
    const double size = run_times_volume(probe->run, largest_magnitude(probe));
    if (size > 0)
        profile->rtol = fmax(profile->rtol, probe->run->options.atol / size);
    if (status != SINGINT_SUCCESS || is_rough || largest_magnitude(probe) == 0)
        return status;
    double length = 1;
    for (int sweep = 0; sweep < (is_rough ? MOST_SWEEPS : SURE_SWEEPS); sweep++) {
        if ((status = sweep_axes(probe, length, &is_rough)) != SINGINT_SUCCESS)
            return status;
        profile->has_spike |= is_rough;
        length *= (PURSUIT_ORDER + 1.0) / NODES;
    }
    run_to_box(probe->run, probe->spot, profile->spike);
    profile->suits_rule = !profile->has_spike && !is_concentrated(probe);
    return SINGINT_SUCCESS;
}

singint_status texture_measure(run *run, profile *profile) {
    probe probe = {.run = run};
    probe.batch_chords =
        (int)fmax(1, fmin(MOST_CHORDS, (double)sampler_batch_points(run->ncomp) / NODES));
    const size_t points = (size_t)probe.batch_chords * NODES, ncomp = (size_t)run->ncomp;

    probe.magnitudes = calloc(2 * ncomp + points * ((size_t)run->ndim + ncomp), sizeof(double));
    if (!probe.magnitudes)
        return SINGINT_NO_MEMORY;
    probe.heights = probe.magnitudes + ncomp;
    probe.values = probe.heights + ncomp;
    probe.x = probe.values + points * ncomp;
    for (int k = 0; k < run->ndim; k++)
        probe.spot[k] = 0.5;
    const singint_status status = examine(&probe, profile);
    free(probe.magnitudes);
    return status;
}
