/* Random chords of the box cross any sizeable surface on which the integrand is rough, and a climb
 * from their most outlying value finds a singular point or a peak between them. */
#include "methods/auto/texture.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "methods/qmc/climb.h"
#include "sampling/series.h"

enum { CHORDS = 32, NODES = 33, ORDER = 6, ZOOMS = 2 };

/* Halving the spacing shrinks a smooth function's differences 2^ORDER times, and a kink's twice. */
static const double SMOOTH_SHRINKAGE = 12;
/* Differences below this many roundings of the values are noise. */
static const double NOISE_GRAINS = 4096;
/* A peak this many times the mean of |f| is concentrated, and one this narrow is singular. */
static const double PEAKED_RATIO = 50, SINGULAR_CORE = 2e-3;
static const uint64_t CHORD_STREAM = 0x63686f7264;

typedef struct chord {
    double start[SINGINT_MAX_DIMENSIONS], step[SINGINT_MAX_DIMENSIONS]; /* in the unit cube */
} chord;

typedef struct probe {
    run *run;
    gauge gauge;
    climb climb;
    int batch_chords;
    double *x, *values;
    double mean_magnitude;
    climber outlier;
} probe;

int64_t texture_cost(int ndim) {
    return (1 + ZOOMS) * CHORDS * NODES + climb_freely_cost(1, ndim);
}

/* The line through two random points, from face to face. */
static chord random_chord(int ndim, random_stream *random) {
    chord chord;
    double first = -INFINITY, last = INFINITY;
    for (int k = 0; k < ndim; k++) {
        const double u = chord.start[k] = random_uniform(random);
        const double step = chord.step[k] = random_uniform(random) - u;
        first = fmax(first, fmin(-u / step, (1 - u) / step));
        last = fmin(last, fmax(-u / step, (1 - u) / step));
    }
    const double spacing = (last - first) / NODES;
    for (int k = 0; k < ndim; k++) {
        chord.start[k] += (first + spacing / 2) * chord.step[k];
        chord.step[k] *= spacing;
    }
    return chord;
}

static void node_of(const chord *chord, int ndim, int node, double *u) {
    for (int k = 0; k < ndim; k++)
        u[k] = chord->start[k] + node * chord->step[k];
}

/* Each node stands in the middle of a cell. The stretch is a run of whole cells around the
 * difference that starts at `node`, so it ends on a face if that is where the trouble lies. */
static chord stretch_at(const chord *whole, int ndim, int node) {
    const double first = fmax(node - 1, 0), last = fmin(node + ORDER + 1, NODES - 1);
    const double scale = (last - first + 1) / NODES;
    chord part;
    for (int k = 0; k < ndim; k++) {
        part.start[k] = whole->start[k] + (first + (scale - 1) / 2) * whole->step[k];
        part.step[k] = scale * whole->step[k];
    }
    return part;
}

/* The largest difference of ORDER over every `gap`-th value, and the node at which it starts. */
static double largest_difference(const double *values, int gap, int *first_node) {
    double work[NODES], largest = 0;
    memcpy(work, values, sizeof work);
    for (int order = 1; order <= ORDER; order++)
        for (int i = 0; i + order * gap < NODES; i++)
            work[i] = work[i + gap] / 2 - work[i] / 2;
    for (int i = 0; i + ORDER * gap < NODES; i++)
        if (fabs(work[i]) > largest) {
            largest = fabs(work[i]);
            *first_node = i;
        }
    return largest;
}

/* Returns the node at which a rough stretch starts, or -1. */
static int find_roughness(const double *values, double grain) {
    double size = DBL_MIN / DBL_EPSILON;
    for (int i = 0; i < NODES; i++)
        size = fmax(size, fabs(values[i]));
    int node = -1, unused;
    const double fine = largest_difference(values, 1, &node);
    const double coarse = largest_difference(values, 2, &unused);
    return fine > NOISE_GRAINS * grain * size && fine > coarse / SMOOTH_SHRINKAGE ? node : -1;
}

static singint_status evaluate_chords(probe *probe, const chord *chords, int count) {
    const int ndim = probe->run->ndim, size = count * NODES;
    for (int i = 0; i < size; i++) {
        double point[SINGINT_MAX_DIMENSIONS];
        node_of(chords + i / NODES, ndim, i % NODES, point);
        climb_to_box(probe->run, point, point);
        for (int k = 0; k < ndim; k++)
            probe->x[k * size + i] = point[k];
    }
    return run_evaluate(probe->run, size, probe->x, probe->values);
}

static void note_sizes(probe *probe, const chord *chords, int count) {
    const int size = count * NODES;
    double scores[CHORDS * NODES];
    if (!probe->gauge.has_baseline)
        gauge_set_baseline(&probe->gauge, size, probe->values);
    gauge_magnitudes(&probe->gauge, size, probe->values, scores);
    for (int i = 0; i < size; i++)
        probe->mean_magnitude += scores[i] / (CHORDS * NODES);
    gauge_deviations(&probe->gauge, size, probe->values, scores);
    for (int i = 0; i < size; i++)
        if (scores[i] >= probe->outlier.at.score) {
            probe->outlier.at.score = scores[i];
            node_of(chords + i / NODES, probe->run->ndim, i % NODES, probe->outlier.at.u);
        }
}

/* Replaces the chords by their rough stretches, and `count` by the number of those. */
static singint_status zoom_in(probe *probe, chord *chords, int *count, bool is_first) {
    const run *run = probe->run;
    const double grain = series_grain(run);
    int kept = 0;
    for (int done = 0; done < *count; done += probe->batch_chords) {
        const int size = *count - done < probe->batch_chords ? *count - done : probe->batch_chords;
        const singint_status status = evaluate_chords(probe, chords + done, size);
        if (status != SINGINT_SUCCESS)
            return status;
        if (is_first)
            note_sizes(probe, chords + done, size);
        for (int i = 0; i < size; i++) {
            int node = -1;
            for (int64_t c = 0; node < 0 && c < run->ncomp; c++)
                node = find_roughness(probe->values + (c * size + i) * NODES, grain);
            if (node >= 0)
                chords[kept++] = stretch_at(chords + done + i, run->ndim, node);
        }
    }
    *count = kept;
    return SINGINT_SUCCESS;
}

static singint_status examine(probe *probe, texture *texture) {
    random_stream random = random_start(probe->run->options.seed, CHORD_STREAM);
    chord chords[CHORDS];
    int rough = CHORDS;
    for (int i = 0; i < CHORDS; i++)
        chords[i] = random_chord(probe->run->ndim, &random);
    singint_status status = SINGINT_SUCCESS;
    for (int zoom = 0; status == SINGINT_SUCCESS && rough > 0 && zoom <= ZOOMS; zoom++)
        status = zoom_in(probe, chords, &rough, zoom == 0);
    if (status != SINGINT_SUCCESS || rough > 0 || probe->mean_magnitude == 0)
        return status;
    status = climb_freely(&probe->climb, &probe->outlier, 1, CLIMB_REACH);
    if (status == SINGINT_SUCCESS && probe->outlier.core > SINGULAR_CORE)
        *texture = probe->outlier.magnitude > PEAKED_RATIO * probe->mean_magnitude ? TEXTURE_PEAKED
                                                                                   : TEXTURE_BROAD;
    return status;
}

singint_status texture_measure(run *run, texture *texture) {
    probe probe = {.run = run};
    probe.batch_chords =
        (int)fmax(1, fmin(CHORDS, (double)sampler_batch_points(run->ncomp) / NODES));
    const size_t points = (size_t)probe.batch_chords * NODES;
    probe.x = malloc(points * (size_t)(run->ndim + run->ncomp) * sizeof *probe.x);
    singint_status status = SINGINT_NO_MEMORY;
    *texture = TEXTURE_ROUGH;
    if (probe.x && gauge_init(&probe.gauge, run->ncomp) == SINGINT_SUCCESS &&
        climb_init(&probe.climb, run, &probe.gauge) == SINGINT_SUCCESS) {
        probe.values = probe.x + points * (size_t)run->ndim;
        status = examine(&probe, texture);
    }
    climb_free(&probe.climb);
    gauge_free(&probe.gauge);
    free(probe.x);
    return status;
}
