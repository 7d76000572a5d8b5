/* Samples the whole box of a run in growing stages, reports each, and judges when to stop. */
#ifndef SINGINT_STAGED_H
#define SINGINT_STAGED_H

#include "sampling/sampler.h"

enum {
    STAGED_REPLICATES = 16,
    STAGED_TAIL_DEPTH = 128, /* enough extremes to tell the exponent of a tail to a tenth */
    MOST_STAGES = 128
};

typedef struct staged_sample {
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
    struct stage {
        double points, range; /* of the component with the heaviest tail */
    } history[MOST_STAGES];
} staged_sample;

/* The fewest evaluations from which a tail can be judged. */
int64_t staged_least_evals(int ndim);

/* Call staged_free even if this fails. */
singint_status staged_init(staged_sample *sample, run *run);
void staged_free(staged_sample *sample);

/* Forgets the sample. Different labels give independent points. */
void staged_start(staged_sample *sample, uint64_t label);

int64_t staged_points(const staged_sample *sample);

/* Samples up to `points` in one stage, and brings the fields up to date without reporting. */
singint_status staged_extend(staged_sample *sample, int64_t points);

/* Goes on by stages. Returns SINGINT_BUDGET on reaching `points` (INT64_MAX for no limit), and may
 * then be called again unless staged_exhausted. Any other status is final. */
singint_status staged_advance(staged_sample *sample, int64_t points);

bool staged_exhausted(const staged_sample *sample);

/* Whether so many points, all zero, show that the integrand is. */
bool staged_believes_blank(const run *run, double points);

#endif
