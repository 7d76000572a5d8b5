/* The core of a peak is the distance within which it levels off, so a tiny core means a
 * singularity.
 * 1. Search along random lines. Those that end on one coordinate have met a wall.
 * 2. Otherwise, if several lines meet a singularity, it is a surface: fit it.
 * 3. Otherwise climb along all axes. That ends on modes, on a ridge, or on a singular set too thin
 *    for a line to meet.
 * 4. If that gives nothing new, bisect along random lines in search of a jump. */
#include "methods/qmc/search/features.h"

#include <math.h>
#include <stdlib.h>

#include "methods/qmc/maps/fit.h"
#include "numerics/divergence.h"
#include "numerics/quantile.h"
#include "sampling/sampler.h"

enum {
    FIRST_LINES = 48,
    SPARE_CLIMBS = 12, /* beyond one for each dimension */
    FEWEST_PEAKS = 4,  /* fewer peaks than this prove nothing */
    SPARE_POINTS = 4   /* beyond those that any surface would fit */
};

/* A first step that suits a peak of unknown width. */
static const double FIRST_PEAK_STEP = 0.05;
/* The widest cores that count as: a ridge worth a focus; a singularity, after a climb along all
 * axes; the same after a search along a line, which gets closer; and a singularity too sharp to be
 * a narrow peak. */
static const double RIDGE_CORE = 2e-3, CLIMBED_CORE = 2e-5, LINE_CORE = 2e-8,
                    DIVERGENT_CORE = 2e-10;
/* Lines meet a ridge at no less than this share of its top, and this far apart. */
static const double RIDGE_EVENNESS = 0.03, RIDGE_EXTENT = 0.1;
/* Points within this many cores of a flat lie on it. */
static const double FLAT_SLACK = 30;
/* Powers are measured this well, and those of one singularity agree within the second figure. */
static const double PEAK_POWER_PRECISION = 0.002, POWER_AGREEMENT = 0.05;

/* Stands in for the spacing of the numbers at a wall whose coordinate is zero, where they are
 * dense. */
static const double SOFTNESS_AT_ZERO = 1e-150;
/* A jump is crowded like this power. The weight then falls to zero there, which leaves a kink. */
static const double JUMP_POWER = 0.4;
static const double SAME_MODE = 0.1; /* of its width */
/* A peak within this many cores of a known wall is only that wall again. */
static const double WALL_SLACK = 10;

/* The peaks that have a narrow core. */
typedef struct cluster {
    int count;
    scored_point points[BEST_POINTS];
    double core, power, strength, height; /* medians */
    bool agrees;                          /* on the power */
} cluster;

/* One call of features_find, with its budget and its peaks. */
typedef struct finder {
    peak_search *search;
    features *features;
    int ndim, nstarts;
    int64_t last_eval;
    scored_point starts[BEST_POINTS];
    peak on_lines[BEST_POINTS], climbed[SINGINT_MAX_DIMENSIONS + SPARE_CLIMBS];
    int nlines, nclimbed;
    cluster cluster;
} finder;

static bool affords(const finder *self, int64_t cost) {
    return self->search->run->nfev + cost <= self->last_eval;
}

static bool is_on_wall(const features *features, int ndim, const peak *peak) {
    for (int k = 0; k < ndim; k++)
        for (int w = 0; w < features->walls[k].count; w++)
            if (fabs(peak->top.at[k] - features->walls[k].places[w]) <= WALL_SLACK * peak->core)
                return true;
    return false;
}

/* Makes a cluster of the peaks that are narrow and no known wall, and returns its size. */
static int gather(finder *self, const peak *peaks, int count, double widest_core) {
    cluster *cluster = &self->cluster;
    double cores[BEST_POINTS], powers[BEST_POINTS], strengths[BEST_POINTS], heights[BEST_POINTS];
    int size = 0;
    for (const peak *one = peaks; one < peaks + count; one++) {
        if (one->core > widest_core || is_on_wall(self->features, self->ndim, one))
            continue;
        cluster->points[size] = one->top;
        heights[size] = one->top.score;
        cores[size] = one->core;
        powers[size] = one->power;
        strengths[size++] = one->strength;
    }
    if (size > 0) {
        cluster->core = quantile(cores, size, 0.5);
        cluster->height = quantile(heights, size, 0.5);
        cluster->power = quantile(powers, size, 0.5);
        cluster->strength = quantile(strengths, size, 0.5);
        cluster->agrees =
            quantile(powers, size, 0.75) - quantile(powers, size, 0.25) <= POWER_AGREEMENT;
    }
    return cluster->count = size;
}

static singint_status search_lines(finder *self, int total) {
    const int first = self->nlines, count = (total < self->nstarts ? total : self->nstarts) - first;
    if (count <= 0 || !affords(self, peaks_line_cost(count)))
        return SINGINT_SUCCESS;
    for (int i = first; i < first + count; i++)
        self->on_lines[i].top = self->starts[i];
    self->nlines += count;
    return (self->features->is_jump ? peaks_bisect_jumps : peaks_search_lines)(
        self->search, self->on_lines + first, count);
}

/* Notes where the cluster's singularity is, and judges it, given that it has at most this
 * codimension and that points cannot come closer to it than `grain`. */
static singint_status judge_singularity(finder *self, int codim, double grain) {
    run *run = self->search->run;
    const cluster *cluster = &self->cluster;
    double where[SINGINT_MAX_DIMENSIONS];
    for (int i = cluster->count - 1; i >= 0; i--) {
        run_to_box(run, cluster->points[i].at, where);
        run_note_singular(run, where);
    }
    const double margin = codim - cluster->power;
    if (!cluster->agrees)
        return SINGINT_SUCCESS;
    if (divergence_verdict(cluster->power / codim, PEAK_POWER_PRECISION) != CONVERGES)
        return cluster->core <= DIVERGENT_CORE ? run_fail(run, SINGINT_DIVERGENT, NULL, where)
                                               : SINGINT_SUCCESS;
    const double sphere = 2 * pow(acos(-1), codim / 2.0) / tgamma(codim / 2.0);
    self->features->hidden =
        fmax(self->features->hidden, sphere * cluster->strength * pow(grain, margin) / margin);
    return SINGINT_SUCCESS;
}

static singint_status add_wall(finder *self, int axis) {
    const run *run = self->search->run;

    double place = self->cluster.points[0].at[axis];
    place = fabs(place - round(place)) <= LINE_CORE ? round(place) : place;
    const bool at_zero = place == 0 && run->lower[axis] == 0;
    const double grain = at_zero ? SOFTNESS_AT_ZERO : box_grain(run);
    walls_add(&self->features->walls[axis], place, self->cluster.power, SOFTEST_GRAINS * grain);
    self->features->is_news = true;
    return judge_singularity(self, 1, grain);
}

static double distance_between(int ndim, const scored_point *a, const scored_point *b) {
    double square = 0;
    for (int k = 0; k < ndim; k++)
        square += (a->at[k] - b->at[k]) * (a->at[k] - b->at[k]);
    return sqrt(square);
}

/* The axes on which all of the cluster have the same coordinate. */
static int count_level_axes(const cluster *cluster, int ndim) {
    int count = 0;
    for (int k = 0; k < ndim; k++) {
        double spread = 0;
        for (int i = 1; i < cluster->count; i++)
            spread = fmax(spread, fabs(cluster->points[i].at[k] - cluster->points[0].at[k]));
        count += spread <= CLIMBED_CORE;
    }
    return count;
}

/* Random lines that end on the same coordinate have met a wall. If they share more than one, a map
 * has crowded their starts at an edge. */
static singint_status seek_walls(finder *self) {
    singint_status status = SINGINT_SUCCESS;
    for (int k = 0; k < self->ndim; k++)
        for (int i = 0; status == SINGINT_SUCCESS && i < self->nlines; i++) {
            peak level[FIRST_LINES];
            int count = 0;
            for (int j = i; j < self->nlines; j++)
                if (fabs(self->on_lines[j].top.at[k] - self->on_lines[i].top.at[k]) <= LINE_CORE)
                    level[count++] = self->on_lines[j];
            if (self->features->walls[k].count < 2 &&
                gather(self, level, count, LINE_CORE) >= FEWEST_PEAKS &&
                count_level_axes(&self->cluster, self->ndim) == 1)
                status = add_wall(self, k);
        }
    return status;
}

static void finish_focus(const finder *self) {
    focus *focus = &self->features->focus;
    const double blur = self->cluster.core > LINE_CORE ? self->cluster.core : 0;
    focus->power = self->cluster.power;
    focus->softness =
        fmax(fmax(focus->softness, blur), SOFTEST_GRAINS * box_grain(self->search->run));
    self->features->is_news |= focus->shape != FOCUS_NONE;
}

static singint_status fit_with_more_lines(finder *self, double widest_core, bool is_bent) {
    const cluster *cluster = &self->cluster;
    const int terms = fit_terms(self->ndim, is_bent);
    const singint_status status = search_lines(self, 2 * terms * self->nlines / cluster->count);
    if (status != SINGINT_SUCCESS ||
        gather(self, self->on_lines, self->nlines, widest_core) < terms + SPARE_POINTS)
        return status;
    return fit_curved(&self->features->focus, self->ndim, cluster->points, cluster->count, is_bent);
}

/* The simplest that fits of a plane, a quadric and a bent quadric. */
static singint_status fit_surface(finder *self, double widest_core) {
    const cluster *cluster = &self->cluster;
    const double slack = fmax(cluster->core, LINE_CORE);
    focus *focus = &self->features->focus;
    singint_status status = SINGINT_SUCCESS;
    if (cluster->count > self->ndim + SPARE_POINTS)
        fit_flat(focus, self->ndim, cluster->points, cluster->count, slack);
    if (focus->shape == FOCUS_NONE)
        status = fit_with_more_lines(self, widest_core, false);
    if (status == SINGINT_SUCCESS && focus->softness > slack)
        status = fit_with_more_lines(self, widest_core, true);
    finish_focus(self);
    return status;
}

/* The best few starts, and then always the one furthest from those taken, since that is the most
 * likely to lie below another peak. */
static singint_status climb_from_starts(finder *self, int count) {
    double clearances[BEST_POINTS];
    for (int j = 0; j < self->nstarts; j++)
        clearances[j] = INFINITY;
    for (int i = 0, furthest = 0; i < count; i++) {
        const scored_point *start = &self->starts[i < BEST_STARTS ? i : furthest];
        self->climbed[i].top = *start;
        for (int j = 0; j < self->nstarts; j++)
            clearances[j] =
                fmin(clearances[j], distance_between(self->ndim, start, self->starts + j));
        for (int j = 0; j < self->nstarts; j++)
            furthest = clearances[j] > clearances[furthest] ? j : furthest;
    }
    return peaks_climb(self->search, self->climbed, count, FIRST_PEAK_STEP);
}

static void keep_mode(features *features, int ndim, const peak *peak) {
    for (int s = 0; s < features->nmodes; s++)
        if (distance_between(ndim, &features->modes[s].top, &peak->top) <= SAME_MODE * peak->width)
            return;
    if (features->nmodes < KEPT_MODES) {
        mode *added = &features->modes[features->nmodes++];
        *added = (mode){peak->top, peak->width};
        added->top.score = fmin(peak->top.score, peak->magnitude);
    }
}

static singint_status seek_modes(finder *self) {
    int count = self->ndim + SPARE_CLIMBS;
    while (count > self->nstarts || !affords(self, peaks_climb_cost(count, self->ndim)))
        if (--count == 0)
            return SINGINT_SUCCESS;
    self->nclimbed = count;
    const singint_status status = climb_from_starts(self, count);
    for (const peak *one = self->climbed; one < self->climbed + count; one++)
        if (status == SINGINT_SUCCESS && one->is_maximum && one->magnitude > 0 &&
            one->core > CLIMBED_CORE)
            keep_mode(self->features, self->ndim, one);
    return status;
}

/* Whether most lines end on a narrow ridge, far apart and at a height like that of the modes.
 * Leaves those peaks as the cluster. */
static bool finds_ridge(finder *self) {
    const cluster *cluster = &self->cluster;
    if (gather(self, self->climbed, self->nclimbed, 1) == 0)
        return false;
    const double top = cluster->height;
    const int count = gather(self, self->on_lines, self->nlines, RIDGE_CORE);
    if (count < FEWEST_PEAKS || 2 * count <= self->nlines)
        return false;
    double gaps[BEST_POINTS];
    for (int i = 1; i < count; i++)
        gaps[i - 1] = distance_between(self->ndim, cluster->points + i - 1, cluster->points + i);
    return cluster->height >= RIDGE_EVENNESS * top &&
           quantile(gaps, count - 1, 0.5) >= RIDGE_EXTENT;
}

static singint_status fit_ridge(finder *self) {
    features *features = self->features;
    const singint_status status = fit_surface(self, RIDGE_CORE);
    if (features->focus.shape != FOCUS_NONE && features->focus.softness <= 2 * self->cluster.core)
        features->ridge = self->cluster.height / RIDGE_EVENNESS;
    return status;
}

/* Singular points, lines and other flats that are too thin for a line to meet. */
static singint_status fit_thin_set(finder *self) {
    const cluster *cluster = &self->cluster;
    const int ndim = self->ndim, count = self->nclimbed;
    singint_status status = SINGINT_SUCCESS;
    if (gather(self, self->climbed, count, CLIMBED_CORE) < FEWEST_PEAKS)
        return status;
    const bool may_diverge = cluster->power > ndim - 1;
    if (may_diverge && affords(self, peaks_climb_cost(count, ndim)))
        status = peaks_climb(self->search, self->climbed, count, cluster->core);
    else if (affords(self, peaks_undo_cost(count, ndim)))
        status = peaks_undo_drift(self->search, self->climbed, count);
    if (status != SINGINT_SUCCESS ||
        gather(self, self->climbed, count, CLIMBED_CORE) < FEWEST_PEAKS)
        return status;
    fit_flat(&self->features->focus, ndim, cluster->points, cluster->count,
             FLAT_SLACK * CLIMBED_CORE);
    finish_focus(self);
    const focus *focus = &self->features->focus;
    const int codim = focus->shape == FOCUS_FLAT ? focus->codim : ndim;
    if (!may_diverge && cluster->power > codim * (1 - POWER_AGREEMENT) &&
        affords(self, peaks_climb_cost(count, ndim))) {
        status = peaks_climb(self->search, self->climbed, count, cluster->core);
        if (status != SINGINT_SUCCESS ||
            gather(self, self->climbed, count, CLIMBED_CORE) < FEWEST_PEAKS)
            return status;
    }
    return judge_singularity(self, codim, box_grain(self->search->run));
}

/* Unlike a singularity, a jump gains nothing from a focus that only comes close. */
static singint_status fit_jump(finder *self) {
    features *features = self->features;
    features->is_jump = true;
    self->nlines = 0;
    singint_status status = search_lines(self, FIRST_LINES);
    if (status == SINGINT_SUCCESS &&
        gather(self, self->on_lines, self->nlines, LINE_CORE) > FIRST_LINES / 2)
        status = fit_surface(self, LINE_CORE);
    features->focus.power = JUMP_POWER;
    if (features->focus.softness > CLIMBED_CORE)
        features->focus = (focus){0};
    features->is_news = features->is_jump = features->focus.shape != FOCUS_NONE;
    return status;
}

static singint_status explore(finder *self) {
    features *features = self->features;
    singint_status status = search_lines(self, FIRST_LINES);
    if (status == SINGINT_SUCCESS)
        status = seek_walls(self);
    if (status != SINGINT_SUCCESS || features->is_news || features->focus.shape != FOCUS_NONE)
        return status;
    if (gather(self, self->on_lines, self->nlines, LINE_CORE) >= FEWEST_PEAKS) {
        status = judge_singularity(self, 1, box_grain(self->search->run));
        return status == SINGINT_SUCCESS ? fit_surface(self, LINE_CORE) : status;
    }
    status = seek_modes(self);
    if (status != SINGINT_SUCCESS)
        return status;
    status = finds_ridge(self) ? fit_ridge(self) : fit_thin_set(self);
    return status == SINGINT_SUCCESS && !features->is_news ? fit_jump(self) : status;
}

singint_status features_find(peak_search *search, const best_points *outliers, int64_t allowance,
                             features *features) {
    finder *self = calloc(1, sizeof *self);
    if (!self)
        return SINGINT_NO_MEMORY;
    self->search = search;
    self->features = features;
    self->ndim = search->run->ndim;
    self->last_eval = search->run->nfev + allowance;
    self->nstarts = best_points_rank(outliers, self->starts);
    features->is_news = features->is_jump = false;
    const singint_status status = explore(self);
    free(self);
    return status;
}
