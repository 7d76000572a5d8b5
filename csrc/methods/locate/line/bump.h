/* A bump is a peak or dip whose tails die out close by, so that nodes further off show nothing of
 * it. Bumps are read from the samples, because a panel may resolve one without remark. */
#ifndef SINGINT_LOCATE_BUMP_H
#define SINGINT_LOCATE_BUMP_H

#include "base/memory.h"
#include "methods/locate/line/segment.h"

typedef struct profile_sample {
    double x, value, error;
} profile_sample;

/* The samples of a line's panels and the means of its other segments, in order. */
typedef struct profile {
    ARRAY_OF(const segment *) segments;
    ARRAY_OF(profile_sample) samples;
    int component;    /* that the samples show, or -1 */
    bool is_blind[2]; /* at an end that tells nothing: it is NaN, held as zero, or it vanishes */
} profile;

typedef struct bump {
    double centre, error;
    double half;  /* of the width of a block with the same quartiles */
    double reach; /* beyond which it has died out */
    double mass;  /* above its background */
} bump;

/* The mean value of a segment that is no panel, placed in its middle. For a singular point, that of
 * the side which holds x, placed next to the centre. */
profile_sample profile_mean(const segment *segment, int component, double x);

/* Takes the segments of a line. Returns false if memory ran out. */
bool profile_start(profile *profile, const segment *segments);

/* The index of the first segment that ends at or after x, or else of the last. */
int64_t profile_find(const profile *profile, double x);

/* Fills `samples` for one component. */
void profile_draw(profile *profile, const setting *setting, int component);

/* Whether the flanks die out between the reach of a feature and `widest`. If they do not, the nodes
 * of any line see them, and the feature cannot be missed. */
bool bump_flanks_end(const profile *profile, const bump *bump, double widest);

/* Finds the next bump after sample *cursor whose reach is at most `widest`. */
bool bump_find_next(const profile *profile, double widest, int64_t *cursor, bump *bump);

#endif
