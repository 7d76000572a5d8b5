/* The segments that cover a line, and what they have come across. Only transitions.c
 * changes a segment, and only tiling.c and audit.c the lists. */
#ifndef SINGINT_LOCATE_TILING_H
#define SINGINT_LOCATE_TILING_H

#include "methods/locate/line/audit.h"
#include "methods/locate/line/ending.h"
#include "methods/locate/line/store.h"
#include "methods/locate/track/breakpoint.h"

typedef struct tiling {
    /* Each segment is on one list: it waits for samples, or has read all that it asked for. */
    segment *asking, *resting;
    int64_t count;
    int64_t npoints; /* singular ones that it has found close to an end or zero */
    bool has_waves;
    breakpoint_list peaks;
    witness_list witnesses; /* these outlast a reopening */
    ending halt;            /* once a segment has ended the line */
} tiling;

static inline void tiling_ask(tiling *tiling, segment *segment) {
    segment->next = tiling->asking;
    tiling->asking = segment;
}

static inline void tiling_rest(tiling *tiling, segment *segment) {
    segment->next = tiling->resting;
    tiling->resting = segment;
}

/* Empties a list, and returns its first segment. The caller puts each on a list again. */
static inline segment *tiling_take(tiling *tiling, bool is_resting) {
    segment **list = is_resting ? &tiling->resting : &tiling->asking, *first = *list;
    *list = NULL;
    return first;
}

static inline bool tiling_goes_on(const tiling *tiling) {
    return tiling->halt.state == LINE_ASKING;
}

/* Gives the segments back, and forgets all but the witnesses. */
void tiling_empty(tiling *tiling, store *store);

void tiling_free(tiling *tiling);

/* What an inner line gives to the slot that it is a sample of. */
typedef struct inner_value {
    int ncomp;
    line_state state;
    const account *total;
    const double *target;
} inner_value;

/* Only a line that diverges gives an infinite error. */
void tiling_write_slot(segment *segment, int slot, const inner_value *value);

/* Puts the value of an inner line that was done again in the place of the old one. Segments other
 * than `spared` that have already acted on that start again. */
void tiling_correct(tiling *tiling, double position, const inner_value *value,
                    const segment *spared);

#endif
