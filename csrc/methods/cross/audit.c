#include "methods/cross/audit.h"

#include "methods/cross/places.h"
#include "numerics/numbers.h"
#include "sampling/staged.h"

static const uint64_t AUDIT_STREAM = 0x6175646974;
/* For each axis, of the integral of |f|: the interpolant's values and its integral round apart. */
static const double AXIS_ROUNDING = 8 * DBL_EPSILON;
/* Within rounding of a singularity, the residual may be this many times what it is just outside. */
static const double BLIND_MARGIN = 4;
/* An audit looks at one corner of the box, while any are left, and at one end of a panel, for so
 * many of its points. */
enum { POINTS_PER_CORNER = 8, POINTS_PER_SEAM = 32 };

singint_status residual_audit_init(residual_audit *self, train *train) {
    const run *run = train->tensor->run;
    const size_t capacity = (size_t)train->tensor->capacity, ncomp = (size_t)run->ncomp;
    memset(self, 0, sizeof *self);
    self->train = train;
    self->key = random_start(run->options.seed, AUDIT_STREAM).state;
    self->tally = tally_create(run->ncomp, STAGED_REPLICATES, STAGED_TAIL_DEPTH);
    self->components = malloc(ncomp * sizeof *self->components);
    self->points = calloc(capacity, sizeof *self->points);
    self->u = malloc(capacity * ((size_t)run->ndim + 1 + ncomp) * sizeof *self->u);
    if (!self->tally || !self->components || !self->points || !self->u)
        return SINGINT_NO_MEMORY;
    self->weights = self->u + capacity * (size_t)run->ndim;
    self->residuals = self->weights + capacity;
    return sequence_init(&self->sequence, run->ndim);
}

void residual_audit_free(residual_audit *self) {
    interpolant_free(&self->interpolant);
    density_free(&self->density);
    tally_destroy(self->tally);
    free(self->components);
    free(self->points);
    free(self->u);
}

int64_t audit_points(const residual_audit *self) {
    return self->count * STAGED_REPLICATES;
}

singint_status audit_find_residuals(residual_audit *self, int count) {
    tensor *tensor = self->train->tensor;
    const singint_status status = tensor_sample(tensor, count, self->points);
    if (status != SINGINT_SUCCESS)
        return status;
    interpolant_evaluate(&self->interpolant, count, self->points, self->residuals);
    for (int64_t i = 0; i < (int64_t)count * tensor->run->ncomp; i++)
        self->residuals[i] =
            (isfinite(tensor->values[i]) ? tensor->values[i] : 0) - self->residuals[i];
    return SINGINT_SUCCESS;
}

/* The component that is furthest off at a point of the batch, for its tolerance. */
static int worst_component(const residual_audit *self, int count, int point) {
    const double *weights = self->train->component_weights, *residuals = self->residuals + point;
    int64_t worst = 0;
    for (int64_t c = 1; c < self->train->tensor->run->ncomp; c++)
        if (fabs(residuals[c * count]) * weights[c] >
            fabs(residuals[worst * count]) * weights[worst])
            worst = c;
    return (int)worst;
}

/* Divides the residuals by the density, and keeps the worst points. */
static singint_status weigh_residuals(residual_audit *self, int count) {
    const train *train = self->train;
    const singint_status status = audit_find_residuals(self, count);
    for (int i = 0; status == SINGINT_SUCCESS && i < count; i++) {
        const double density = density_at(&self->density, &self->points[i]);
        const double weight = self->weights[i] = density > 0 ? 1 / density : 0;
        for (int64_t c = 0; c < train->tensor->run->ncomp; c++) {
            double *residual = &self->residuals[c * count + i];
            *residual = weight > 0 ? *residual * weight : 0;
            self->has_overflowed |= !isfinite(*residual);
            *residual = isfinite(*residual) ? *residual : 0;
        }
        const int64_t worst = worst_component(self, count, i);
        const double score =
            fabs(self->residuals[worst * count + i]) * train->component_weights[worst];
        if (best_points_admit(&self->worst, score))
            best_points_replace(&self->worst, score, train->ndim, self->points[i].at, 1);
    }
    return status;
}

/* Looks at chosen places. They are no part of the sample, but any of its points could have as large
 * a residual, so the largest sets a floor for the error. */
static singint_status look_at(residual_audit *self, place_fn *place, int64_t first, int64_t end) {
    const tensor *tensor = self->train->tensor;
    for (; first < end; first += tensor->capacity) {
        const int count = (int)lesser((double)(end - first), tensor->capacity);
        for (int i = 0; i < count; i++)
            self->points[i] = place(self, first + i);
        const singint_status status = weigh_residuals(self, count);
        if (status != SINGINT_SUCCESS)
            return status;
        for (int64_t i = 0; i < (int64_t)count * tensor->run->ncomp; i++) {
            double *largest_placed = &self->components[i / count].largest_placed;
            *largest_placed = larger(*largest_placed, fabs(self->residuals[i]));
        }
    }
    return SINGINT_SUCCESS;
}

singint_status audit_restart(residual_audit *self) {
    self->key += STAGED_REPLICATES;
    self->count = 0;
    self->has_overflowed = false;
    tally_reset(self->tally);
    memset(&self->worst, 0, sizeof self->worst);
    memset(self->components, 0, (size_t)self->train->tensor->run->ncomp * sizeof *self->components);
    singint_status status = interpolant_build(&self->interpolant, self->train);
    if (status == SINGINT_SUCCESS)
        status =
            density_build(&self->density, &self->interpolant, self->witnesses, self->nwitnesses);
    if (status == SINGINT_SUCCESS)
        status = audit_sound_depths(self);
    return status == SINGINT_SUCCESS ? look_at(self, known_place, 0, count_known_places(self))
                                     : status;
}

/* Adds `each` points, from the index `first` on, to each of a range of replicates. */
static singint_status sample_batch(residual_audit *self, int replicate, int replicates,
                                   int64_t first, int each) {
    const tensor *tensor = self->train->tensor;
    const int count = each * replicates, ncomp = tensor->run->ncomp;
    for (int r = 0; r < replicates; r++)
        sequence_fill(&self->sequence, self->key + (uint64_t)(replicate + r), first, each, count,
                      self->u + r * each);
    double *is_moved = self->u;
    for (int i = 0; i < count; i++)
        is_moved[i] = density_draw(&self->density, self->u + i, count, &self->points[i]);
    const singint_status status = weigh_residuals(self, count);
    if (status != SINGINT_SUCCESS)
        return status;
    for (int64_t c = 0; c < ncomp; c++)
        for (int i = 0; i < count; i++) {
            const double value = tensor->values[c * count + i];
            if (is_moved[i] || !isfinite(value))
                self->components[c].blind += self->residuals[c * count + i];
            if (isfinite(value))
                self->components[c].magnitude += fabs(value) * self->weights[i];
        }
    for (int r = 0; r < replicates; r++)
        tally_add(self->tally, replicate + r, each, count, self->residuals + r * each);
    return SINGINT_SUCCESS;
}

static singint_status renew_witnesses(residual_audit *self) {
    const tensor *tensor = self->train->tensor;
    scored_point ranked[BEST_POINTS];
    const int all = (int)lesser(best_points_rank(&self->worst, ranked), WITNESSES);
    self->nwitnesses = 0;
    for (int first = 0; first < all; first += tensor->capacity) {
        const int count = all - first < tensor->capacity ? all - first : tensor->capacity;
        for (int i = 0; i < count; i++)
            memcpy(self->points[i].at, ranked[first + i].at, sizeof ranked->at);
        const singint_status status = audit_find_residuals(self, count);
        if (status != SINGINT_SUCCESS)
            return status;
        for (int i = 0; i < count; i++) {
            const int64_t component = worst_component(self, count, i);
            entry *witness = &self->witnesses[self->nwitnesses];
            *witness = self->points[i];
            witness->at[self->train->ndim] = (double)component;
            witness->value = tensor->values[component * count + i];
            self->nwitnesses += isfinite(witness->value) != 0;
        }
    }
    return SINGINT_SUCCESS;
}

static singint_status look_at_slivers(residual_audit *self, int64_t before, int64_t points) {
    const int64_t corners =
        (int64_t)lesser(1 << self->train->ndim, (double)(points / POINTS_PER_CORNER));
    const singint_status status = look_at(self, corner_place, before / POINTS_PER_CORNER, corners);
    return status == SINGINT_SUCCESS
               ? look_at(self, seam_place, before / POINTS_PER_SEAM, points / POINTS_PER_SEAM)
               : status;
}

singint_status audit_extend(residual_audit *self, int64_t points) {
    const int64_t before = audit_points(self);
    const int capacity = self->train->tensor->capacity;
    const int together = capacity < STAGED_REPLICATES ? capacity : STAGED_REPLICATES;
    singint_status status = SINGINT_SUCCESS;
    while (status == SINGINT_SUCCESS && self->count < points / STAGED_REPLICATES) {
        const int each =
            (int)lesser((double)(points / STAGED_REPLICATES - self->count), capacity / together);
        for (int r = 0; status == SINGINT_SUCCESS && r < STAGED_REPLICATES; r += together)
            status = sample_batch(self, r, together, self->count, each);
        self->count += each;
    }
    if (status == SINGINT_SUCCESS && !train_is_empty(self->train))
        status = look_at_slivers(self, before, audit_points(self));
    return status == SINGINT_SUCCESS ? renew_witnesses(self) : status;
}

audit_estimate audit_read(const residual_audit *self, int component) {
    const run *run = self->train->tensor->run;
    const component_audit *own = &self->components[component];
    const tally_estimate sample = tally_read(self->tally, component);
    const double points = (double)audit_points(self), magnitude = own->magnitude / points;
    const double mean = self->interpolant.means[component] + sample.mean;
    const double rounding = AXIS_ROUNDING * run->ndim * larger(magnitude, fabs(mean));
    const double floor = rounding + BLIND_MARGIN * fabs(own->blind) / points + own->missed;
    const double error = larger(sample.error, own->largest_placed / points) + floor;
    return (audit_estimate){
        .integral = run_times_volume(run, isfinite(mean) ? mean : sample.mean),
        .error = self->has_overflowed || !isfinite(mean) ? INFINITY : run_times_volume(run, error),
        .floor = run_times_volume(run, floor),
        .rounding = run_times_volume(run, rounding),
        .magnitude = run_times_volume(run, magnitude),
        .is_resolved = sample.resolved,
    };
}
