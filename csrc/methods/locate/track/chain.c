#include "methods/locate/track/chain.h"

#include "methods/locate/track/forecast.h"
#include "numerics/numbers.h"

/* A forecast is sure if its error is within SEARCH_REACH half-widths of the feature on each axis.
 * On the innermost of several axes, the product of those ratios may reach PLANE_REACH instead, as a
 * search there is a small part of the cost of a plane. */
static const double SEARCH_REACH = 16, PLANE_REACH = 1024;
/* Beyond this multiple of its own length, a track says no more than a lone footprint. */
static const double LONGEST_STRIDE = 8;
/* Widths that are linked agree within this share and their errors, and in any case this ratio. */
static const double WIDTH_SHARE = 0.25, WIDTH_RATIO = 8;
static const double CONCENTRIC_SHARE = 0.25; /* of the wider half */
/* Two estimates of where a chord closes agree within this share of their distance from it. */
static const double CLOSURE_SHARE = 0.125;
static const double MATTERING_SHARE = 0.02; /* of the target */

typedef struct links {
    stencil stencil;
    const extent *extents[MOST_GUIDES];
    bool are_chords;
    bool is_far; /* from the place of the forecast */
} links;

static const footprint *footprint_at(const tracks *tracks, int index) {
    return &tracks->footprints.footprints.items[index];
}

static void gather(const tracks *tracks, int from, double position, links *links) {
    int next[2] = {footprint_at(tracks, from)->link[0], footprint_at(tracks, from)->link[1]};
    double lowest = INFINITY, highest = -INFINITY;
    links->stencil.count = 0;
    links->are_chords = true;
    for (int scanned = 0; scanned < MOST_SCANNED; scanned++) {
        const double offset = footprint_at(tracks, from)->position - position;
        if (stencil_admits(&links->stencil, offset)) {
            links->extents[links->stencil.count] = footprint_extents(&tracks->footprints, from);
            links->are_chords &= footprint_at(tracks, from)->is_chord;
            stencil_add(&links->stencil, offset);
        }
        lowest = lesser(offset, lowest);
        highest = larger(offset, highest);
        if (links->stencil.count == MOST_GUIDES || (next[0] == NO_LINK && next[1] == NO_LINK))
            break;
        const int side =
            next[0] == NO_LINK ||
            (next[1] != NO_LINK && fabs(footprint_at(tracks, next[1])->position - position) <
                                       fabs(footprint_at(tracks, next[0])->position - position));
        from = next[side];
        next[side] = footprint_at(tracks, from)->link[side];
    }
    links->is_far = fabs(links->stencil.offset[0]) > LONGEST_STRIDE * (highest - lowest);
}

static extent follow_axis(const tracks *tracks, const links *links, int axis) {
    const extent *nearest = &links->extents[0][axis];
    const double slope = tracks_slope(tracks, axis + 1);
    double centres[MOST_GUIDES], noise = 0;
    for (int k = 0; k < links->stencil.count; k++) {
        centres[k] = links->extents[k][axis].centre;
        noise = k < 2 ? larger(links->extents[k][axis].error, noise) : noise;
    }
    forecast centre = extrapolate(&links->stencil, centres, slope, noise);
    /* The nearest guide may be far sharper than the others. */
    const double *offset = links->stencil.offset;
    const double steepest =
        links->stencil.count > 1
            ? larger(SOUGHT_ERRORS * fabs((centres[1] - centres[0]) / (offset[1] - offset[0])),
                     slope)
            : slope;
    const double unmoved = nearest->error + steepest * fabs(offset[0]);
    if (unmoved < centre.error)
        centre = (forecast){nearest->centre, unmoved};
    const double drift = links->is_far ? slope * fabs(links->stencil.offset[0]) : 0;
    return (extent){centre.value, nearest->half,
                    lesser(larger(centre.error, drift), tracks_length(tracks, axis + 1) / 2)};
}

static forecast follow_square(const links *links) {
    double values[MOST_GUIDES];
    for (int k = 0; k < links->stencil.count; k++)
        values[k] = links->extents[k]->half * links->extents[k]->half;
    const extent *nearest = links->extents[0];
    return extrapolate(&links->stencil, values, INFINITY, nearest->error * (2 * nearest->half));
}

/* The square of a chord is smooth both at a tangent and through a tip. */
static void follow_chord(const links *links, outlook *outlook) {
    const forecast square = follow_square(links);
    extent *first = outlook->extents;
    outlook->has_ended = square.value + SOUGHT_ERRORS * square.error < 0;
    if (square.value > square.error) {
        first->half = sqrt(square.value);
        outlook->half_error = square.error / first->half;
    } else {
        outlook->half_error = sqrt(2 * square.error);
        first->half = lesser(first->half, outlook->half_error) / 2;
    }
}

void chain_foresee(const tracks *tracks, int from, double position, outlook *outlook) {
    const int depth = tracks->frame.depth;
    links links;
    gather(tracks, from, position, &links);
    for (int axis = 0; axis < depth; axis++)
        outlook->extents[axis] = follow_axis(tracks, &links, axis);
    outlook->half_error = links.are_chords ? outlook->extents->error : INFINITY;
    outlook->has_ended = false;
    if (links.are_chords && !links.is_far && links.stencil.count > 1)
        follow_chord(&links, outlook);

    double cost = 1;
    outlook->is_sure = true;
    for (int axis = 0; axis < depth && !isnan(outlook->extents[axis].centre); axis++) {
        const extent *own = &outlook->extents[axis];
        const double halves = own->error / own->half,
                     reach = own->half + SOUGHT_ERRORS * own->error;
        cost *= larger(halves, 1);
        outlook->is_sure &= footprint_at(tracks, from)->is_minor ? halves <= 1
                            : axis > 0 && axis + 1 == depth      ? cost <= PLANE_REACH
                                                                 : halves <= SEARCH_REACH;
        outlook->has_ended |= axis == 0 && (own->centre - reach > tracks->frame.upper[1] ||
                                            own->centre + reach < tracks->frame.lower[1]);
    }
    outlook->has_ended &= outlook->extents->error <= SEARCH_REACH * links.extents[0]->half;
}

/* The next footprint away from `side` whose chord is at least twice as long, or NO_LINK. */
static int find_wider(const tracks *tracks, int index, int side) {
    const double half = footprint_extents(&tracks->footprints, index)->half;
    while (index != NO_LINK && footprint_extents(&tracks->footprints, index)->half < 2 * half)
        index = footprint_at(tracks, index)->link[!side];
    return index != NO_LINK && footprint_at(tracks, index)->is_chord ? index : NO_LINK;
}

/* Where the given power of a chord vanishes, if it is straight through two footprints. */
static double find_root(const tracks *tracks, int near, int far, closure closure) {
    const double ratio = footprint_extents(&tracks->footprints, far)->half /
                         footprint_extents(&tracks->footprints, near)->half;
    const double start = footprint_at(tracks, near)->position;
    return start + (start - footprint_at(tracks, far)->position) /
                       (ratio * (closure == TANGENT ? ratio : 1) - 1);
}

double chain_find_closure(const tracks *tracks, int from, int side, closure closure) {
    const int middle =
        footprint_at(tracks, from)->is_chord ? find_wider(tracks, from, side) : NO_LINK;
    const int far = middle == NO_LINK ? NO_LINK : find_wider(tracks, middle, side);
    if (far == NO_LINK)
        return NAN;
    const double root = find_root(tracks, from, middle, closure);
    return fabs(find_root(tracks, middle, far, closure) - root) <
                   CLOSURE_SHARE * fabs(root - footprint_at(tracks, middle)->position)
               ? root
               : NAN;
}

/* How far a footprint is from the outlook, in units of what is allowed. */
static double misfit(const tracks *tracks, const outlook *outlook, int index) {
    const extent *found = footprint_extents(&tracks->footprints, index),
                 *expected = outlook->extents;

    const double narrower = lesser(found->half, expected->half),
                 wider = larger(found->half, expected->half);
    /* At a tangent or a singular point, widths change faster than a forecast can follow. */
    const bool is_concentric =
        footprint_at(tracks, index)->is_narrow &&
        fabs(found->centre - expected->centre) <
            narrower +
                lesser(SOUGHT_ERRORS * (found->error + expected->error), CONCENTRIC_SHARE * wider);
    const bool is_as_wide =
        wider < WIDTH_RATIO * narrower &&
        (!footprint_at(tracks, index)->is_chord ||
         wider - narrower <= WIDTH_SHARE * expected->half + SOUGHT_ERRORS * outlook->half_error);
    if (!is_as_wide && !is_concentric)
        return INFINITY;
    double worst = 0;
    for (int axis = 0; axis < tracks->frame.depth; axis++, found++, expected++) {
        if (isnan(found->centre) || isnan(expected->centre))
            return isnan(found->centre) && isnan(expected->centre) ? worst : INFINITY;
        worst = larger(fabs(found->centre - expected->centre) /
                           (expected->half + SOUGHT_ERRORS * (expected->error + found->error)),
                       worst);
    }
    return worst;
}

int chain_match(const tracks *tracks, const outlook *outlook, const record *record) {
    const extent *expected = outlook->extents;
    const double window = 2 * (expected->half + SOUGHT_ERRORS * expected->error);
    int first = record->footprints.first, best = NO_LINK;
    const int end = first + record->footprints.count;
    for (int high = end; first < high;) {
        const int middle = (first + high) / 2;
        if (footprint_extents(&tracks->footprints, middle)->centre < expected->centre - window)
            first = middle + 1;
        else
            high = middle;
    }
    double least = 1;
    for (int i = first;
         i < end && footprint_extents(&tracks->footprints, i)->centre <= expected->centre + window;
         i++) {
        const double own = misfit(tracks, outlook, i);
        best = own <= least ? i : best;
        least = lesser(own, least);
    }
    return best;
}

bool chain_matters(const tracks *tracks, const footprint *footprint) {
    return footprint->is_narrow && footprint->mass * tracks_length(tracks, 0) >
                                       MATTERING_SHARE * tracks->frame.target[footprint->component];
}

/* Whether two footprints are counterparts on lines that have as many. */
static bool is_in_same_place(const tracks *tracks, int from, const record *other, int found) {
    const slice own = tracks_record_at(tracks, footprint_at(tracks, from)->position)->footprints;
    return own.count == other->footprints.count &&
           from - own.first == found - other->footprints.first;
}

/* Whether a narrow footprint lies within a wide chord, rather than being what is left of it. Among
 * evenly spaced bands, a line that misses one has a chord with the same centre in its place. */
static bool divides_chord(const tracks *tracks, int from, const record *other, int found) {
    const footprint *wide = footprint_at(tracks, from);
    return wide->is_chord && !wide->is_narrow &&
           WIDTH_RATIO * footprint_extents(&tracks->footprints, found)->half <
               footprint_extents(&tracks->footprints, from)->half &&
           other->breakpoints.count > tracks_record_at(tracks, wide->position)->breakpoints.count;
}

/* A free footprint of the record that continues the track of `from` on one side, or NO_LINK. */
static int find_continuation(const tracks *tracks, int from, const record *record, int side) {
    if (!record->footprints.count)
        return NO_LINK;
    outlook outlook;
    chain_foresee(tracks, from, record->position, &outlook);
    const int found = outlook.is_sure || footprint_at(tracks, from)->has_tails
                          ? chain_match(tracks, &outlook, record)
                          : NO_LINK;
    if (found == NO_LINK || (!outlook.is_sure && !is_in_same_place(tracks, from, record, found)) ||
        MECHANISM(divided_chord, divides_chord(tracks, from, record, found)))
        return NO_LINK;
    return footprint_at(tracks, found)->link[!side] == NO_LINK ? found : NO_LINK;
}

static void attach(tracks *tracks, int from, int found, int side) {
    chain_join(&tracks->footprints, side ? from : found, side ? found : from);
    /* The track is now longer and forecasts more, so its far ends are judged again. */
    bool *ends[] = {&tracks->footprints.footprints.items[found].is_settled[side],
                    &tracks->footprints.footprints.items[from].is_settled[!side]};
    if (MECHANISM(end_judged_again, *ends[0] || *ends[1]))
        *ends[0] = *ends[1] = false;
}

/* The footprint of the record on the straight line through two others, or NO_LINK. */
static int find_in_line(const tracks *tracks, int first, int second, const record *record) {
    const double start = footprint_at(tracks, second)->position;
    const double steps =
        (record->position - start) / (start - footprint_at(tracks, first)->position);
    const extent *behind = footprint_extents(&tracks->footprints, first),
                 *own = footprint_extents(&tracks->footprints, second);
    outlook outlook;
    outlook.half_error = 0;
    for (int axis = 0; axis < tracks->frame.depth; axis++)
        outlook.extents[axis] = (extent){
            own[axis].centre + steps * (own[axis].centre - behind[axis].centre), own[axis].half, 0};
    return chain_match(tracks, &outlook, record);
}

/* A lone footprint's forecast only guesses the slope, and misses a steep track. Three footprints in
 * a row, on lines as close as that guess asks for, start one all the same. */
static bool start_steep_track(tracks *tracks, int from, const record *next, int side) {
    const record *own = side ? next - 1 : next + 1;
    if (!footprint_at(tracks, from)->is_narrow ||
        footprint_at(tracks, from)->link[!side] != NO_LINK ||
        own->footprints.count != next->footprints.count ||
        next - tracks->records.items == (side ? tracks->records.count - 1 : 0))
        return false;
    const int second = next->footprints.first + (from - own->footprints.first);
    if (footprint_at(tracks, second)->link[0] != NO_LINK ||
        footprint_at(tracks, second)->link[1] != NO_LINK)
        return false;
    outlook outlook;
    chain_foresee(tracks, from, next->position, &outlook);
    const int third =
        outlook.is_sure ? find_in_line(tracks, from, second, side ? next + 1 : next - 1) : NO_LINK;
    if (third == NO_LINK ||
        !MECHANISM(steep_track, footprint_at(tracks, third)->link[!side] == NO_LINK))
        return false;
    attach(tracks, from, second, side);
    attach(tracks, second, third, side);
    return true;
}

bool chain_link(tracks *tracks, int from, const record *next, int side) {
    const int found = find_continuation(tracks, from, next, side);
    if (found == NO_LINK)
        return start_steep_track(tracks, from, next, side);
    attach(tracks, from, found, side);
    return true;
}

/* Links the open ends of one record to its neighbour on one side. */
static void extend(tracks *tracks, const record *record, int side) {
    for (int i = record->footprints.first; i < record->footprints.first + record->footprints.count;
         i++) {
        footprint *end = &tracks->footprints.footprints.items[i];
        end->is_settled[side] = false;
        if (end->link[side] == NO_LINK)
            chain_link(tracks, i, side ? record + 1 : record - 1, side);
    }
}

/* Puts a new record into the tracks that pass its place, or else cuts them. */
static void splice(tracks *tracks, const record *added) {
    const slice earlier = added[-1].footprints;
    for (int before = earlier.first; before < earlier.first + earlier.count; before++) {
        const int after = footprint_at(tracks, before)->link[1];
        if (after == NO_LINK)
            continue;
        const bool is_nearer =
            added->position - added[-1].position < added[1].position - added->position;
        const int found = find_continuation(tracks, is_nearer ? before : after, added, 1);
        chain_join(&tracks->footprints, before, found);
        chain_join(&tracks->footprints, found, after);
    }
}

void chain_insert(tracks *tracks, int64_t index) {
    const record *added = &tracks->records.items[index];
    const bool has_left = index > 0, has_right = index + 1 < tracks->records.count;
    if (has_left && has_right)
        splice(tracks, added);
    if (has_left)
        extend(tracks, added - 1, 1);
    if (has_right)
        extend(tracks, added + 1, 0);
    if (has_left)
        extend(tracks, added, 0);
    if (has_right)
        extend(tracks, added, 1);
}

void chain_mend(tracks *tracks) {
    const int64_t count = tracks->records.count;
    for (int side = 1; side >= 0; side--)
        for (int64_t k = 0; k + 1 < count; k++) {
            const record *own = &tracks->records.items[side ? k : count - 1 - k];
            for (int i = own->footprints.first; i < own->footprints.first + own->footprints.count;
                 i++)
                if (footprint_at(tracks, i)->link[side] == NO_LINK)
                    chain_link(tracks, i, side ? own + 1 : own - 1, side);
        }
}

void chain_bypass(tracks *tracks, const record *record) {
    for (int i = record->footprints.first; i < record->footprints.first + record->footprints.count;
         i++)
        chain_join(&tracks->footprints, footprint_at(tracks, i)->link[0],
                   footprint_at(tracks, i)->link[1]);
}

/* Adds to `told` the forecasts from the footprints of one record. Skips those linked to a record on
 * the side `known`, which has already given its own. */
static bool tell_of(const tracks *tracks, const record *record, int known, double position,
                    footprint_list *told) {
    for (int i = record->footprints.first; i < record->footprints.first + record->footprints.count;
         i++) {
        const footprint *own = footprint_at(tracks, i);
        const int shared = known < 0 ? NO_LINK : own->link[known];
        if (!chain_matters(tracks, own) ||
            (shared != NO_LINK && chain_matters(tracks, footprint_at(tracks, shared))))
            continue;
        outlook outlook;
        chain_foresee(tracks, i, position, &outlook);
        if (outlook.is_sure && !outlook.has_ended && !footprint_add(told, *own, outlook.extents))
            return false;
    }
    return true;
}

bool chain_tell(const tracks *tracks, double position, footprint_list *told) {
    if (!tracks->has_narrow)
        return true;
    const record *records = tracks->records.items;
    const int64_t count = tracks->records.count, right = tracks_find(tracks, position);
    /* The nearest record comes first: the line's own, if it is being done again. */
    const int64_t nearest =
        right - (right == count || (right > 0 && position - records[right - 1].position <
                                                     records[right].position - position));
    const bool is_again = records[nearest].position == position;
    bool has_room = tell_of(tracks, &records[nearest], -1, position, told);
    if (nearest > 0 && (is_again || nearest == right))
        has_room &= tell_of(tracks, &records[nearest - 1], 1, position, told);
    if (nearest + 1 < count && (is_again || nearest < right))
        has_room &= tell_of(tracks, &records[nearest + 1], 0, position, told);
    return has_room;
}
