/*   1. Take many starts one sweep uphill, which brings each near its own top.
 *   2. Climb on from the highest, and strike out those from which the way to that top leads up
 *      (the hill-valley test of Ursem, 1999). Repeat with the rest. */
#include "search/modes.h"

enum { MOST_STARTS = 64, MODE_SWEEPS = 8 };
/* The steps start at about a third of an axis and only shrink, lest they leap to a higher peak. */
static const double FIRST_MODE_STEP = 0.35;
static const climb_rule MODE_CLIMB = {
    .trials = 6, .least_gain = 1.5, .growth = 0.5, .shrinkage = 0.5};
/* This share of the way to another top lies short of any valley between the two. */
static const double VALLEY_TEST_SHARE = 1.0 / 8;

static singint_status strike_out(const objective *objective, const scored_point *top, climb *climbs,
                                 int *count) {
    scored_point ahead[MOST_STARTS];
    for (int i = 0; i < *count; i++) {
        ahead[i] = climbs[i].top;
        for (int axis = 0; axis < objective->ndim; axis++)
            ahead[i].at[axis] += VALLEY_TEST_SHARE * (top->at[axis] - ahead[i].at[axis]);
    }
    const singint_status status = objective->score(objective->data, *count, ahead);
    int kept = 0;
    for (int i = 0; status == SINGINT_SUCCESS && i < *count; i++)
        if (ahead[i].score < climbs[i].top.score)
            climbs[kept++] = climbs[i];
    *count = kept;
    return status;
}

/* Removes it from the others. */
static climb take_highest(climb *climbs, int *count) {
    int highest = 0;
    for (int i = 1; i < *count; i++)
        highest = climbs[i].top.score > climbs[highest].top.score ? i : highest;
    const climb taken = climbs[highest];
    climbs[highest] = climbs[--*count];
    return taken;
}

singint_status modes_find(const objective *objective, const best_points *sample,
                          scored_point modes[MOST_MODES], int *count) {
    scored_point ranked[BEST_POINTS];
    const int all = best_points_rank(sample, ranked);
    int nclimbs = all < MOST_STARTS ? all : MOST_STARTS;
    climb climbs[MOST_STARTS];
    for (int i = 0; i < nclimbs; i++) {
        climbs[i] = climb_from(&ranked[i * all / nclimbs], FIRST_MODE_STEP);
        climbs[i].top.score = 0;
    }
    singint_status status = climb_sweep(objective, &MODE_CLIMB, climbs, nclimbs);
    for (*count = 0; status == SINGINT_SUCCESS && nclimbs > 0 && *count < MOST_MODES; ++*count) {
        climb highest = take_highest(climbs, &nclimbs);
        for (int sweep = 1;
             status == SINGINT_SUCCESS && sweep < MODE_SWEEPS && !highest.idle_sweeps; sweep++)
            status = climb_sweep(objective, &MODE_CLIMB, &highest, 1);
        modes[*count] = highest.top;
        if (status == SINGINT_SUCCESS && nclimbs > 0)
            status = strike_out(objective, &highest.top, climbs, &nclimbs);
    }
    return status;
}
