/* Random chords of the box cross any sizeable surface on which the integrand is rough, and the
 * diagonals reach the corners. A singular point or a peak between the chords still shows in their
 * high differences, however faint it is beside a smooth background, and is followed from there. */
#include "methods/auto/smoothness.h"

#include "base/mechanism.h"
#include "base/random.h"
#include "numerics/differences.h"
#include "sampling/sampler.h"
#include "search/zoom.h"

enum {
    RANDOM_CHORDS = 24,
    MOST_DIAGONALS = 128, /* all of them up to 8-D; beyond, a corner holds next to no volume */
    MOST_CHORDS = RANDOM_CHORDS + MOST_DIAGONALS,
    CHORD_NODES = MOST_ZOOM_NODES,
    SPIKE_ORDER = 10, /* the higher, the less of a smooth background is left */
    SURE_SWEEPS = 2,  /* the first only comes near; more follow while the lines are rough */
    SPIKE_SWEEPS = 4  /* which brings the spacing down to a thousandth of the box */
};

/* A rule needs more smoothness than a mesh does, and can do without the last digits. The noise is
 * in roundings of the box's coordinates. */
static const difference_test CHORD_TEST = {
    .nodes = CHORD_NODES, .order = 6, .shrinkage = 12, .noise = 4096};
/* A peak this many times the mean of |f| is concentrated. */
static const double PEAKED_RATIO = 50;
/* A diagonal misses its corners by up to this much, lest it run inside a surface like x = y. */
static const double DIAGONAL_MISS = 0.01;
static const uint64_t CHORD_STREAM = 0x63686f7264;

typedef struct chord {
    double start[SINGINT_MAX_DIMENSIONS], step[SINGINT_MAX_DIMENSIONS]; /* in the unit cube */
} chord;

typedef struct chord_sample {
    run *run;
    difference_test test;
    const chord *zoomed;
    point_batch batch;
    double *magnitudes; /* of each component: the mean of |f| on the random chords so far */
    double *heights;    /* and the largest |f| anywhere */
    double sharpest, spot[SINGINT_MAX_DIMENSIONS]; /* the largest relative difference, and where */
} chord_sample;

static int count_diagonals(int ndim) {
    const int all = 1 << (ndim - 1);
    return all < MOST_DIAGONALS ? all : MOST_DIAGONALS;
}

/* A chord and each of its two zooms take CHORD_NODES. */
int64_t smoothness_cost(int ndim) {
    return CHORD_NODES * (3 * (RANDOM_CHORDS + count_diagonals(ndim)) + SPIKE_SWEEPS * ndim);
}

/* Each node stands in the middle of a cell, so none is on a face. */
static chord chord_between(int ndim, const double *from, const double *to) {
    chord chord;
    for (int k = 0; k < ndim; k++) {
        chord.step[k] = (to[k] - from[k]) / CHORD_NODES;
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
        from[k] = fabs(side - DIAGONAL_MISS * random_uniform(random));
        to[k] = fabs(1 - side - DIAGONAL_MISS * random_uniform(random));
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

/* On the line from the point `first` on: the first component that is rough, or the last.
 */
static const double *rough_component(const chord_sample *self, int first) {
    int c = 0;
    while (c + 1 < self->run->ncomp &&
           zoom_find_roughness(&self->test, batch_values(&self->batch, c) + first) < 0)
        c++;
    return batch_values(&self->batch, c) + first;
}

/* The node at which a rough stretch of the i-th chord of the batch starts, or -1. */
static int find_roughness(const chord_sample *self, int i) {
    return zoom_find_roughness(&self->test, rough_component(self, i * CHORD_NODES));
}

/* At the nodes of whole chords, or else at those `places` on the first. */
static singint_status evaluate(chord_sample *self, const chord *chords, int size,
                               const double *places) {
    point_batch *batch = &self->batch;
    if (!batch_resize(batch, self->run, size))
        return SINGINT_NO_MEMORY;
    for (int i = 0; i < size; i++) {
        double u[SINGINT_MAX_DIMENSIONS];
        node_of(chords + i / CHORD_NODES, self->run->ndim, places ? places[i] : i % CHORD_NODES, u);
        batch_place(batch, self->run, i, u);
    }
    const singint_status status = run_evaluate(self->run, size, batch->x, batch->values);
    for (int c = 0; status == SINGINT_SUCCESS && c < self->run->ncomp; c++)
        for (int i = 0; i < size; i++)
            self->heights[c] = fmax(self->heights[c], fabs(batch_values(batch, c)[i]));
    return status;
}

static void note_magnitudes(chord_sample *self, int first, int count) {
    for (int c = 0; c < self->run->ncomp; c++)
        for (int i = 0; i < count * CHORD_NODES && first + i / CHORD_NODES < RANDOM_CHORDS; i++)
            self->magnitudes[c] +=
                fabs(batch_values(&self->batch, c)[i]) / (RANDOM_CHORDS * CHORD_NODES);
}

/* Moves the spot to the middle of any sharper difference on these chords. Behind the one at an end
 * of a chord may be anything between its middle and that end. */
static void note_sharpest(chord_sample *self, const chord *chords, int count) {
    const double half = SPIKE_ORDER / 2.0;
    for (int c = 0; c < self->run->ncomp; c++)
        for (int i = 0; self->magnitudes[c] > 0 && i < count; i++) {
            double differences[CHORD_NODES];
            const int node =
                largest_difference(CHORD_NODES, batch_values(&self->batch, c) + i * CHORD_NODES,
                                   SPIKE_ORDER, 1, differences);
            const double sharpness = fabs(differences[node]) / self->magnitudes[c];
            if (!(sharpness > self->sharpest))
                continue;
            const int outwards = (node + SPIKE_ORDER == CHORD_NODES - 1) - (node == 0);
            self->sharpest = sharpness;
            node_of(chords + i, self->run->ndim, node + half + outwards * half / 2, self->spot);
        }
}

static singint_status sample_zoomed(void *data, int count, const double *nodes, double *values) {
    chord_sample *self = data;
    const singint_status status = evaluate(self, self->zoomed, count, nodes);
    if (status == SINGINT_SUCCESS)
        memcpy(values, rough_component(self, 0), (size_t)count * sizeof *values);
    return status;
}

/* Zooms twice, first into whole cells around the difference that starts at `node`. */
static singint_status stays_rough(chord_sample *self, const chord *chord, int node,
                                  bool *is_rough) {
    const double lower = fmax(node - 1, 0) - 0.5;
    const double upper = fmin(node + self->test.order + 1, CHORD_NODES - 1) + 0.5;
    const double finest = (upper - lower) / 2;
    const zoom_window window = {
        .lower = lower, .upper = upper, .finest = finest, .finest_at_end = finest, .is_open = true};
    sharpest_spot found = {0};
    self->zoomed = chord;
    const singint_status status = zoom_in(&self->test, sample_zoomed, self, &window, &found);
    *is_rough = found.is_rough;
    return status;
}

static singint_status cross_box(chord_sample *self, bool *is_rough) {
    const int ndim = self->run->ndim;
    random_stream random = random_start(self->run->options.seed, CHORD_STREAM);
    chord chords[MOST_CHORDS];
    const int count = RANDOM_CHORDS + count_diagonals(ndim);
    for (int i = 0; i < count; i++)
        chords[i] = i < RANDOM_CHORDS ? random_chord(ndim, &random)
                                      : diagonal(ndim, i - RANDOM_CHORDS, &random);
    const int together = (int)fmax(1, (double)(batch_target(self->run) / CHORD_NODES));
    int rough_nodes[MOST_CHORDS];
    singint_status status = SINGINT_SUCCESS;
    *is_rough = false;
    for (int done = 0; done < count; done += together) {
        const int size = count - done < together ? count - done : together;
        if ((status = evaluate(self, chords + done, size * CHORD_NODES, NULL)) != SINGINT_SUCCESS)
            return status;
        note_magnitudes(self, done, size);
        note_sharpest(self, chords + done, size);
        for (int i = 0; i < size; i++)
            rough_nodes[done + i] = find_roughness(self, i);
    }
    for (int i = 0; status == SINGINT_SUCCESS && !*is_rough && i < count; i++)
        if (rough_nodes[i] >= 0)
            status = stays_rough(self, chords + i, rough_nodes[i], is_rough);
    return status;
}

/* A line is sharpest where it passes closest to a singular point, which fixes one coordinate. */
static singint_status sweep_axes(chord_sample *self, double length, bool *is_rough) {
    *is_rough = false;
    for (int axis = 0; axis < self->run->ndim; axis++) {
        const chord line = along_axis(self->run->ndim, self->spot, axis, length);
        const singint_status status = evaluate(self, &line, CHORD_NODES, NULL);
        if (status != SINGINT_SUCCESS)
            return status;
        self->sharpest = 0;
        note_sharpest(self, &line, 1);
        *is_rough |= find_roughness(self, 0) >= 0;
    }
    return SINGINT_SUCCESS;
}

static bool is_concentrated(const chord_sample *self) {
    for (int c = 0; c < self->run->ncomp; c++)
        if (self->heights[c] / PEAKED_RATIO > self->magnitudes[c])
            return true;
    return false;
}

/* The mean of |f|, in the component where that is largest. */
static double largest_magnitude(const chord_sample *self) {
    double largest = 0;
    for (int c = 0; c < self->run->ncomp; c++)
        largest = fmax(largest, self->magnitudes[c]);
    return largest;
}

static singint_status examine(chord_sample *self, traits *traits) {
    bool is_rough;
    singint_status status = cross_box(self, &is_rough);
    const double size = run_times_volume(self->run, largest_magnitude(self));
    if (size > 0)
        traits->rtol = fmax(traits->rtol, self->run->options.atol / size);
    if (status != SINGINT_SUCCESS || is_rough || largest_magnitude(self) == 0)
        return status;
    double length = 1;
    for (int sweep = 0; sweep < (is_rough ? SPIKE_SWEEPS : SURE_SWEEPS); sweep++) {
        if ((status = sweep_axes(self, length, &is_rough)) != SINGINT_SUCCESS)
            return status;
        traits->has_spike |= is_rough;
        length *= (SPIKE_ORDER + 1.0) / CHORD_NODES;
    }
    run_to_box(self->run, self->spot, traits->spike);
    traits->suits_rule = !MECHANISM(concentrated, traits->has_spike || is_concentrated(self));
    return SINGINT_SUCCESS;
}

singint_status smoothness_measure(run *run, traits *traits) {
    chord_sample self = {.run = run, .test = CHORD_TEST};
    self.test.noise *= box_grain(run);
    if (!(self.magnitudes = calloc(2 * (size_t)run->ncomp, sizeof(double))))
        return SINGINT_NO_MEMORY;
    self.heights = self.magnitudes + run->ncomp;
    for (int k = 0; k < run->ndim; k++)
        self.spot[k] = 0.5;
    const singint_status status = examine(&self, traits);
    free(self.magnitudes);
    free(self.batch.memory.data);
    return status;
}
