#include "methods/cells/blowup.h"

#include <float.h>
#include <math.h>

#include "base/random.h"
#include "methods/cells/total.h"
#include "numerics/divergence.h"

enum {
    LINE_POINTS = 32,
    MOST_SWEEPS = 80,
    IDLE_SWEEPS = 6, /* without growth, after which a summit is flat */
    SURVEY_POINTS = 256,
    CODIMENSION_POINTS = 4096, /* Hill's estimate from a sixteenth of these is good to 6 % */
    TYPICAL_EVALS_PER_AXIS = 3000,
    BLOWUP_STREAM = 0x626c6f77
};
static const double ZOOM = 4;          /* per sweep */
static const double GROWTH = 1.02;     /* less is no growth */
static const double FINEST = 0x1p-100; /* of the box: growth this far down is taken to go on */
static const double SHORTEST_FIRST_STEP = 0x1p-26; /* leaves room to zoom in */
/* Growth that ends this close to the spacing of the numbers was ended by rounding. */
static const double ROUNDING_REACH = 256 * DBL_EPSILON;
/* The power comes from two cubes: one well above the summit's uncertainty, and one larger. */
static const double INNER_RADIUS = 256, RADIUS_RATIO = 64, LARGEST_RADIUS = 0.25;
/* A line passes this far from the summit, and is searched this far, as shares of the box. */
static const double LINE_OFFSET = 0x1p-11, LINE_REACH = 0x1p-6;
/* Powers are good to 0.01. One up to 1/2 leaves the variance finite, and one of 0 is no
 * singularity, so the two thresholds stand just beyond those. */
static const double POWER_PRECISION = 0.01, HARMLESS_POWER = 0.52, NO_POWER = 0.1;
/* A peak that flattens out in the end has an integral, however steep its flanks. */
static const double STEEPEST_BOUNDED = 0.9;
/* Hill's estimate rests on the largest of the values, one in so many. */
enum { HILL_RARITY = 16 };
/* The reserve holds RESERVED_LOOKS typical looks, but at most one part in RESERVED_PARTS of the
 * budget. The next look is due once the run has doubled, and spent LOOKS_APART times a look's cost
 * more. */
enum { RESERVED_LOOKS = 2, RESERVED_PARTS = 4, LOOKS_APART = 8 };

typedef struct climber {
    run *run;
    const sequence *sequence;
    cell_batch *batch;
    int component;
    int first_axis, end_axis; /* those along which it moves */
    double point[SINGINT_MAX_DIMENSIONS];
    double step;         /* half the length of a line, as a share of the box */
    double base, height; /* the height is the distance of the value from the base */
    double scale;        /* the step at which it last grew */
    bool unbounded;
} climber;

static double box_width(const run *run, int axis) {
    return run->upper[axis] - run->lower[axis];
}

static int descending(const void *a, const void *b) {
    const double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

/* Evaluates a line, and returns the heights there. */
static singint_status find_heights(climber *self, double **heights) {
    const cell_batch *batch = self->batch;
    const singint_status status = run_evaluate_raw(self->run, batch->size, batch->x, batch->values);
    double *values = *heights = batch->values + self->component * batch->size;
    if (status != SINGINT_SUCCESS)
        return status;
    for (int64_t i = 0; i < batch->size; i++) {
        self->unbounded |= !isfinite(values[i]);
        values[i] = isfinite(values[i]) ? fabs(values[i] - self->base) : 0;
    }
    return SINGINT_SUCCESS;
}

/* Moves to the highest point of a line, and notes if the climb goes on beyond the line's end. */
static singint_status search_line(climber *self, int axis, bool *goes_on) {
    const run *run = self->run;
    if (!cell_batch_resize(self->batch, run, LINE_POINTS))
        return SINGINT_NO_MEMORY;
    double *x = self->batch->x, *line = x + axis * LINE_POINTS, *heights;
    for (int i = 0; i < run->ndim * LINE_POINTS; i++)
        x[i] = self->point[i / LINE_POINTS];
    const double reach = self->step * box_width(run, axis);
    const double lower = fmax(self->point[axis] - reach, run->lower[axis]);
    const double upper = fmin(self->point[axis] + reach, run->upper[axis]);
    for (int i = 0; i < LINE_POINTS; i++)
        line[i] = lower + (upper - lower) * ((i + 0.5) / LINE_POINTS);
    const singint_status status = find_heights(self, &heights);
    if (status != SINGINT_SUCCESS)
        return status;
    int best = 0;
    for (int i = 1; i < LINE_POINTS; i++)
        best = heights[i] > heights[best] ? i : best;
    const bool at_open_end = (best == 0 && lower > run->lower[axis]) ||
                             (best == LINE_POINTS - 1 && upper < run->upper[axis]);
    *goes_on |= at_open_end && heights[best] > GROWTH * self->height;
    if (heights[best] > self->height) {
        self->height = heights[best];
        self->point[axis] = line[best];
    }
    return SINGINT_SUCCESS;
}

/* The spacing below which rounding may blur the integrand, as a share of the box. */
static double blur(const climber *self) {
    double largest = FINEST;
    for (int k = self->first_axis; k < self->end_axis; k++)
        largest = fmax(largest, ROUNDING_REACH * fabs(self->point[k]) / box_width(self->run, k));
    return largest;
}

/* The values in a cube around the summit, largest first. Every cube gets the same pattern. */
static singint_status survey(climber *self, double radius, int count, double **values) {
    run *run = self->run;
    cell_batch *batch = self->batch;
    double corners[2 * SINGINT_MAX_DIMENSIONS];
    for (int k = 0; k < run->ndim; k++) {
        const bool moves = k >= self->first_axis && k < self->end_axis;
        const double reach = moves ? radius * box_width(run, k) : 0;
        corners[k] = fmax(self->point[k] - reach, run->lower[k]);
        corners[run->ndim + k] = fmin(self->point[k] + reach, run->upper[k]);
    }
    if (!cell_batch_resize(batch, run, count))
        return SINGINT_NO_MEMORY;
    const uint64_t key = random_start(run->options.seed, BLOWUP_STREAM).state;
    cell_sample(self->sequence, key, corners, count, batch, 0);
    const singint_status status = run_evaluate(run, count, batch->x, batch->values);
    *values = batch->values + self->component * batch->size;
    if (status == SINGINT_SUCCESS)
        qsort(*values, (size_t)count, sizeof **values, descending);
    return status;
}

static singint_status climb(climber *self) {
    double *around;
    singint_status status = survey(self, self->step, LINE_POINTS, &around);
    if (status != SINGINT_SUCCESS)
        return status;
    self->base = around[LINE_POINTS / 2];
    self->height = 0;
    self->scale = 1;
    self->unbounded = false;
    for (int sweep = 0, idle = 0; sweep < MOST_SWEEPS && idle < IDLE_SWEEPS; sweep++) {
        const double before = self->height;
        bool goes_on = false;
        for (int k = self->first_axis; status == SINGINT_SUCCESS && k < self->end_axis; k++)
            status = search_line(self, k, &goes_on);
        idle = self->height > GROWTH * before ? 0 : idle + 1;
        if (!idle)
            self->scale = self->step;
        if (status != SINGINT_SUCCESS || self->scale <= blur(self))
            break;
        self->step = goes_on ? fmin(2 * self->step, 1) : self->step / ZOOM;
    }
    self->unbounded |= self->scale <= blur(self);
    return status;
}

/* Climbs, and finds the p of distance^-p around the summit: zero for a wide peak, a step or a
 * logarithm. Only the spread of the values counts, so a background drops out. */
static singint_status find_power(climber *self, double *power) {
    singint_status status = climb(self);
    const double radius = INNER_RADIUS * self->scale;
    *power = 0;
    if (status != SINGINT_SUCCESS || radius * RADIUS_RATIO > LARGEST_RADIUS)
        return status;
    double spreads[2], *values;
    for (int i = 0; i < 2; i++) {
        status = survey(self, i ? radius * RADIUS_RATIO : radius, SURVEY_POINTS, &values);
        if (status != SINGINT_SUCCESS)
            return status;
        spreads[i] = values[SURVEY_POINTS / 8] / 2 - values[SURVEY_POINTS * 7 / 8] / 2;
    }
    if (spreads[0] > 0 && spreads[1] > 0)
        *power = (log(spreads[0]) - log(spreads[1])) / log(RADIUS_RATIO);
    return SINGINT_SUCCESS;
}

static double exponent_of(const climber *self, double power, double codimension) {
    return self->unbounded ? power / codimension : fmin(power / codimension, STEEPEST_BOUNDED);
}

/* Lines that pass the summit by meet a singular surface, but neither a point nor the place where
 * two surfaces cross. Finds the largest exponent on them. */
static singint_status cross_surfaces(const climber *summit, double *exponent) {
    const run *run = summit->run;
    random_stream random = random_start(run->options.seed, BLOWUP_STREAM);
    singint_status status = SINGINT_SUCCESS;
    *exponent = 0;
    for (int axis = 0; status == SINGINT_SUCCESS && axis < run->ndim; axis++) {
        climber line = *summit;
        line.first_axis = axis;
        line.end_axis = axis + 1;
        line.step = LINE_REACH;
        for (int k = 0; k < run->ndim; k++) {
            const double offset = LINE_OFFSET * (1 + random_uniform(&random)) * box_width(run, k);
            line.point[k] += line.point[k] + offset < run->upper[k] ? offset : -offset;
        }
        double power;
        status = find_power(&line, &power);
        *exponent = fmax(*exponent, exponent_of(&line, power, 1));
    }
    return status;
}

/* For a set that is no surface: the whole number that makes Hill's estimate agree with the power.
 */
static singint_status find_codimension(climber *self, double power, double *codimension) {
    const int rank = CODIMENSION_POINTS / HILL_RARITY;
    double *heights, hill = 0;
    const singint_status status =
        survey(self, INNER_RADIUS * RADIUS_RATIO * self->scale, CODIMENSION_POINTS, &heights);
    if (status != SINGINT_SUCCESS)
        return status;
    for (int i = 0; i < CODIMENSION_POINTS; i++)
        heights[i] = fabs(heights[i]);
    qsort(heights, CODIMENSION_POINTS, sizeof *heights, descending);
    if (heights[rank] == 0)
        return SINGINT_SUCCESS;
    for (int i = 0; i < rank; i++)
        hill += (log(heights[i]) - log(heights[rank])) / rank;
    *codimension = fmin(fmax(round(power / hill), 2), self->run->ndim);
    return SINGINT_SUCCESS;
}

static singint_status find_exponent(climber *self, double *exponent) {
    const int ndim = self->run->ndim;
    double power, codimension = ndim;
    singint_status status = find_power(self, &power);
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
    climber self = {.run = run,
                    .sequence = sequence,
                    .batch = &blowup->batch,
                    .component = component,
                    .end_axis = ndim,
                    .step = 1};
    for (int k = 0; k < ndim; k++) {
        self.point[k] = start->numbers[2 * ndim + k];
        const double side = (start->numbers[ndim + k] - start->numbers[k]) / box_width(run, k);
        self.step = fmin(self.step, fmax(2 * side, SHORTEST_FIRST_STEP));
    }
    double exponent;
    const singint_status status = find_exponent(&self, &exponent);
    if (status != SINGINT_SUCCESS)
        return status;
    blowup->nfev = run->nfev;
    memcpy(blowup->summit, self.point, sizeof self.point);
    if (divergence_verdict(exponent, POWER_PRECISION) == DIVERGES)
        return run_fail(run, SINGINT_DIVERGENT, NULL, self.point);
    if (exponent > 0 && self.unbounded)
        run_note_singular(run, self.point);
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
    const int components = run->ncomp < TOTAL_LEADERS ? run->ncomp : TOTAL_LEADERS;
    return TYPICAL_EVALS_PER_AXIS * run->ndim * components;
}

int64_t blowup_reserve(const run *run) {
    const int64_t ample = RESERVED_LOOKS * typical_evals(run),
                  most = run->options.max_evals / RESERVED_PARTS;
    return ample < most ? ample : most;
}

bool blowup_is_due(const blowup *blowup, const run *run) {
    return run->nfev >= 2 * blowup->nfev + LOOKS_APART * typical_evals(run);
}

/* Under a power law, the mass beyond the largest value is this multiple of that value's share. */
double blowup_widening(const blowup *blowup) {
    return fmax(1, blowup->exponent / (1 - blowup->exponent));
}
