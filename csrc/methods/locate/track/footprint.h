/* A footprint is a small box in which a line met a feature, or is to look for one. It has an extent
 * on the line's own axis, and on each axis inside that. */
#ifndef SINGINT_LOCATE_FOOTPRINT_H
#define SINGINT_LOCATE_FOOTPRINT_H

#include <math.h>

#include "base/memory.h"

typedef struct extent {
    double centre; /* NaN if any place will do, on this axis and on those inside it */
    double half;   /* of the width */
    double error;  /* of the centre */
} extent;

enum { NO_LINK = -1 };

typedef struct footprint {
    double position; /* of its line */
    double mass;     /* by which it stands out, in one component; 0 if that is not known */
    int component;
    int link[2];    /* the same feature on the line before, and on the line after */
    bool is_chord;  /* its first extent runs from one breakpoint to the next */
    bool is_narrow; /* nodes could miss it */
    bool has_tails; /* its flanks show from afar, so lines seldom miss it */
    /* Light beside the other footprints of its line: as a rule a fragment of one of them. */
    bool is_minor;
    bool is_settled[2]; /* its track is known to end on that side */
} footprint;

typedef struct footprint_list {
    int depth; /* the extents of each footprint */
    ARRAY_OF(footprint) footprints;
    ARRAY_OF(extent) extents;
} footprint_list;

/* A feature is looked for this many errors of its forecast away. */
#define SOUGHT_ERRORS 2

/* Whether a search for `sought` reaches a place on its axis. */
static inline bool extent_reaches(const extent *sought, double place) {
    return fabs(place - sought->centre) <= sought->half + SOUGHT_ERRORS * sought->error;
}

static inline extent *footprint_extents(const footprint_list *list, int64_t index) {
    return list->extents.items + index * list->depth;
}

/* Appends a footprint, with no links. `extents` lie outside the list. Returns false if memory ran
 * out.
 */
static inline bool footprint_add(footprint_list *list, footprint footprint, const extent *extents) {
    const int64_t index = list->footprints.count;
    if (!ARRAY_RESERVE(&list->footprints, index + 1) ||
        !ARRAY_RESERVE(&list->extents, (index + 1) * list->depth))
        return false;
    footprint.link[0] = footprint.link[1] = NO_LINK;
    footprint.is_settled[0] = footprint.is_settled[1] = false;
    list->footprints.items[list->footprints.count++] = footprint;
    for (int axis = 0; axis < list->depth; axis++)
        footprint_extents(list, index)[axis] = extents[axis];
    return true;
}

static inline void footprint_list_reset(footprint_list *list, int depth) {
    list->depth = depth;
    list->footprints.count = 0;
}

static inline void footprint_list_free(footprint_list *list) {
    free(list->footprints.items);
    free(list->extents.items);
}

#endif
