/* A seed is a small box in which a line met a feature, or is to look for one. It has an extent on
 * the line's own axis, and on each axis inside that. */
#ifndef SINGINT_LOCATE_SEED_H
#define SINGINT_LOCATE_SEED_H

#include <math.h>

#include "base/memory.h"

typedef struct extent {
    double centre; /* NaN if any place will do, on this axis and on those inside it */
    double half;   /* of the width */
    double error;  /* of the centre */
} extent;

enum { NO_LINK = -1 };

typedef struct seed {
    double position; /* of its line */
    double mass;     /* by which it stands out, in one component; 0 if that is not known */
    int component;
    int link[2];    /* the same feature on the line before, and on the line after */
    bool is_chord;  /* its first extent runs from one breakpoint to the next */
    bool is_narrow; /* nodes could miss it */
    bool has_tails; /* its flanks show from afar, so lines seldom miss it */
    /* Light beside the other seeds of its line: as a rule a fragment of one of them. */
    bool is_minor;
    bool is_settled[2]; /* its track is known to end on that side */
} seed;

typedef struct seed_list {
    int depth; /* the extents of each seed */
    ARRAY_OF(seed) seeds;
    ARRAY_OF(extent) extents;
} seed_list;

/* A feature is looked for this many errors of its forecast away. */
#define SOUGHT_ERRORS 2

/* Whether a search for `sought` reaches a place on its axis. */
static inline bool extent_reaches(const extent *sought, double place) {
    return fabs(place - sought->centre) <= sought->half + SOUGHT_ERRORS * sought->error;
}

static inline extent *seed_extents(const seed_list *list, int64_t index) {
    return list->extents.items + index * list->depth;
}

/* Appends a seed, with no links. `extents` lie outside the list. Returns false if memory ran out.
 */
static inline bool seed_add(seed_list *list, seed seed, const extent *extents) {
    const int64_t index = list->seeds.count;
    if (!ARRAY_RESERVE(&list->seeds, index + 1) ||
        !ARRAY_RESERVE(&list->extents, (index + 1) * list->depth))
        return false;
    seed.link[0] = seed.link[1] = NO_LINK;
    seed.is_settled[0] = seed.is_settled[1] = false;
    list->seeds.items[list->seeds.count++] = seed;
    for (int axis = 0; axis < list->depth; axis++)
        seed_extents(list, index)[axis] = extents[axis];
    return true;
}

static inline void seed_list_reset(seed_list *list, int depth) {
    list->depth = depth;
    list->seeds.count = 0;
}

static inline void seed_list_free(seed_list *list) {
    free(list->seeds.items);
    free(list->extents.items);
}

#endif
