#include "methods/auto/watch.h"

#include <math.h>

/* A rule that has not refined about a place seldom has this many nodes within this share of the
 * box, along every axis. */
enum { ENOUGH_VISITS = 8 };
static const double NEAR_SHARE = 1.0 / 48;

watch watch_start(run *run, const texture *texture) {
    if (run->options.npoints > 0)
        return (watch){.run = run, .places = run->options.points, .count = run->options.npoints};
    return (watch){.run = run, .places = texture->spike, .count = texture->has_spike};
}

static bool is_near(const run *run, const double *place, const double *x, int64_t stride) {
    for (int k = 0; k < run->ndim; k++)
        if (fabs(x[k * stride] - place[k]) > NEAR_SHARE * (run->upper[k] - run->lower[k]))
            return false;
    return true;
}

singint_status watch_evaluate(void *context, int64_t npoints, const double *x, double *values) {
    watch *watch = context;
    run *run = watch->run;
    for (int64_t p = 0; p < watch->count && p < MOST_WATCHED; p++)
        for (int64_t i = 0; i < npoints && watch->visits[p] < ENOUGH_VISITS; i++)
            watch->visits[p] += is_near(run, watch->places + p * run->ndim, x + i, npoints);
    return run_evaluate(run, npoints, x, values);
}

bool watch_is_satisfied(const watch *watch) {
    for (int64_t p = 0; p < watch->count; p++)
        if (p == MOST_WATCHED || watch->visits[p] < ENOUGH_VISITS)
            return false;
    return true;
}
