/* A series samples the whole box of a run in growing stages, reports each, and judges when to
 * stop. */
#ifndef SINGINT_SERIES_H
#define SINGINT_SERIES_H

#include "sampling/sampler.h"

enum {
    SERIES_REPLICATES = 16,
    SERIES_TAIL_DEPTH = 128, /* enough extremes to tell the exponent of a tail to a tenth */
    SERIES_STAGES = 128
};

typedef struct series {
    sampler sampler;
    double *integral, *error;
    /* What the caller knows and the sample may not, per component; zero at the start. */
    double *floor;         /* an error that no amount of sampling removes */
    double *known_extreme; /* a weighted value that exists: each point may be wrong by that much */

    /* Of the latest stage. */
    bool blank;       /* every value was zero */
    bool resolved;    /* no tail is too heavy for its error to hold */
    bool cancels;     /* what misses its tolerance is zero within errors, for good */
    bool at_floor;    /* `floor` alone exceeds a tolerance */
    double shortfall; /* the largest ratio of error to tolerance */

    bool grain_reached; /* the points are about as many as the numbers along an axis */
    int stages;
    struct series_stage {
        double points, range; /* of the component with the heaviest tail */
    } history[SERIES_STAGES];
} series;

/* The fewest evaluations from which a tail can be judged. */
int64_t series_least_evals(int ndim);

/* Call series_free even if this fails. */
singint_status series_init(series *series, run *run);
void series_free(series *series);

/* Forgets the sample. Different labels give independent points. */
void series_start(series *series, uint64_t label);

int64_t series_points(const series *series);

/* Samples up to `points` in one stage, and brings the fields up to date without reporting. */
singint_status series_sample(series *series, int64_t points);

/* Goes on by stages. Returns SINGINT_BUDGET on reaching `points` (INT64_MAX for no limit), and may
 * then be called again unless series_exhausted. Any other status is final. */
singint_status series_advance(series *series, int64_t points);

bool series_exhausted(const series *series);

/* Whether so many points, all zero, show that the integrand is. */
bool series_believes_blank(const run *run, double points);

/* The spacing of binary64 numbers in the box of a run, as a fraction of its side. */
double series_grain(const run *run);

#endif
