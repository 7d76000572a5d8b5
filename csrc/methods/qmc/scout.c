#include "methods/qmc/scout.h"

#include <math.h>
#include <stdlib.h>

#include "methods/qmc/fit.h"
#include "sampling/series.h"

enum {
    FIRST_LINES = 48,
    FEWEST_WITNESSES = 4, /* fewer climbers than this prove nothing */
    SPARE_POINTS = 4      /* beyond those that any flat or quadric would fit */
};

/* The widest cores that count as: a ridge worth a focus, the singularity that a free climb or a
 * line reaches, and one too sharp to be a narrow peak. */
static const double RIDGE_CORE = 2e-3, FREE_CORE = 2e-5, LINE_CORE = 2e-8, DIVERGENT_CORE = 2e-10;
static const double FIRST_REACH = 0.05;
/* Points within this many cores of a flat lie on it. */
static const double FLAT_SLACK = 30;
/* Powers are measured this well, and those of one singularity agree within the second figure. */
static const double POWER_PRECISION = 0.002, POWER_AGREEMENT = 0.05;
/* Crowding stops this many representable numbers from the set, where its fit may be off. */
static const double SOFTEST_GRAINS = 4096;

/* The climbers that reached a peak with a narrow core. */
typedef struct party {
    int count;
    scored_point points[LEADERS];
    double core, power, strength; /* medians */
    bool agrees;                  /* on the power */
} party;

typedef struct expedition {
    climb *climb;
    int ndim, nstarts;
    int64_t last_eval;
    scored_point starts[LEADERS];
    climber on_lines[LEADERS], roaming[MOST_SUMMITS];
    int nlines;
    party party;
} expedition;

static bool affords(const expedition *trip, int64_t cost) {
    return trip->climb->run->nfev + cost <= trip->last_eval;
}

static void gather(party *party, const climber *climbers, int count, double widest_core) {
    double cores[LEADERS], powers[LEADERS], strengths[LEADERS];
    int size = 0;
    for (const climber *one = climbers; one < climbers + count; one++) {
        if (one->core > widest_core)
            continue;
        party->points[size] = one->at;
        cores[size] = one->core;
        powers[size] = one->power;
        strengths[size++] = one->strength;
    }
    party->count = size;
    if (size == 0)
        return;
    party->core = quantile(cores, size, 0.5);
    party->power = quantile(powers, size, 0.5);
    party->strength = quantile(strengths, size, 0.5);
    party->agrees = quantile(powers, size, 0.75) - quantile(powers, size, 0.25) <= POWER_AGREEMENT;
}

static singint_status send_on_lines(expedition *trip, int total) {
    const int first = trip->nlines, count = (total < trip->nstarts ? total : trip->nstarts) - first;
    if (count <= 0 || !affords(trip, climb_lines_cost(count)))
        return SINGINT_SUCCESS;
    for (int i = first; i < first + count; i++)
        trip->on_lines[i].at = trip->starts[i];
    trip->nlines += count;
    return climb_lines(trip->climb, trip->on_lines + first, count);
}

/* Notes where the party's singularity is, and judges it, given that it has at most this
 * codimension. */
static singint_status judge_singularity(expedition *trip, int codim, findings *findings) {
    run *run = trip->climb->run;
    const party *party = &trip->party;
    double where[SINGINT_MAX_DIMENSIONS];
    for (int i = party->count - 1; i >= 0; i--) {
        climb_to_box(run, party->points[i].u, where);
        if (codim < run->ndim || i == 0)
            run_note_singular(run, where);
    }
    const double margin = codim - party->power;
    if (!party->agrees)
        return SINGINT_SUCCESS;
    if (margin <= POWER_PRECISION * codim)
        return party->core <= DIVERGENT_CORE ? run_fail(run, SINGINT_DIVERGENT, NULL, where)
                                             : SINGINT_SUCCESS;
    const double sphere = 2 * pow(acos(-1), codim / 2.0) / tgamma(codim / 2.0);
    findings->hidden = sphere * party->strength * pow(series_grain(run), margin) / margin;
    return SINGINT_SUCCESS;
}

static void finish_focus(const expedition *trip, focus *focus) {
    const double blur = trip->party.core > LINE_CORE ? trip->party.core : 0;
    focus->power = trip->party.power;
    focus->softness =
        fmax(fmax(focus->softness, blur), SOFTEST_GRAINS * series_grain(trip->climb->run));
}

/* A plane if one fits, and otherwise the nearest quadric, for which more climbers may be needed. */
static singint_status fit_surface(expedition *trip, double widest_core, focus *focus) {
    party *party = &trip->party;
    const int terms = fit_quadric_terms(trip->ndim);
    singint_status status = SINGINT_SUCCESS;
    if (party->count > trip->ndim + SPARE_POINTS)
        fit_flat(focus, trip->ndim, party->points, party->count, fmax(party->core, LINE_CORE));
    if (focus->shape == FOCUS_NONE) {
        status = send_on_lines(trip, 2 * terms * trip->nlines / party->count);
        if (status != SINGINT_SUCCESS)
            return status;
        gather(party, trip->on_lines, trip->nlines, widest_core);
        if (party->count >= terms + SPARE_POINTS)
            status = fit_quadric(focus, trip->ndim, party->points, party->count);
    }
    finish_focus(trip, focus);
    return status;
}

/* The best start, and others from ever further down the ranks, which may lie below other peaks. */
static singint_status send_roaming(expedition *trip, int count) {
    for (int i = 0; i < count; i++)
        trip->roaming[i].at = trip->starts[i + (trip->nstarts - count) * i * i / (count * count)];
    return climb_freely(trip->climb, trip->roaming, count, FIRST_REACH);
}

static void keep_summits(const climber *climbers, int count, findings *findings) {
    for (const climber *one = climbers; one < climbers + count; one++)
        if (one->is_top && one->core > FREE_CORE) {
            scored_point *summit = &findings->summits[findings->nsummits++];
            *summit = one->at;
            summit->score = fmin(one->at.score, one->magnitude);
        }
}

/* Looks for singular points, lines and other flats that are too thin for a line to meet. */
static singint_status seek_thin_sets(expedition *trip, findings *findings) {
    party *party = &trip->party;
    int count = MOST_SUMMITS - SINGINT_MAX_DIMENSIONS + trip->ndim;
    while (count > trip->nstarts || !affords(trip, climb_freely_cost(count, trip->ndim)))
        if (--count == 0)
            return SINGINT_SUCCESS;
    singint_status status = send_roaming(trip, count);
    if (status != SINGINT_SUCCESS)
        return status;
    keep_summits(trip->roaming, count, findings);
    gather(party, trip->roaming, count, FREE_CORE);
    if (party->count < FEWEST_WITNESSES)
        return SINGINT_SUCCESS;
    const bool may_diverge = party->power > trip->ndim - 1;
    if (may_diverge && affords(trip, climb_freely_cost(count, trip->ndim))) {
        status = climb_freely(trip->climb, trip->roaming, count, party->core);
        if (status != SINGINT_SUCCESS)
            return status;
        gather(party, trip->roaming, count, FREE_CORE);
        if (party->count < FEWEST_WITNESSES)
            return SINGINT_SUCCESS;
    }
    fit_flat(&findings->focus, trip->ndim, party->points, party->count, FLAT_SLACK * FREE_CORE);
    finish_focus(trip, &findings->focus);
    return judge_singularity(trip, trip->ndim, findings);
}

static singint_status explore(expedition *trip, findings *findings) {
    party *party = &trip->party;
    singint_status status = send_on_lines(trip, FIRST_LINES);
    if (status != SINGINT_SUCCESS)
        return status;
    gather(party, trip->on_lines, trip->nlines, LINE_CORE);
    if (party->count >= FEWEST_WITNESSES) {
        status = judge_singularity(trip, 1, findings);
        return status == SINGINT_SUCCESS ? fit_surface(trip, LINE_CORE, &findings->focus) : status;
    }
    status = seek_thin_sets(trip, findings);
    if (status != SINGINT_SUCCESS || findings->focus.shape != FOCUS_NONE)
        return status;
    gather(party, trip->on_lines, trip->nlines, RIDGE_CORE);
    if (party->count >= FEWEST_WITNESSES && 2 * party->count > trip->nlines)
        status = fit_surface(trip, RIDGE_CORE, &findings->focus);
    return status;
}

singint_status scout(climb *climb, const leaders *outliers, int64_t allowance, findings *findings) {
    *findings = (struct findings){0};
    expedition *trip = calloc(1, sizeof *trip);
    if (!trip)
        return SINGINT_NO_MEMORY;
    trip->climb = climb;
    trip->ndim = climb->run->ndim;
    trip->last_eval = climb->run->nfev + allowance;
    trip->nstarts = leaders_rank(outliers, trip->starts);
    const singint_status status = explore(trip, findings);
    free(trip);
    return status;
}
