/* A track is a chain of linked footprints (sightings of one feature) on consecutive lines. Two
 * footprints are linked only if the track so far pointed to the second one within a window small
 * enough to be searched. Side 0 is towards lower positions, and side 1 towards higher ones. */
#ifndef SINGINT_LOCATE_CHAIN_H
#define SINGINT_LOCATE_CHAIN_H

#include "methods/locate/track/tracks.h"
#include "singint_core.h"

/* What a track leads one to expect on another line. */
typedef struct outlook {
    extent extents[SINGINT_MAX_DIMENSIONS];
    double half_error; /* of the first extent's half, if it is a chord */

    bool is_sure;   /* a search for it is affordable */
    bool has_ended; /* it has closed at a tangent, or left the box */
} outlook;

/* Extrapolates the track through footprint `from` to the line at `position`. */
void chain_foresee(const tracks *tracks, int from, double position, outlook *outlook);

/* A chord falls to nothing evenly at a tip, and its square does at a tangent. */
typedef enum closure { TIP, TANGENT } closure;

/* Where, on one side of a footprint, its chord closes in that way; NaN if it does not. */
double chain_find_closure(const tracks *tracks, int from, int side, closure closure);

/* The footprint of the record that fits the outlook best, or NO_LINK. */
int chain_match(const tracks *tracks, const outlook *outlook, const record *record);

/* Whether a footprint is narrow, and heavy enough for its loss to matter. */
bool chain_matters(const tracks *tracks, const footprint *footprint);

/* Links an open end to a free footprint of the next record, if one continues it. */
bool chain_link(tracks *tracks, int from, const record *next, int side);

/* Links the footprints of a new record to those of its neighbours. */
void chain_insert(tracks *tracks, int64_t index);

/* Tries every open end again, as a track that has grown foresees more. */
void chain_mend(tracks *tracks);

/* Takes a record's footprints out of their tracks. */
void chain_bypass(tracks *tracks, const record *record);

static inline void chain_join(footprint_list *list, int before, int after) {
    if (before != NO_LINK)
        list->footprints.items[before].link[1] = after;
    if (after != NO_LINK)
        list->footprints.items[after].link[0] = before;
}

/* Adds the footprints that a line at `position` must look for. Returns false if memory ran out. */
bool chain_tell(const tracks *tracks, double position, footprint_list *told);

#endif
