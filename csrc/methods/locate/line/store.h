/* Segments, allocated in blocks and reused. */
#ifndef SINGINT_LOCATE_STORE_H
#define SINGINT_LOCATE_STORE_H

#include "core/run.h"
#include "methods/locate/line/bump.h"

enum { SEGMENTS_PER_TRANSITION = 8 }; /* the most that one adds without a loop */

typedef struct store {
    int ncomp;
    bool has_errors;
    double zeros[MAX_NODES]; /* the errors of samples that have none */
    size_t segment_bytes;
    segment *spare;
    int64_t spare_count, total_count;
    void *blocks;
    profile profile; /* scratch, for the search for bumps on one line at a time */
} store;

void store_start(store *store, int ncomp, bool has_errors);
void store_free(store *store);

/* Makes sure that store_take will succeed `count` times, and then for one more transition. */
bool store_reserve(store *store, int count);

static inline size_t store_bytes_in_use(const store *store) {
    return (size_t)(store->total_count - store->spare_count) * store->segment_bytes;
}

/* A segment of kind SAMPLES that wants none yet. */
static inline segment *store_take(store *store) {
    segment *taken = store->spare;
    store->spare = taken->next;
    store->spare_count--;
    taken->attached = NULL;
    taken->kind = SAMPLES;
    taken->obstacle = NO_OBSTACLE;
    taken->is_stale = false;
    taken->wanted = 0;
    return taken;
}

/* Takes back a segment, or none, with all that is attached to it. */
static inline void store_give(store *store, segment *given) {
    for (; given; given = given->attached) {
        given->next = store->spare;
        store->spare = given;
        store->spare_count++;
    }
}

static inline void store_give_attached(store *store, segment *owner) {
    store_give(store, owner->attached);
    owner->attached = NULL;
}

#endif
