#include "methods/locate/track/tracks.h"

#include <string.h>

#include "methods/locate/track/chain.h"
#include "numerics/numbers.h"

/* Beyond these, every other record is forgotten. */
enum { MOST_RECORDS = 4096, MOST_POOLED = 1 << 18 };

static const double NARROW_PEAK_SHARE = 0.005; /* of the line; nodes could miss such a peak */
static const double END_RADII = 2;
static const double CONTRADICTING_ERRORS = 2;

void tracks_reset(tracks *tracks, frame frame) {
    tracks->frame = frame;
    tracks->records.count = tracks->breakpoints.count = tracks->kept = 0;
    footprint_list_reset(&tracks->footprints, frame.depth);
    footprint_list_reset(&tracks->searches, frame.depth);
    tracks->has_narrow = tracks->is_closing = false;
}

void tracks_free(tracks *tracks) {
    free(tracks->records.items);
    free(tracks->breakpoints.items);
    footprint_list_free(&tracks->footprints);
    footprint_list_free(&tracks->searches);
}

int64_t tracks_find(const tracks *tracks, double position) {
    int64_t low = 0, high = tracks->records.count;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (tracks->records.items[middle].position < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

record *tracks_record_at(const tracks *tracks, double position) {
    const int64_t index = tracks_find(tracks, position);
    return index < tracks->records.count && tracks->records.items[index].position == position
               ? &tracks->records.items[index]
               : NULL;
}

double tracks_leverage(const tracks *tracks, double position) {
    const record *records = tracks->records.items;
    const int64_t count = tracks->records.count, index = tracks_find(tracks, position);
    if (index < count && records[index].position == position)
        return records[index].leverage;
    if (index == 0 || index == count)
        return tracks_length(tracks, 0);
    return larger(records[index].position - records[index - 1].position,
                  lesser(records[index - 1].leverage, records[index].leverage));
}

bool tracks_is_inside(const tracks *tracks, const breakpoint *breakpoint) {
    return breakpoint->position - tracks->frame.lower[1] > END_RADII * breakpoint->radius &&
           tracks->frame.upper[1] - breakpoint->position > END_RADII * breakpoint->radius;
}

static bool copy_breakpoints(breakpoint_list *to, const breakpoint_list *from, slice part) {
    if (!ARRAY_RESERVE(to, to->count + part.count))
        return false;
    for (int i = 0; i < part.count; i++)
        to->items[to->count++] = from->items[part.first + i];
    return true;
}

/* The lists may be the same. */
static bool copy_footprints(footprint_list *to, const footprint_list *from, slice part) {
    const int64_t total = to->footprints.count + part.count;
    if (!ARRAY_RESERVE(&to->footprints, total) || !ARRAY_RESERVE(&to->extents, total * to->depth))
        return false;
    for (int i = part.first; i < part.first + part.count; i++)
        footprint_add(to, from->footprints.items[i], footprint_extents(from, i));
    return true;
}

/* Moves a record into fresh pools. Its old footprints point to the new ones, for the next record.
 */
static bool move_record(tracks *to, tracks *from, record *record) {
    const slice old = record->footprints;
    const int first_breakpoint = (int)to->breakpoints.count,
              first = (int)to->footprints.footprints.count,
              first_search = (int)to->searches.footprints.count;
    if (!copy_breakpoints(&to->breakpoints, &from->breakpoints, record->breakpoints) ||
        !copy_footprints(&to->footprints, &from->footprints, old) ||
        !copy_footprints(&to->searches, &from->searches, record->searches))
        return false;
    record->breakpoints.first = first_breakpoint;
    record->footprints.first = first;
    record->searches.first = first_search;
    for (int i = 0; i < old.count; i++) {
        footprint *was = &from->footprints.footprints.items[old.first + i];
        to->footprints.footprints.items[first + i] = *was;
        to->footprints.footprints.items[first + i].link[1] = NO_LINK;
        if (was->link[0] != NO_LINK)
            chain_join(&to->footprints, from->footprints.footprints.items[was->link[0]].link[1],
                       first + i);
        was->link[1] = first + i;
    }
    return true;
}

/* Whether a narrow track ends on the record or next to it. */
static bool is_at_end_of_track(const tracks *tracks, int64_t index) {
    for (int64_t k = index - 1; k <= index + 1; k++) {
        const slice footprints = tracks->records.items[k].footprints;
        for (int i = footprints.first; i < footprints.first + footprints.count; i++) {
            const footprint *footprint = &tracks->footprints.footprints.items[i];
            if (footprint->is_narrow &&
                (footprint->link[0] == NO_LINK || footprint->link[1] == NO_LINK))
                return true;
        }
    }
    return false;
}

static int64_t pooled(const tracks *tracks) {
    return tracks->breakpoints.count + tracks->footprints.footprints.count +
           tracks->searches.footprints.count + tracks->records.count * (MOST_POOLED / MOST_RECORDS);
}

static bool forget_half(tracks *tracks) {
    record *records = tracks->records.items;
    const int64_t count = tracks->records.count;
    for (int64_t i = 1; i + 1 < count; i += 2)
        if (!is_at_end_of_track(tracks, i)) {
            chain_bypass(tracks, &records[i]);
            records[i].position = NAN;
        }
    struct tracks fresh = {.records = tracks->records};
    tracks_reset(&fresh, tracks->frame);
    fresh.has_narrow = tracks->has_narrow;
    bool has_room = true;
    for (int64_t i = 0; has_room && i < count; i++)
        if (!isnan(records[i].position) && (has_room = move_record(&fresh, tracks, &records[i])))
            records[fresh.records.count++] = records[i];
    fresh.kept = pooled(&fresh);
    tracks->records.items = NULL;
    tracks_free(tracks);
    *tracks = fresh;
    return has_room;
}

static void count_breakpoints(const tracks *tracks, const breakpoint_list *list, record *record) {
    for (int64_t i = 0; i < list->count; i++) {
        const breakpoint *breakpoint = &list->items[i];
        if (!tracks_is_inside(tracks, breakpoint))
            continue;
        const bool is_narrow = breakpoint->radius < NARROW_PEAK_SHARE * tracks_length(tracks, 1);
        record->inside++;
        record->hidden += breakpoint->is_peak ? MISSABLE * is_narrow : 1;
    }
}

static bool has_footprint_in(const tracks *tracks, const record *record, const extent *sought) {
    for (int i = record->footprints.first; i < record->footprints.first + record->footprints.count;
         i++)
        if (tracks->footprints.footprints.items[i].mass > 0 &&
            extent_reaches(sought, footprint_extents(&tracks->footprints, i)->centre))
            return true;
    return false;
}

static bool sums_differ(const record *one, const record *other) {
    return fabs(one->sum.integral - other->sum.integral) >
           CONTRADICTING_ERRORS * (one->sum.error + other->sum.error);
}

/* A line that is done again keeps the searches of its earlier record, except one whose find it
 * seems to have lost. Those of `added` must be the last of the pool. */
static bool inherit_searches(tracks *tracks, const record *earlier, record *added) {
    const slice former = earlier->searches;
    const bool may_have_lost = tracks->frame.ncomp > 1 || sums_differ(added, earlier);
    for (int i = former.first; i < former.first + former.count; i++) {
        const extent *sought = footprint_extents(&tracks->searches, i);
        if (may_have_lost && has_footprint_in(tracks, earlier, sought) &&
            !has_footprint_in(tracks, added, sought))
            continue;
        if (!copy_footprints(&tracks->searches, &tracks->searches, (slice){i, 1}))
            return false;
        added->searches.count++;
    }
    return true;
}

/* `earlier` is the record that it replaces, or NULL. */
static bool fill_record(tracks *tracks, const record_draft *report, const record *earlier,
                        record *added) {
    const slice breakpoints = {0, (int)report->breakpoints->count},
                footprints = {0, (int)report->footprints->footprints.count},
                searches = {0, (int)report->searches->footprints.count};
    *added = (record){.position = report->position,
                      .leverage = report->leverage,
                      .opening = report->opening,
                      .sum = report->sum,
                      .breakpoints = {(int)tracks->breakpoints.count, breakpoints.count},
                      .footprints = {(int)tracks->footprints.footprints.count, footprints.count},
                      .searches = {(int)tracks->searches.footprints.count, searches.count},
                      .has_lost_track = report->has_lost_track,
                      .value = report->value,
                      .repeats = earlier ? earlier->repeats : 0};
    count_breakpoints(tracks, report->breakpoints, added);
    if (!copy_breakpoints(&tracks->breakpoints, report->breakpoints, breakpoints) ||
        !copy_footprints(&tracks->footprints, report->footprints, footprints) ||
        !copy_footprints(&tracks->searches, report->searches, searches) ||
        (earlier && !inherit_searches(tracks, earlier, added)))
        return false;
    for (int i = 0; i < footprints.count; i++) {
        footprint *footprint = &tracks->footprints.footprints.items[added->footprints.first + i];
        footprint->position = report->position;
        added->footprint_mass += footprint->mass;
        tracks->has_narrow |= footprint->is_narrow;
    }
    return true;
}

/* Whether a line that was done again has another value. Sums over the components may hide a small
 * one, so a new footprint counts too. */
static bool contradicts(const tracks *tracks, const record *added, const record *earlier) {
    return (tracks->frame.ncomp > 1 && added->footprints.count > earlier->footprints.count) ||
           sums_differ(added, earlier);
}

bool tracks_add(tracks *tracks, const record_draft *report, bool *is_correction) {
    if (pooled(tracks) >= MOST_POOLED + tracks->kept && !forget_half(tracks))
        return false;
    if (!ARRAY_RESERVE(&tracks->records, tracks->records.count + 1))
        return false;
    const int64_t index = tracks_find(tracks, report->position);
    const int64_t after = tracks->records.count - index;
    record *place = &tracks->records.items[index], added;
    const bool replaces = after > 0 && place->position == report->position;
    if (!fill_record(tracks, report, replaces ? place : NULL, &added))
        return false;
    *is_correction = replaces && contradicts(tracks, &added, place);
    if (replaces) {
        chain_bypass(tracks, place);
    } else {
        memmove(place + 1, place, (size_t)after * sizeof *place);
        tracks->records.count++;
        if (index)
            place[-1].failures = 0;
    }
    *place = added;
    chain_insert(tracks, index);
    return true;
}

void tracks_add_failure(tracks *tracks, double position) {
    record *done = tracks_record_at(tracks, position);
    const int64_t index = tracks_find(tracks, position);
    if (done && done->footprint_mass > 0) {
        done->is_blind = true;
        return;
    }
    /* A line that found nothing, and then could not look, must not pass for the end of a track. */
    if (MECHANISM(failed_repeat, done)) {
        chain_bypass(tracks, done);
        memmove(done, done + 1, (size_t)(--tracks->records.count - index) * sizeof *done);
    }
    if (index)
        tracks->records.items[index - 1].failures++;
}
