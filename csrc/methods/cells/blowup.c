#include "methods/cells/blowup.h"

#include <float.h>
#include <math.h>

#include "base/random.h"
#include "methods/cells/total.h"
#include "numerics/divergence.h"
#include "sampling/tally.h"
#include "search/climb.h"
#include "search/exponent.h"

enum {
    BLOWUP_SWEEPS = 80,
    IDLE_SWEEPS = 6, /* without a gain, after which a top is flat */
    CUBE_POINTS = 256,
    CODIMENSION_POINTS = 4096, /* Hill's estimate from a sixteenth of these is good to 6 % */
    TYPICAL_EVALS_PER_AXIS = 3000,
    BLOWUP_STREAM = 0x626c6f77
};
/* A lone climb needs wide lines to make batches of. A smooth factor gains less than 2 % on them. */
static const climb_rule BLOWUP_CLIMB = {
    .trials = 32, .least_gain = 1.02, .growth = 2, .shrinkage = 0.25, .shares_step = true};
static const double FINEST_SCALE =
    0x1p-100; /* of the box: growth this far down is taken to go on */
static const double SHORTEST_FIRST_STEP = 0x1p-26; /* leaves room to zoom in */
/* Growth that ends this close to the spacing of the numbers was ended by rounding. */
static const double ROUNDING_REACH = 256 * DBL_EPSILON;
/* The power comes from two cubes: one well above the top's uncertainty, and one larger. */
static const double INNER_RADIUS = 256, RADIUS_RATIO = 64, LARGEST_RADIUS = 0.25;
/* A line passes this far from the top, and is searched this far, as shares of the box. */
static const double PASSING_OFFSET = 0x1p-11, PASSING_STEP = 0x1p-6;
/* Powers are good to 0.01. One up to 1/2 leaves the variance finite, and one of 0 is no
 * singularity, so the two thresholds stand just beyond those. */
static const double CUBE_POWER_PRECISION = 0.01, HARMLESS_POWER = 0.52, NO_POWER = 0.1;
/* A peak that flattens out in the end has an integral, however steep its flanks. */
static const double STEEPEST_BOUNDED = 0.9;
/* The reserve holds RESERVED_LOOKS typical looks, but at most one part in RESERVE_PARTS of the
 * budget. The next look is due once the run has doubled, and spent LOOKS_APART times a look's cost
 * more. */
enum { RESERVED_LOOKS = 2, RESERVE_PARTS = 4, LOOKS_APART = 8 };

/* One climb, and the samples around its top. */
typedef struct ascent {
    run *run;
    const sequence *sequence;
    point_batch *batch;
    int component;
    climb climb;
    double base; /* a score is the distance of the value from this */
    bool unbounded;
} ascent;

static double box_width(const run *run, int axis) {
    return run->upper[axis] - run->lower[axis];
}

static int descending(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

static singint_status score_heights(void *data, int count, scored_point *points) {
    ascent *self = data;
    point_batch *batch = self->batch;
    if (!batch_resize(batch, self->run, count))
        return SINGINT_NO_MEMORY;
    for (int i = 0; i < self->run->ndim * count; i++)
        batch->x[i] = points[i % count].at[i / count];
    const singint_status status = run_evaluate_raw(self->run, count, batch->x, batch->values);
    const double *values = batch_values(batch, self->component);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        self->unbounded |= !isfinite(values[i]);
        points[i].score = isfinite(values[i]) ? fabs(values[i] - self->base) : 0;
    }
    return status;
}

static bool moves_along(const ascent *self, int axis) {
    return self->climb.steps[axis] != 0;
}

/* The spacing below which rounding may blur the integrand, as a share of the box. */
static double blur(const ascent *self) {
    double largest = FINEST_SCALE;
    for (int k = 0; k < self->run->ndim; k++)
        if (moves_along(self, k))
            largest = fmax(largest,
                           ROUNDING_REACH * fabs(self->climb.top.at[k]) / box_width(self->run, k));
    return largest;
}

/* The values in a cube around the top, largest first. Every cube gets the same pattern. */
static singint_status sample_cube(ascent *self, double radius, int count, double **values) {
    run *run = self->run;
    point_batch *batch = self->batch;
    double corners[2 * SINGINT_MAX_DIMENSIONS];
    for (int k = 0; k < run->ndim; k++) {
        const double reach = moves_along(self, k) ? radius * box_width(run, k) : 0;
        corners[k] = fmax(self->climb.top.at[k] - reach, run->lower[k]);
        corners[run->ndim + k] = fmin(self->climb.top.at[k] + reach, run->upper[k]);
    }
    if (!batch_resize(batch, run, count))
        return SINGINT_NO_MEMORY;
    const uint64_t key = random_start(run->options.seed, BLOWUP_STREAM).state;
    cell_sample(self->sequence, key, corners, count, batch, 0);
    const singint_status status = run_evaluate(run, count, batch->x, batch->values);
    *values = batch_values(batch, self->component);
    if (status == SINGINT_SUCCESS)
        qsort(*values, (size_t)count, sizeof **values, descending);
    return status;
}

static singint_status ascend(ascent *self, double first_step) {
    const run *run = self->run;
    const objective heights =
        objective_in_box(score_heights, self, run->ndim, run->lower, run->upper);
    climb *climb = &self->climb;
    double *around;
    singint_status status = sample_cube(self, first_step, BLOWUP_CLIMB.trials, &around);
    if (status != SINGINT_SUCCESS)
        return status;
    self->base = around[BLOWUP_CLIMB.trials / 2];
    self->unbounded = false;
    climb->top.score = 0;
    for (int sweep = 0; status == SINGINT_SUCCESS && sweep < BLOWUP_SWEEPS; sweep++) {
        status = climb_sweep(&heights, &BLOWUP_CLIMB, climb, 1);
        if (climb->idle_sweeps == IDLE_SWEEPS || climb->scale <= blur(self))
            break;
    }
    self->unbounded |= climb->scale <= blur(self);
    return status;
}

/* Climbs, and finds the p of distance^-p around the top: zero for a wide peak, a step or a
 * logarithm. Only the spread of the values counts, so a background drops out. */
static singint_status find_power(ascent *self, double first_step, double *power) {
    singint_status status = ascend(self, first_step);
    const double inner = INNER_RADIUS * self->climb.scale, radii[] = {inner * RADIUS_RATIO, inner};
    *power = 0;
    if (status != SINGINT_SUCCESS || radii[0] > LARGEST_RADIUS)
        return status;
    double spreads[2], *values;
    for (int i = 0; i < 2; i++) {
        if ((status = sample_cube(self, radii[i], CUBE_POINTS, &values)) != SINGINT_SUCCESS)
            return status;
        spreads[i] = values[CUBE_POINTS / 8] / 2 - values[CUBE_POINTS * 7 / 8] / 2;
    }
    if (spreads[0] > 0 && spreads[1] > 0)
        *power = -ladder_exponent(2, radii, spreads).exponent;
    return SINGINT_SUCCESS;
}

static double exponent_of(const ascent *self, double power, double codimension) {
    return self->unbounded ? power / codimension : fmin(power / codimension, STEEPEST_BOUNDED);
}

/* Lines that pass the top by meet a singular surface, but neither a point nor the place where
 * two surfaces cross. Finds the largest exponent on them. */
static singint_status cross_surfaces(const ascent *self, double *exponent) {
    const run *run = self->run;
    random_stream random = random_start(run->options.seed, BLOWUP_STREAM);
    singint_status status = SINGINT_SUCCESS;
    *exponent = 0;
    for (int axis = 0; status == SINGINT_SUCCESS && axis < run->ndim; axis++) {
        ascent line = *self;
        line.climb = climb_from(&self->climb.top, 0);
        line.climb.steps[axis] = PASSING_STEP;
        double *point = line.climb.top.at;
        for (int k = 0; k < run->ndim; k++) {
            const double offset =
                PASSING_OFFSET * (1 + random_uniform(&random)) * box_width(run, k);
            point[k] += point[k] + offset < run->upper[k] ? offset : -offset;
        }
        double power;
        status = find_power(&line, PASSING_STEP, &power);
        *exponent = fmax(*exponent, exponent_of(&line, power, 1));
    }
    return status;
}

/* Off a surface: the whole number that makes Hill's estimate agree with the power. */
static singint_status find_codimension(ascent *self, double power, double *codimension) {
    const int rank = CODIMENSION_POINTS / TAIL_RARITY;
    double *heights;
    const singint_status status = sample_cube(self, INNER_RADIUS * RADIUS_RATIO * self->climb.scale,
                                              CODIMENSION_POINTS, &heights);
    if (status != SINGINT_SUCCESS)
        return status;
    for (int i = 0; i < CODIMENSION_POINTS; i++)
        heights[i] = fabs(heights[i]);
    qsort(heights, CODIMENSION_POINTS, sizeof *heights, descending);
    if (heights[rank] == 0)
        return SINGINT_SUCCESS;
    const double hill = hill_exponent(heights, rank, 0);
    *codimension = fmin(fmax(round(power / hill), 2), self->run->ndim);
    return SINGINT_SUCCESS;
}

static singint_status find_exponent(ascent *self, double *exponent) {
    const int ndim = self->run->ndim;
    double power, codimension = ndim;
    singint_status status = find_power(self, self->climb.steps[0], &power);
    *exponent = 0;
    if (status != SINGINT_SUCCESS || power < HARMLESS_POWER)
        return status;
    if (ndim > 1)
        status = cross_surfaces(self, exponent);
    if (status == SINGINT_SUCCESS && ndim > 2 && *exponent < NO_POWER)
        status = find_codimension(self, power, &codimension);
    *exponent = fmax(*exponent, exponent_of(self, power, codimension));
    return status;
}

static singint_status examine_from(blowup *blowup, run *run, const sequence *sequence,
                                   int component, const cell *start) {
    const int ndim = run->ndim;
    scored_point peak = {0};
    double step = 1;
    for (int k = 0; k < ndim; k++) {
        peak.at[k] = start->numbers[2 * ndim + k];
        step = fmin(step, fmax(2 * cell_share_of_axis(run, start, k), SHORTEST_FIRST_STEP));
    }
    ascent self = {run, sequence, &blowup->batch, component, climb_from(&peak, step), 0, false};
    const double *top = self.climb.top.at;
    double exponent;
    const singint_status status = find_exponent(&self, &exponent);
    if (status != SINGINT_SUCCESS)
        return status;
    blowup->nfev = run->nfev;
    memcpy(blowup->top, top, sizeof blowup->top);
    if (divergence_verdict(exponent, CUBE_POWER_PRECISION) == DIVERGES)
        return run_fail(run, SINGINT_DIVERGENT, NULL, top);
    if (exponent > 0 && self.unbounded)
        run_note_singular(run, top);
    blowup->exponent = fmax(blowup->exponent, exponent);
    return SINGINT_SUCCESS;
}

singint_status blowup_examine(blowup *blowup, run *run, const sequence *sequence, int component,
                              const cell *worst, const cell *deepest) {
    singint_status status = examine_from(blowup, run, sequence, component, worst);
    if (status == SINGINT_SUCCESS && deepest && deepest->key != worst->key)
        status = examine_from(blowup, run, sequence, component, deepest);
    return status;
}

static int64_t typical_evals(const run *run) {
    const int components = run->ncomp < EXAMINED_COMPONENTS ? run->ncomp : EXAMINED_COMPONENTS;
    return TYPICAL_EVALS_PER_AXIS * run->ndim * components;
}

int64_t blowup_reserve(const run *run) {
    const int64_t ample = RESERVED_LOOKS * typical_evals(run),
                  most = run->options.max_evals / RESERVE_PARTS;
    return ample < most ? ample : most;
}

bool blowup_is_due(const blowup *blowup, const run *run) {
    return run->nfev >= 2 * blowup->nfev + LOOKS_APART * typical_evals(run);
}

/* Under a power law, the mass beyond the largest value is this multiple of that value's share. */
double blowup_widening(const blowup *blowup) {
    return fmax(1, blowup->exponent / (1 - blowup->exponent));
}
