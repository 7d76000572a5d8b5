/* Moves points of the unit cube uphill in lock-step, one batch per step, and measures the peaks
 * that they reach. The score is the distance of the value from a typical one, so a dip is a peak
 * too. */
#ifndef SINGINT_QMC_PEAKS_H
#define SINGINT_QMC_PEAKS_H

#include "base/random.h"
#include "methods/qmc/search/norm.h"
#include "sampling/batch.h"
#include "search/best_points.h"

typedef struct peak {
    scored_point top, start;
    double direction[SINGINT_MAX_DIMENSIONS]; /* of a line through the top, along which: */
    double core;      /* the distance within which it levels off; 1 if it is broad */
    double power;     /* outside the core it falls as distance^-power */
    double strength;  /* the factor before that power */
    double width;     /* roughly the distance at which it has fallen to half */
    double magnitude; /* the distance of the value at the top from zero */
    bool is_maximum;  /* nothing on the line is much higher */
} peak;

typedef struct peak_search {
    run *run;
    const weighted_norm *norm;
    random_stream random;
    point_batch batch;
} peak_search;

/* Each of these starts from the `top` of at most BEST_POINTS peaks. */

/* A golden-section search along one random line, as far as binary64 allows. That reaches a singular
 * surface, and misses anything smaller. */
singint_status peaks_search_lines(peak_search *search, peak *peaks, int count);
int64_t peaks_line_cost(int count);

/* Bisects the way to a random point, keeping the half with the larger step. A jump gets a core of
 * 0, and anything else a core of 1. It costs less than a search along a line. */
singint_status peaks_bisect_jumps(peak_search *search, peak *peaks, int count);

/* Climbs along all axes, from a first `step` to about a millionth of it. */
singint_status peaks_climb(peak_search *search, peak *peaks, int count, double step);
int64_t peaks_climb_cost(int count, int ndim);

/* A singular set that extends along an axis lets all climbs drift to where a smooth factor is
 * largest, and so looks smaller than it is. This takes each coordinate back to where the climb
 * began, if the top then stays on the set. */
singint_status peaks_undo_drift(peak_search *search, peak *peaks, int count);
int64_t peaks_undo_cost(int count, int ndim);

#endif
