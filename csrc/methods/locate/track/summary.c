#include "methods/locate/track/summary.h"

#include "methods/locate/track/chain.h"
#include "numerics/numbers.h"

/* A track is taken to end where its mass has fallen to this share of its largest. */
static const double FADED_SHARE = 1e-3;
/* A footprint with this share of its line's mass can be followed by the sums alone. */
static const double DOMINANT_SHARE = 0.125;

/* The footprint of a track lies at this share of it: symmetry often pinches a feature in the
 * middle. */
static const double OFF_CENTRE = 0.45;

typedef struct course {
    int end[2]; /* the first and the last footprint that have not faded */
    int heaviest;
    double mass;
    double wide_length; /* over which nodes cannot miss it */
} course;

static int last_of(const tracks *tracks, int index, int side) {
    const footprint *footprints = tracks->footprints.footprints.items;
    while (footprints[index].link[side] != NO_LINK)
        index = footprints[index].link[side];
    return index;
}

static course measure(const tracks *tracks, int first) {
    const footprint *footprints = tracks->footprints.footprints.items;
    course course = {.end = {NO_LINK, NO_LINK}, .heaviest = first};
    for (int i = first, next; (next = footprints[i].link[1]) != NO_LINK; i = next) {
        const double step = footprints[next].position - footprints[i].position;
        course.mass += step * midway(footprints[i].mass, footprints[next].mass);
        course.wide_length += footprints[i].is_narrow || footprints[next].is_narrow ? 0 : step;
        course.heaviest =
            footprints[next].mass > footprints[course.heaviest].mass ? next : course.heaviest;
    }
    for (int i = first; i != NO_LINK; i = footprints[i].link[1])
        if (!footprints[i].is_narrow ||
            footprints[i].mass >= FADED_SHARE * footprints[course.heaviest].mass) {
            course.end[0] = course.end[0] == NO_LINK ? i : course.end[0];
            course.end[1] = i;
        }
    return course;
}

/* The record next to a footprint's own, or that one at an end of the line. */
static const record *record_beside(const tracks *tracks, int index, int side) {
    const int64_t own = tracks_find(tracks, tracks->footprints.footprints.items[index].position);
    return &tracks->records.items[side ? own + (own + 1 < tracks->records.count) : own - (own > 0)];
}

/* Whether the next line has the mass of a track that ends, and no footprint for it. At a faded end,
 * that is a tip too thin to make one. */
static bool runs_into_plain_sight(const tracks *tracks, const course *course, int side) {
    const int index = last_of(tracks, course->heaviest, side);
    const footprint *footprints = tracks->footprints.footprints.items, *end = &footprints[index];
    const record *own = tracks_record_at(tracks, end->position),
                 *beside = record_beside(tracks, index, side);
    bool has_narrow = false;
    for (int i = beside->footprints.first; i < beside->footprints.first + beside->footprints.count;
         i++)
        has_narrow |= tracks->footprints.footprints.items[i].is_narrow;
    return !has_narrow && end->mass >= FADED_SHARE * footprints[course->heaviest].mass &&
           end->mass > DOMINANT_SHARE * own->sum.mass &&
           beside->sum.mass > own->sum.mass - (1 - DOMINANT_SHARE) * end->mass;
}

/* The chord of a record that holds a place on its line, or NULL. */
static const footprint *chord_over(const tracks *tracks, const record *record, double place) {
    for (int i = record->footprints.first; i < record->footprints.first + record->footprints.count;
         i++) {
        const extent *own = footprint_extents(&tracks->footprints, i);
        if (tracks->footprints.footprints.items[i].is_chord &&
            fabs(own->centre - place) < own->half)
            return &tracks->footprints.footprints.items[i];
    }
    return NULL;
}

/* Links break easily where a wide body's chords shrink towards a tangent. The pieces are shorter
 * than they are wide, and a straight way leads from them through much of the body. */
static bool is_piece_of_wide_body(const tracks *tracks, const course *course, double span) {
    const extent *widest = footprint_extents(&tracks->footprints, course->heaviest);
    if (span > 2 * widest->half)
        return false;
    const int64_t start =
        tracks_find(tracks, tracks->footprints.footprints.items[course->heaviest].position);
    double wide_length = 0;
    for (int step = -1; step <= 1; step += 2) {
        const footprint *last = &tracks->footprints.footprints.items[course->heaviest], *next;
        for (int64_t k = start + step;
             k >= 0 && k < tracks->records.count &&
             (next = chord_over(tracks, &tracks->records.items[k], widest->centre));
             k += step, last = next)
            wide_length +=
                last->is_narrow || next->is_narrow ? 0 : fabs(next->position - last->position);
    }
    return wide_length >= tracks->frame.resolution * tracks_length(tracks, 0);
}

/* Where a track ends: at a breakpoint of its line if there is one, and else between two records. */
static extent place_end(const tracks *tracks, const breakpoint_list *own, int index, int side) {
    const double last = tracks->footprints.footprints.items[index].position;
    const double next = record_beside(tracks, index, side)->position;
    const extent gap = {midway(last, next), 0, fabs(next - last) / 2};
    for (int64_t i = 0; i < own->count; i++)
        if (!own->items[i].is_peak &&
            fabs(own->items[i].position - gap.centre) <= gap.error + own->items[i].radius)
            return (extent){own->items[i].position, 0, own->items[i].radius};
    return gap;
}

static bool add_track(const tracks *tracks, int first, const breakpoint_list *own,
                      footprint_list *summaries) {
    const footprint *footprints = tracks->footprints.footprints.items;
    const course course = measure(tracks, first);
    if (course.end[0] == course.end[1])
        return true;
    const extent lower = place_end(tracks, own, course.end[0], 0),
                 upper = place_end(tracks, own, course.end[1], 1);
    const double span = upper.centre - lower.centre;
    extent extents[SINGINT_MAX_DIMENSIONS] = {
        {lower.centre + OFF_CENTRE * span, OFF_CENTRE * span, midway(lower.error, upper.error)}};
    int middle = first;
    while (middle != course.end[1] && footprints[middle].position < extents->centre)
        middle = footprints[middle].link[1];
    outlook outlook;
    chain_foresee(tracks, middle, extents->centre, &outlook);
    for (int axis = 0; axis < tracks->frame.depth; axis++)
        extents[axis + 1] = outlook.extents[axis];

    const bool is_narrow =
        !runs_into_plain_sight(tracks, &course, 0) && !runs_into_plain_sight(tracks, &course, 1) &&
        course.wide_length < tracks->frame.resolution * tracks_length(tracks, 0) &&
        !MECHANISM(piece_of_body, is_piece_of_wide_body(tracks, &course, span));
    return !(extents->half > 0 && outlook.extents->half > 0) ||
           footprint_add(summaries,
                         (footprint){.mass = course.mass,
                                     .component = footprints[course.heaviest].component,
                                     .has_tails = footprints[middle].has_tails,
                                     .is_chord = true,
                                     .is_narrow = is_narrow},
                         extents);
}

bool summary_add(const tracks *tracks, const breakpoint_list *own, footprint_list *footprints) {
    for (int64_t k = 0; k < tracks->records.count; k++) {
        const slice starts = tracks->records.items[k].footprints;
        for (int i = starts.first; i < starts.first + starts.count; i++)
            if (tracks->footprints.footprints.items[i].link[0] == NO_LINK &&
                !add_track(tracks, i, own, footprints))
                return false;
    }

    return true;
}
