#include "methods/locate/track/tracks.h"

#include <string.h>

#include "numerics/numbers.h"

enum {
    MOST_GUIDES = 5,            /* the lines that a prediction interpolates */
    MOST_SCANNED = 48,          /* in looking for them */
    MOST_RECORDS = 4096,        /* beyond which every other one is forgotten */
    MOST_BREAKPOINTS = 1 << 18, /* likewise */
    FEWEST_EVENT_GUIDES = 3,
    SECANT_STEPS = 6,
    MISSABLE = 2 /* a chord that no node hits hides two breakpoints */
};
/* Guides closer to each other than this share of their distance would amplify their errors. */
static const double GUIDE_SPACING = 0.15;
/* A line is done again once a neighbour with more breakpoints is this much closer than its guide
 * was. */
static const double MUCH_CLOSER = 0.125;
/* A breakpoint this close to an end may stand for something just outside the box. */
static const double END_RADII = 2;
/* A breakpoint within this share of its line from an end may be on its way to a tangent there. */
static const double NEAR_END = 0.25;
static const double NARROW_PEAK_SHARE = 0.005;

void tracks_reset(tracks *tracks, double outer_length, double inner_lower, double inner_upper) {
    const double inner_length = inner_upper - inner_lower;
    tracks->inner_lower = inner_lower;
    tracks->inner_upper = inner_upper;
    tracks->records.count = tracks->breakpoints.count = 0;
    tracks->slope = inner_length / outer_length;
    tracks->narrow_peak = NARROW_PEAK_SHARE * inner_length;
    tracks->has_doubts = false;
}

void tracks_free(tracks *tracks) {
    free(tracks->records.items);
    free(tracks->breakpoints.items);
}

/* The first record at or after `position`. */
static int64_t find(const tracks *tracks, double position) {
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

/* The neighbour with more breakpoints, or else the nearer; -1 if there is none. */
static int64_t find_guide(const tracks *tracks, double position) {
    const record *records = tracks->records.items;
    const int64_t right = find(tracks, position), left = right - 1;
    if (right == tracks->records.count)
        return left;
    if (left < 0)
        return right;
    if (records[right].position == position) {
        /* A line that is done again may learn from either side. */
        const int64_t next = right + 1 < tracks->records.count ? right + 1 : right;
        const int64_t rival = records[next].hidden > records[left].hidden ? next : left;
        return records[rival].hidden >= records[right].hidden + MISSABLE ? rival : right;
    }
    if (records[left].hidden != records[right].hidden)
        return records[left].hidden > records[right].hidden ? left : right;
    return position - records[left].position < records[right].position - position ? left : right;
}

static bool forget_half(tracks *tracks) {
    breakpoint_list kept = {0};
    if (!ARRAY_RESERVE(&kept, tracks->breakpoints.count + 1))
        return false;
    tracks->records.count /= 2;
    for (int64_t i = 0; i < tracks->records.count; i++) {
        record *moved = &tracks->records.items[i];
        *moved = tracks->records.items[2 * i];
        for (int k = 0; k < moved->count; k++)
            kept.items[kept.count + k] = tracks->breakpoints.items[moved->first + k];
        moved->first = (int)kept.count;
        kept.count += moved->count;
    }
    free(tracks->breakpoints.items);
    tracks->breakpoints = kept;
    return true;
}

/* What a line was once told stays told, so that doubts come to an end. */
static guidance combined(guidance a, guidance b) {
    return (guidance){a.hidden > b.hidden ? a.hidden : b.hidden, lesser(a.distance, b.distance)};
}

static bool disagree(const record *a, const record *b) {
    return abs(a->hidden - b->hidden) >= MISSABLE;
}

bool tracks_add(tracks *tracks, double position, const breakpoint_list *breakpoints,
                guidance guidance, bool *is_correction) {
    if ((tracks->records.count >= MOST_RECORDS || tracks->breakpoints.count >= MOST_BREAKPOINTS) &&
        !forget_half(tracks))
        return false;
    if (!ARRAY_RESERVE(&tracks->records, tracks->records.count + 1) ||
        !ARRAY_RESERVE(&tracks->breakpoints, tracks->breakpoints.count + breakpoints->count))
        return false;
    record added = {position, (int)tracks->breakpoints.count, (int)breakpoints->count, 0, 0,
                    guidance};
    for (int64_t i = 0; i < breakpoints->count; i++) {
        const breakpoint *breakpoint = &breakpoints->items[i];
        const bool is_inside =
            breakpoint->position - tracks->inner_lower > END_RADII * breakpoint->radius &&
            tracks->inner_upper - breakpoint->position > END_RADII * breakpoint->radius;
        added.inside += is_inside;
        added.hidden += !is_inside                                 ? 0
                        : !breakpoint->is_peak                     ? 1
                        : breakpoint->radius < tracks->narrow_peak ? MISSABLE
                                                                   : 0;
        tracks->breakpoints.items[tracks->breakpoints.count++] = *breakpoint;
    }
    const int64_t index = find(tracks, position), after = tracks->records.count - index;
    record *place = &tracks->records.items[index];
    const bool replaces = after > 0 && place->position == position;
    *is_correction =
        replaces && added.count > place->count && added.hidden >= place->hidden + MISSABLE;
    if (replaces) {
        added.guidance = combined(guidance, place->guidance);
    } else {
        memmove(place + 1, place, (size_t)after * sizeof *place);
        tracks->records.count++;
    }
    *place = added;
    tracks->has_doubts |= (index > 0 && disagree(place - 1, place)) ||
                          (index + 1 < tracks->records.count && disagree(place, place + 1));
    return true;
}

/* Breakpoints the doubt as settled, since the caller is about to do the line again. */
static bool take_doubt(record *doubted, const record *neighbour) {
    const guidance better = {neighbour->hidden, fabs(neighbour->position - doubted->position)};
    if (neighbour->hidden < doubted->hidden + MISSABLE ||
        (better.hidden < doubted->guidance.hidden + MISSABLE &&
         better.distance >= MUCH_CLOSER * doubted->guidance.distance))
        return false;
    doubted->guidance = combined(better, doubted->guidance);
    return true;
}

double tracks_next_doubt(tracks *tracks, int64_t *cursor) {
    while (tracks->has_doubts && *cursor < tracks->records.count) {
        record *doubted = &tracks->records.items[(*cursor)++];
        const bool by_left = *cursor > 1 && take_doubt(doubted, doubted - 1);
        if ((*cursor < tracks->records.count && take_doubt(doubted, doubted + 1)) || by_left)
            return doubted->position;
    }
    tracks->has_doubts = false;
    return NAN;
}

double tracks_span(const tracks *tracks, double position) {
    const int64_t index = find(tracks, position), last = tracks->records.count - 1;
    return tracks->records.items[index < last ? index + 1 : last].position -
           tracks->records.items[index ? index - 1 : 0].position;
}

/* Nearby lines with as many breakpoints as the guide, nearest first, as offsets from the new line.
 */
typedef struct guides {
    int count;
    double offset[MOST_GUIDES];
    const breakpoint *breakpoints[MOST_GUIDES];
    double basis[MOST_GUIDES][MOST_GUIDES]; /* row k gives the change from a (k + 1)th guide */
} guides;

static bool stands_apart(const guides *guides, double offset) {
    for (int i = 0; i < guides->count; i++)
        if (fabs(offset - guides->offset[i]) <= GUIDE_SPACING * fabs(offset))
            return false;
    return true;
}

static void add_guide(guides *guides, double offset, const breakpoint *breakpoints) {
    const int k = guides->count;
    /* Newton's term of order k, at offset zero, in terms of the values. */
    double own = 1;
    for (int i = 0; i < k; i++) {
        const double inverse = 1 / (offset - guides->offset[i]);
        guides->basis[k][i] = guides->basis[k - 1][i] * guides->offset[k - 1] * inverse;
        own *= -guides->offset[i] * inverse;
    }
    guides->basis[k][k] = own;
    guides->offset[k] = offset;
    guides->breakpoints[guides->count++] = breakpoints;
}

static bool are_alike(const record *a, const record *b) {
    return a->count == b->count && a->inside == b->inside;
}

static void gather_guides(const tracks *tracks, int64_t index, double position, guides *guides) {
    const record *records = tracks->records.items, *guide = &records[index];
    const record *left = guide, *right = guide, *end = records + tracks->records.count - 1;
    guides->count = 0;
    add_guide(guides, guide->position - position, tracks->breakpoints.items + guide->first);
    for (int scanned = 0; scanned < MOST_SCANNED && guides->count < MOST_GUIDES; scanned++) {
        const bool has_left = left > records && are_alike(left - 1, guide);
        const bool has_right = right < end && are_alike(right + 1, guide);
        if (!has_left && !has_right)
            return;
        const bool goes_left =
            has_left && (!has_right || position - left[-1].position < right[1].position - position);
        const record *next = goes_left ? --left : ++right;
        const double offset = next->position - position;
        if (stands_apart(guides, offset))
            add_guide(guides, offset, tracks->breakpoints.items + next->first);
    }
}

/* A number that was extrapolated. */
typedef struct forecast {
    double value, error;
} forecast;

/* Follows a track to offset zero, stopping at the order that changes it least. */
static forecast extrapolate(const guides *guides, const double *track, double slope) {
    const bool is_alone = guides->count == 1 || guides->offset[0] == 0;
    forecast best = {track[0], is_alone ? slope * fabs(guides->offset[0]) : INFINITY};
    double value = track[0];
    for (int k = 1; k < guides->count && best.error > 0; k++) {
        double change = 0;
        for (int i = 1; i <= k; i++)
            change += guides->basis[k][i] * (track[i] - track[0]);
        value += change;
        if (fabs(change) < best.error)
            best = (forecast){value, fabs(change)};
    }
    return best;
}

/* Follows the point midway between two breakpoints, which may be the same. */
static forecast follow(const guides *guides, int one, int other, double slope) {
    double track[MOST_GUIDES] = {0};
    for (int k = 0; k < guides->count; k++)
        track[k] =
            midway(guides->breakpoints[k][one].position, guides->breakpoints[k][other].position);
    return extrapolate(guides, track, slope);
}

/* The breakpoints at the ends of chord i: one and the same if it reaches to a mirror image. */
static int first_end(int i) {
    return i ? i - 1 : 0;
}

static int last_end(int count, int i) {
    return i < count ? i : i - 1;
}

double tracks_opening(const breakpoint *breakpoints, int i) {
    return breakpoints[first_end(i)].opening[i > 0];
}

double tracks_half_chord(const tracks *tracks, const breakpoint *breakpoints, int count, int i) {
    return i == 0       ? breakpoints[0].position - tracks->inner_lower
           : i == count ? tracks->inner_upper - breakpoints[i - 1].position
                        : (breakpoints[i].position - breakpoints[i - 1].position) / 2;
}

static bool is_near_end(const tracks *tracks, const breakpoint *breakpoints, int count, int i) {
    const double distance = tracks_half_chord(tracks, breakpoints, count, i);
    return distance > END_RADII * breakpoints[first_end(i)].radius &&
           distance < NEAR_END * (tracks->inner_upper - tracks->inner_lower);
}

bool tracks_is_beside_peak(const breakpoint *breakpoints, int count, int i) {
    return breakpoints[first_end(i)].is_peak || breakpoints[last_end(count, i)].is_peak;
}

/* Near a tangent the two ends of a chord move like a square root, but its middle and its square
 * move smoothly. Improves the predictions of the ends of chord i from those. */
static void follow_chord(const tracks *tracks, const guides *guides, breakpoint *breakpoints,
                         int count, int i, forecast middle) {
    double track[MOST_GUIDES] = {0};
    for (int k = 0; k < guides->count; k++) {
        const double half = tracks_half_chord(tracks, guides->breakpoints[k], count, i);
        track[k] = half * half;
    }
    const forecast square = extrapolate(guides, track, INFINITY);
    const double half = sqrt(fabs(square.value));
    const double error = middle.error + (square.value > square.error ? square.error / half
                                                                     : sqrt(square.error) + half);
    const double growth = (track[1] - track[0]) / (guides->offset[1] - guides->offset[0]);
    for (int k = first_end(i); k <= last_end(count, i); k++) {
        if (guides->offset[0] != 0 && error < breakpoints[k].radius) {
            breakpoints[k].position = middle.value + (k == i ? half : -half);
            breakpoints[k].radius = larger(error, guides->breakpoints[0][k].radius);
        }
    }
    breakpoints[first_end(i)].opening[i > 0] =
        fabs(growth / (2 * tracks_half_chord(tracks, breakpoints, count, i) * tracks->slope));
}

bool tracks_predict(const tracks *tracks, double position, breakpoint_list *breakpoints,
                    guidance *guidance) {
    const int64_t index = find_guide(tracks, position);
    breakpoints->count = 0;
    *guidance = (struct guidance){0, INFINITY};
    if (index < 0)
        return true;
    const record *guide = &tracks->records.items[index];
    *guidance = (struct guidance){guide->hidden, fabs(guide->position - position)};
    if (!guide->count)
        return true;
    if (!ARRAY_RESERVE(breakpoints, guide->count))
        return false;
    guides guides;
    gather_guides(tracks, index, position, &guides);
    /* Until it is measured: a tangent's chord would have opened this far on the way from the guide.
     */
    const double outer_length = (tracks->inner_upper - tracks->inner_lower) / tracks->slope;
    const double likely_opening = sqrt(outer_length / guidance->distance);
    for (int i = 0; i < guide->count; i++) {
        breakpoint *breakpoint = &breakpoints->items[breakpoints->count++];
        const forecast place = follow(&guides, i, i, tracks->slope);
        *breakpoint = guides.breakpoints[0][i];
        breakpoint->position = place.value;
        breakpoint->radius =
            larger(breakpoint->is_peak ? breakpoint->radius / 2 : breakpoint->radius, place.error);
        breakpoint->middle = NAN;
        breakpoint->opening[0] = 0;
        breakpoint->opening[1] = i + 1 < guide->count ? likely_opening : 0;
    }
    for (int i = 0; i <= guide->count; i++) {
        forecast middle = {i ? tracks->inner_upper : tracks->inner_lower, 0};
        if (i > 0 && i < guide->count) {
            middle = follow(&guides, i - 1, i, tracks->slope);
            breakpoints->items[i - 1].middle = middle.value;
        } else if (!is_near_end(tracks, guides.breakpoints[0], guide->count, i) ||
                   tracks_half_chord(tracks, breakpoints->items, guide->count, i) <= 0) {
            continue;
        }
        if (guides.count > 1 && !tracks_is_beside_peak(breakpoints->items, guide->count, i))
            follow_chord(tracks, &guides, breakpoints->items, guide->count, i, middle);
    }
    return true;
}

/* What shrinks to zero as the breakpoints of chord i vanish: its square at a tangent, or else its
 * length.
 */
static forecast clearance(const tracks *tracks, const breakpoint *breakpoints, int count, int i,
                          bool is_tangent) {
    const double radius =
        larger(breakpoints[first_end(i)].radius, breakpoints[last_end(count, i)].radius);
    const double half = tracks_half_chord(tracks, breakpoints, count, i);
    if (tracks_is_beside_peak(breakpoints, count, i))
        return (forecast){NAN, NAN};
    return is_tangent ? (forecast){half * half, 2 * radius * half} : (forecast){half, radius};
}

/* The offset at which a clearance vanishes, by the secant method on its extrapolation. */
static forecast find_root(const guides *near, const double *track, double noise) {
    double offset[2] = {near->offset[1], near->offset[0]}, value[2] = {track[1], track[0]};
    double slope = 0, error = INFINITY;
    for (int step = 0; step < SECANT_STEPS && fabs(value[1]) < fabs(value[0]); step++) {
        slope = (value[1] - value[0]) / (offset[1] - offset[0]);
        offset[0] = offset[1];
        value[0] = value[1];
        offset[1] -= value[1] / slope;
        guides moved = {0};
        for (int k = 0; k < near->count; k++)
            add_guide(&moved, near->offset[k] - offset[1], NULL);
        const forecast there = extrapolate(&moved, track, INFINITY);
        value[1] = there.value;
        error = fabs(there.value) + there.error + noise;
        if (fabs(there.value) <= there.error)
            break;
    }
    return (forecast){offset[1], error / fabs(slope)};
}

/* Where breakpoints of record `rich` vanish on the way to its neighbour `poor`. */
static forecast find_event(const tracks *tracks, int64_t rich, int64_t poor) {
    const record *from = &tracks->records.items[rich];
    const double gap = tracks->records.items[poor].position - from->position;
    forecast best = {NAN, INFINITY};
    guides guides;
    gather_guides(tracks, rich, from->position + gap / 2, &guides);
    for (int i = 0; guides.count >= FEWEST_EVENT_GUIDES && i <= from->count; i++)
        for (int is_tangent = i > 0 && i < from->count; is_tangent < 2; is_tangent++) {
            double track[MOST_GUIDES] = {0};
            for (int k = 0; k < guides.count; k++)
                track[k] =
                    clearance(tracks, guides.breakpoints[k], from->count, i, is_tangent).value;
            const double noise =
                clearance(tracks, guides.breakpoints[0], from->count, i, is_tangent).error;
            const forecast root = find_root(&guides, track, noise);
            if (fabs(root.value) <= fabs(gap) / 2 && root.error < best.error)
                best = (forecast){from->position + gap / 2 + root.value, root.error};
        }
    return best;
}

double tracks_locate_event(const tracks *tracks, double lower, double upper, double *error) {
    const record *records = tracks->records.items;
    forecast best = {NAN, INFINITY};
    for (int64_t i = find(tracks, lower) + 1; i < tracks->records.count; i++) {
        if (records[i].position > upper)
            break;
        const int more = records[i].inside - records[i - 1].inside;
        if (!more)
            continue;
        const forecast event = find_event(tracks, more > 0 ? i : i - 1, more > 0 ? i - 1 : i);
        best = event.error < best.error ? event : best;
    }
    *error = best.error;
    return best.value;
}

const breakpoint *tracks_sharpest_near(const tracks *tracks, double position) {
    const int64_t index = find_guide(tracks, position);
    const breakpoint *sharpest = NULL;
    for (int i = 0; index >= 0 && i < tracks->records.items[index].count; i++) {
        const breakpoint *breakpoint =
            &tracks->breakpoints.items[tracks->records.items[index].first + i];
        sharpest = !sharpest || breakpoint->radius < sharpest->radius ? breakpoint : sharpest;
    }
    return sharpest;
}

double tracks_chord_near(const tracks *tracks, double position) {
    const int64_t index = find_guide(tracks, position);
    double shortest = INFINITY, middle = NAN;
    for (int i = 1; index >= 0 && i < tracks->records.items[index].count; i++) {
        const breakpoint *end = &tracks->breakpoints.items[tracks->records.items[index].first + i];
        if (end->position - end[-1].position < shortest) {
            shortest = end->position - end[-1].position;
            middle = midway(end[-1].position, end->position);
        }
    }
    return middle;
}
