/* Randomised quasi-Monte Carlo with adaptive importance sampling. The main sample starts uniform.
 * Whenever it is far from the tolerance:
 * 1. Climb from its most outlying values, to see what causes them (search/).
 * 2. Build changes of variable that crowd points there (maps/), and compare them on trial samples.
 * 3. If one wins, start the main sample again through it.
 * The result comes only from points drawn after the map was fixed, so adapting cannot bias it.
 *
 * The words of this folder:
 * - score: one number for all components of a value, each weighted by its tolerance.
 * - features: what the searches of step 1 have found.
 * - mode: the top of a finite peak. A ridge is a finite peak that extends along a surface.
 * - flat: a point, line, plane or other affine subspace.
 * - wall: a singular plane across one axis, such as a face of the cube.
 * - focus: a map that crowds points around one singular flat, surface, ridge or jump.
 * - grid: a Vegas map. Several share the points as the channels of a mixture.
 * - histogram: the masses that a trial sample puts in the bins of a grid, to refine that.
 * - grain: the spacing of binary64 numbers, as a share of the box. */
#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "methods/methods.h"
#include "methods/qmc/maps/faces.h"
#include "methods/qmc/maps/mixture.h"
#include "methods/qmc/search/features.h"
#include "sampling/staged.h"

static const int64_t SMALLEST_TRIAL = 8192;
/* The main sample is this many trials large, and grows this much before the next adaptation. */
static const int64_t TRIALS_PER_SAMPLE = 8, REVIEW_GROWTH = 16;
/* Nearer to the tolerance than this factor, to go on is cheaper than to start again. */
static const double WORTHWHILE_SHORTFALL = 4;
/* A map wins if it leaves less than this share of the error. A focus may even seem to lose,
 * since it converges faster; a grid converges more slowly, as it is rough with noise. */
static const double FOCUS_GAIN = 2, GRID_GAIN = 0.8;
/* Grids in a row that may fail to win: more while no map gives an error that holds. */
static const int GRID_PATIENCE = 2, MOST_GRIDS = 24;
/* A mode this many times the mean is a peak that needs a grid of its own. */
static const double TOWERING = 100;
static const double INFINITE_VARIANCE = 0.5; /* from this exponent of a tail on */
/* Each search sees only the strongest singularities that the map has not yet tamed. */
static const int MOST_SEARCHES = 2 * SINGINT_MAX_DIMENSIONS;

/* The error falls as this power of the points: between a random sample's and a smooth integrand's.
 */
static const double ERROR_RATE = 0.65;

typedef struct map {
    mixture grids; /* applied first */
    walls walls[SINGINT_MAX_DIMENSIONS];
    focus focus; /* applied last */
} map;

typedef struct trial_result {
    double error;
    double magnitude; /* the mean weighted score */
    double exponent;  /* of the heaviest tail */
    bool resolved;
} trial_result;

typedef struct qmc {
    run *run;
    staged_sample main, trial;
    uint64_t samples; /* started so far */
    map chosen, candidate;
    weighted_norm norm;
    peak_search search;
    best_points outliers; /* of the latest sample, by weighted deviation */
    mixture_histogram histogram;
    features features;
    double *unwarped, *scores; /* of one batch */
    int64_t next_review;       /* the size of the main sample at which it may adapt */
    bool has_adapted;
} qmc;

static void apply_map(const map *map, int64_t count, double *u, double *weights) {
    mixture_warp(&map->grids, count, u, weights);
    focus_warp(&map->focus, map->walls, count, u, weights);
}

static void warp_main(void *data, int64_t count, double *u, double *weights) {
    apply_map(&((const qmc *)data)->chosen, count, u, weights);
}

static singint_status note_outliers(void *data, int64_t count, const double *u,
                                    const double *weights, double *values) {
    qmc *self = data;
    if (!self->norm.has_baseline)
        norm_set_baseline(&self->norm, count, values);
    norm_scores(&self->norm, FROM_BASELINE, count, values, self->scores);
    for (int64_t i = 0; i < count; i++)
        if (best_points_admit(&self->outliers, self->scores[i] * weights[i]))
            best_points_replace(&self->outliers, self->scores[i] * weights[i], self->run->ndim,
                                u + i, count);
    return SINGINT_SUCCESS;
}

static void warp_trial(void *data, int64_t count, double *u, double *weights) {
    qmc *self = data;
    memcpy(self->unwarped, u, (size_t)(count * self->run->ndim) * sizeof *u);
    apply_map(&self->candidate, count, u, weights);
}

static singint_status learn_from_trial(void *data, int64_t count, const double *u,
                                       const double *weights, double *values) {
    qmc *self = data;
    norm_scores(&self->norm, FROM_ZERO, count, values, self->scores);
    for (int64_t i = 0; i < count; i++)
        self->scores[i] *= weights[i];
    mixture_learn(&self->candidate.grids, &self->histogram, count, self->unwarped, self->scores);
    return note_outliers(self, count, u, weights, values);
}

/* A focus on a ridge takes care of the modes along it. */
static double weighted_height(const qmc *self, const map *map, const mode *mode) {
    if (map->focus.shape != FOCUS_NONE && mode->top.score <= self->features.ridge)
        return 0;
    return mode->top.score / mixture_density(&map->grids, mode->top.at);
}

/* Adds to a sample's error what the climbs have seen and its points may not: the modes, as
 * weighted by the map, and the mass within rounding of a singularity. The features do not say which
 * component they concern, so all get them but those that are all zeros. */
static void impose_features(const qmc *self, const map *map, staged_sample *sample) {
    double height = 0;
    for (int s = 0; s < self->features.nmodes; s++)
        height = fmax(height, weighted_height(self, map, &self->features.modes[s]));
    for (int c = 0; c < self->run->ncomp; c++) {
        if (self->main.integral[c] == 0 && self->main.error[c] == 0 && !self->main.blank)
            continue;
        const double scale = self->norm.scale[c];
        const double hidden = run_times_volume(self->run, self->features.hidden / scale);
        sample->known_extreme[c] = run_times_volume(self->run, height / scale);
        sample->floor[c] = fmax(sample->floor[c], hidden);
    }
}

static singint_status try_candidate(qmc *self, int64_t points, trial_result *result) {
    staged_sample *trial = &self->trial;
    memset(&self->histogram, 0, sizeof self->histogram);
    memset(&self->outliers, 0, sizeof self->outliers);
    staged_start(trial, self->samples++);
    impose_features(self, &self->candidate, trial);
    const singint_status status = staged_extend(trial, points);
    *result = (trial_result){.resolved = trial->resolved && !trial->blank};
    for (int c = 0; c < self->run->ncomp; c++) {
        const double scale = self->norm.scale[c];
        const double magnitude = sampler_read(&trial->sampler, c).magnitude;
        result->error = fmax(result->error, scale * trial->error[c]);
        result->magnitude =
            fmax(result->magnitude, scale * tally_read(trial->sampler.tally, c).magnitude);
        result->exponent = fmax(result->exponent, tally_read(trial->sampler.tally, c).exponent);
        result->resolved &= trial->known_extreme[c] <= magnitude * (double)points;
    }
    return status;
}

/* A grid follows the bulk of the integrand, and can leave a singularity with too few points. Its
 * small error is then luck, which the heavier tail betrays. */
static bool beats(trial_result challenger, trial_result holder, bool is_grid) {
    if (challenger.resolved != holder.resolved)
        return challenger.resolved;
    if (is_grid && challenger.exponent > fmax(holder.exponent, INFINITE_VARIANCE))
        return false;
    return challenger.error < (is_grid ? GRID_GAIN : FOCUS_GAIN) * holder.error;
}

/* One adaptation in progress. */
typedef struct adaptation {
    int64_t points, last_eval;
    trial_result best;
    bool has_winner;
} adaptation;

static singint_status challenge(qmc *self, adaptation *adaptation, bool is_grid, bool *wins) {
    trial_result result;
    const singint_status status = try_candidate(self, adaptation->points, &result);
    *wins = status == SINGINT_SUCCESS && beats(result, adaptation->best, is_grid);
    if (*wins) {
        self->chosen = self->candidate;
        adaptation->best = result;
        adaptation->has_winner = true;
    }
    return status;
}

static bool has_room(const qmc *self, const adaptation *adaptation, int trials) {
    return self->run->nfev + trials * adaptation->points <= adaptation->last_eval;
}

static singint_status find_features(qmc *self, const adaptation *adaptation) {
    self->features.focus = self->chosen.focus;
    memcpy(self->features.walls, self->chosen.walls, sizeof self->chosen.walls);
    return features_find(&self->search, &self->outliers,
                         (adaptation->last_eval - self->run->nfev) / 2, &self->features);
}

static singint_status try_chosen(qmc *self, adaptation *adaptation) {
    self->candidate = self->chosen;
    return try_candidate(self, adaptation->points, &adaptation->best);
}

/* Leaves the chosen map as the candidate, with its histogram. */
static singint_status challenge_with_features(qmc *self, adaptation *adaptation) {
    singint_status status = find_features(self, adaptation);
    if (status == SINGINT_SUCCESS)
        status = try_chosen(self, adaptation);
    for (int round = 0; round < MOST_SEARCHES; round++) {
        if (status != SINGINT_SUCCESS || !self->features.is_news || !has_room(self, adaptation, 2))
            break;
        bool wins;
        mixture_init(&self->candidate.grids, self->run->ndim);
        self->candidate.focus = self->features.focus;
        memcpy(self->candidate.walls, self->features.walls, sizeof self->candidate.walls);
        /* A jump does little harm, so its focus must win outright, as a grid must. */
        status = challenge(self, adaptation, self->features.is_jump, &wins);
        if (status == SINGINT_SUCCESS && !wins)
            return try_chosen(self, adaptation);
        if (status == SINGINT_SUCCESS)
            status = find_features(self, adaptation);
    }
    return status;
}

/* Leaves the chosen map as the candidate, with its histogram. */
static singint_status challenge_with_faces(qmc *self, adaptation *adaptation) {
    walls crowded[SINGINT_MAX_DIMENSIONS];
    memcpy(crowded, self->chosen.walls, sizeof crowded);
    /* A peak explains a heavy tail too, and its grid must not be moved. */
    if (adaptation->best.exponent < INFINITE_VARIANCE || self->features.nmodes > 0 ||
        !has_room(self, adaptation, 2) || !faces_crowd(self->run, &self->outliers, crowded))
        return SINGINT_SUCCESS;
    bool wins;
    mixture_init(&self->candidate.grids, self->run->ndim);
    memcpy(self->candidate.walls, crowded, sizeof crowded);
    const singint_status status = challenge(self, adaptation, false, &wins);
    return status == SINGINT_SUCCESS && !wins ? try_chosen(self, adaptation) : status;
}

/* Gives a grid of its own to each mode that towers over the weighted sample, unless one just
 * added already serves it. Returns whether there were any. */
static bool add_channels(qmc *self, const adaptation *adaptation) {
    map *map = &self->candidate;
    const int before = map->grids.count;
    for (int s = 0; s < self->features.nmodes; s++) {
        const mode *mode = &self->features.modes[s];
        mixture *grids = &map->grids;
        const double density = mixture_density(grids, mode->top.at);
        grid own;
        double own_density;
        grid_init_around(&own, self->run->ndim, mode->top.at, mode->width);
        grid_density(&own, 1, mode->top.at, 1, &own_density);
        if (weighted_height(self, map, mode) > TOWERING * adaptation->best.magnitude &&
            TOWERING * density < own_density)
            mixture_add(grids, &own);
    }
    return map->grids.count > before;
}

static singint_status challenge_with_grids(qmc *self, adaptation *adaptation) {
    const bool is_new = add_channels(self, adaptation);
    singint_status status = SINGINT_SUCCESS;
    for (int round = 0, losses = is_new ? -GRID_PATIENCE : 0;
         status == SINGINT_SUCCESS && round < MOST_GRIDS; round++) {
        if ((losses >= GRID_PATIENCE && adaptation->best.resolved) ||
            !has_room(self, adaptation, 1))
            break;
        bool wins;
        if (round > 0 || !is_new)
            mixture_refine(&self->candidate.grids, &self->histogram);
        status = challenge(self, adaptation, true, &wins);
        losses = wins ? 0 : losses + 1;
    }
    return status;
}

/* Spends at most half of what is left. */
static singint_status adapt(qmc *self, int64_t trial_points) {
    run *run = self->run;
    adaptation adaptation = {.points = trial_points,
                             .last_eval = run->nfev + run_evals_left(run) / 2};
    norm_set_scale(&self->norm, run, self->main.integral, self->main.error);
    singint_status status = challenge_with_features(self, &adaptation);
    if (status == SINGINT_SUCCESS)
        status = challenge_with_faces(self, &adaptation);
    if (status == SINGINT_SUCCESS)
        status = challenge_with_grids(self, &adaptation);
    if (adaptation.has_winner)
        staged_start(&self->main, self->samples++);
    impose_features(self, &self->chosen, &self->main);
    self->has_adapted = true;
    memset(&self->outliers, 0, sizeof self->outliers);
    return status;
}

static bool should_adapt(const qmc *self, int64_t trial_points) {
    const staged_sample *main = &self->main;
    return !main->blank && (!main->resolved || main->shortfall > WORTHWHILE_SHORTFALL) &&
           run_evals_left(self->run) >= staged_points(main) + TRIALS_PER_SAMPLE * trial_points;
}

/* Hints rank above all outliers, and are looked into before any sample is believed. */
static singint_status follow_hints(qmc *self) {
    const run *run = self->run;
    const singint_status status = staged_extend(&self->main, SMALLEST_TRIAL);
    for (int64_t i = 0; i < run->options.npoints && i < BEST_POINTS / 2; i++) {
        double u[SINGINT_MAX_DIMENSIONS];
        for (int k = 0; k < run->ndim; k++) {
            const double x = run->options.points[i * run->ndim + k];
            u[k] = isnan(x) ? 0.5 : (x - run->lower[k]) / (run->upper[k] - run->lower[k]);
            u[k] = fmin(fmax(u[k], DBL_EPSILON), 1 - DBL_EPSILON);
        }
        best_points_replace(&self->outliers, DBL_MAX, run->ndim, u, 1);
    }
    return status == SINGINT_SUCCESS ? adapt(self, SMALLEST_TRIAL) : status;
}

static singint_status review(qmc *self) {
    const int64_t share = self->next_review / TRIALS_PER_SAMPLE;
    const int64_t trial_points = share > SMALLEST_TRIAL ? share : SMALLEST_TRIAL;
    const bool adapts = should_adapt(self, trial_points);
    self->next_review *= adapts ? REVIEW_GROWTH : 2;
    return adapts ? adapt(self, trial_points) : SINGINT_SUCCESS;
}

static singint_status step(void *state, bool *goes_on) {
    qmc *self = state;
    const run *run = self->run;
    singint_status status = SINGINT_SUCCESS;
    if (self->samples == 0) {
        staged_start(&self->main, self->samples++);
        if (run->options.npoints > 0 && run_evals_left(run) > TRIALS_PER_SAMPLE * SMALLEST_TRIAL)
            status = follow_hints(self);
    } else if (staged_points(&self->main) >= self->next_review) {
        status = review(self);
    }
    if (status != SINGINT_SUCCESS)
        return status;
    /* A new sample first grows to a size from which its cost can be foreseen. */
    const int64_t points = staged_points(&self->main);
    status =
        staged_advance(&self->main, points ? points + 1 : self->next_review / REVIEW_GROWTH + 1);
    *goes_on = status == SINGINT_BUDGET && !staged_exhausted(&self->main);
    return *goes_on ? SINGINT_SUCCESS : status;
}

/* Where all is zero so far, no method finds the rest sooner. */
static double forecast(const void *state) {
    const qmc *self = state;
    const staged_sample *main = &self->main;
    if (main->blank)
        return 0;
    if (!self->has_adapted && should_adapt(self, SMALLEST_TRIAL))
        return NAN;
    const double shortfall =
        main->resolved ? main->shortfall : fmax(main->shortfall, WORTHWHILE_SHORTFALL);
    return fmin((double)staged_points(main) * (pow(shortfall, 1 / ERROR_RATE) - 1), DBL_MAX);
}

static singint_status set_up(qmc *self, run *run) {
    self->run = run;
    self->next_review = SMALLEST_TRIAL;
    self->search = (peak_search){
        .run = run, .norm = &self->norm, .random = random_start(run->options.seed, UINT64_MAX)};
    mixture_init(&self->chosen.grids, run->ndim);
    if (staged_init(&self->main, run) != SINGINT_SUCCESS ||
        staged_init(&self->trial, run) != SINGINT_SUCCESS ||
        norm_init(&self->norm, run->ncomp) != SINGINT_SUCCESS)
        return SINGINT_NO_MEMORY;
    const int64_t capacity = self->main.sampler.capacity;
    self->scores = malloc((size_t)(capacity * (1 + run->ndim)) * sizeof *self->scores);
    if (!self->scores)
        return SINGINT_NO_MEMORY;
    self->unwarped = self->scores + capacity;
    self->main.sampler.hooks = (sampler_hooks){warp_main, note_outliers, self};
    self->trial.sampler.hooks = (sampler_hooks){warp_trial, learn_from_trial, self};
    return SINGINT_SUCCESS;
}

static void release(void *state) {
    qmc *self = state;
    if (!self)
        return;
    staged_free(&self->main);
    staged_free(&self->trial);
    norm_free(&self->norm);
    free(self->search.batch.memory.data);
    free(self->scores);
    free(self);
}

static void *start(run *run) {
    qmc *self = calloc(1, sizeof *self);
    if (self && set_up(self, run) == SINGINT_SUCCESS)
        return self;
    release(self);
    return NULL;
}

const stepper QMC_STEPPER = {start, step, forecast, release};

singint_status qmc_integrate(run *run) {
    return stepper_integrate(&QMC_STEPPER, run);
}
