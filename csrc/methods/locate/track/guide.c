#include "methods/locate/track/guide.h"

#include "numerics/numbers.h"

/* A breakpoint within this share of its line from an end may be on its way to a tangent there. */
static const double NEAR_END = 0.25;

/* The neighbour with more breakpoints, or else the nearer; -1 if there is none. */
static int64_t find_guide(const tracks *tracks, double position) {
    const record *records = tracks->records.items;
    const int64_t right = tracks_find(tracks, position), left = right - 1;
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

static bool are_alike(const record *a, const record *b) {
    return a->breakpoints.count == b->breakpoints.count && a->inside == b->inside;
}

static void add_guide(const tracks *tracks, const record *guide, double position, guides *guides) {
    guides->breakpoints[guides->stencil.count] =
        tracks->breakpoints.items + guide->breakpoints.first;
    stencil_add(&guides->stencil, guide->position - position);
}

void guides_gather(const tracks *tracks, int64_t index, double position, bool may_surround,
                   guides *guides) {
    const record *records = tracks->records.items, *guide = &records[index];
    const record *left = guide, *right = guide, *end = records + tracks->records.count - 1;
    guides->stencil.count = 0;
    add_guide(tracks, guide, position, guides);
    for (int scanned = 0; scanned < MOST_SCANNED && guides->stencil.count < MOST_GUIDES;
         scanned++) {
        const bool has_left = left > records && (may_surround || guide->position < position) &&
                              are_alike(left - 1, guide);
        const bool has_right = right < end && (may_surround || guide->position > position) &&
                               are_alike(right + 1, guide);
        if (!has_left && !has_right)
            return;
        const bool goes_left =
            has_left && (!has_right || position - left[-1].position < right[1].position - position);
        const record *next = goes_left ? --left : ++right;
        if (stencil_admits(&guides->stencil, next->position - position))
            add_guide(tracks, next, position, guides);
    }
}

/* Follows the point midway between two breakpoints, which may be the same. */
static forecast follow(const tracks *tracks, const guides *guides, int one, int other) {
    double track[MOST_GUIDES] = {0};
    for (int k = 0; k < guides->stencil.count; k++)
        track[k] =
            midway(guides->breakpoints[k][one].position, guides->breakpoints[k][other].position);
    return extrapolate(&guides->stencil, track, tracks_slope(tracks, 1), 0);
}

static bool is_near_end(const tracks *tracks, const breakpoint *breakpoints, int count, int i) {
    return tracks_is_inside(tracks, &breakpoints[chord_first_end(i)]) &&
           tracks_half_chord(tracks, breakpoints, count, i) < NEAR_END * tracks_length(tracks, 1);
}

/* Near a tangent the two ends of a chord move like a square root, but its middle and its square
 * move smoothly. Improves the predictions of the ends of chord i from those. */
static void follow_chord(const tracks *tracks, const guides *guides, breakpoint *breakpoints,
                         int count, int i, forecast middle) {
    const double *offset = guides->stencil.offset;
    double track[MOST_GUIDES] = {0};
    for (int k = 0; k < guides->stencil.count; k++) {
        const double half = tracks_half_chord(tracks, guides->breakpoints[k], count, i);
        track[k] = half * half;
    }
    const forecast square = extrapolate(&guides->stencil, track, INFINITY, 0);
    const double half = sqrt(fabs(square.value));
    const double error = middle.error + (square.value > square.error ? square.error / half
                                                                     : sqrt(square.error) + half);
    const double growth = extrapolate_slope(&guides->stencil, track);
    for (int k = chord_first_end(i); k <= chord_last_end(count, i); k++) {
        const double position = middle.value + (k == i ? half : -half);
        /* Past a crossing the ends have changed places, however sure their own forecasts are. */
        const bool has_crossed =
            square.value > square.error &&
            fabs(position - breakpoints[k].position) > half + SOUGHT_ERRORS * error;
        if (offset[0] != 0 && (error < breakpoints[k].radius || has_crossed)) {
            breakpoints[k].position = position;
            breakpoints[k].radius = larger(error, guides->breakpoints[0][k].radius);
        }
    }
    breakpoints[chord_first_end(i)].opening[i > 0] = fabs(
        growth / (2 * tracks_half_chord(tracks, breakpoints, count, i) * tracks_slope(tracks, 1)));
}

bool guide_predict(const tracks *tracks, double position, breakpoint_list *breakpoints) {
    const int64_t index = find_guide(tracks, position);
    const int count = index < 0 ? 0 : tracks->records.items[index].breakpoints.count;
    breakpoints->count = 0;
    if (!count)
        return true;
    if (!ARRAY_RESERVE(breakpoints, count))
        return false;
    guides guides;
    guides_gather(tracks, index, position, true, &guides);

    for (int i = 0; i < count; i++) {
        breakpoint *breakpoint = &breakpoints->items[breakpoints->count++];
        const forecast place = follow(tracks, &guides, i, i);
        *breakpoint = guides.breakpoints[0][i];
        breakpoint->position = place.value;
        breakpoint->radius =
            larger(breakpoint->is_peak ? breakpoint->radius / 2 : breakpoint->radius, place.error);
        breakpoint->middle = NAN;
        breakpoint->opening[0] = 0;
        breakpoint->opening[1] = i + 1 < count ? tracks->records.items[index].opening : 0;
    }
    for (int i = 0; i <= count; i++) {
        forecast middle = {i ? tracks->frame.upper[1] : tracks->frame.lower[1], 0};
        if (i > 0 && i < count) {
            middle = follow(tracks, &guides, i - 1, i);
            breakpoints->items[i - 1].middle = middle.value;
        } else if (!is_near_end(tracks, guides.breakpoints[0], count, i) ||
                   tracks_half_chord(tracks, breakpoints->items, count, i) <= 0) {
            continue;
        }
        if (guides.stencil.count > 1 && !chord_is_beside_peak(breakpoints->items, count, i))
            follow_chord(tracks, &guides, breakpoints->items, count, i, middle);
    }
    return true;
}

const breakpoint *guide_sharpest_near(const tracks *tracks, double position) {
    const int64_t index = find_guide(tracks, position);
    const slice own = index < 0 ? (slice){0} : tracks->records.items[index].breakpoints;
    const breakpoint *sharpest = NULL;
    for (int i = own.first; i < own.first + own.count; i++) {
        const breakpoint *breakpoint = &tracks->breakpoints.items[i];
        sharpest = !sharpest || breakpoint->radius < sharpest->radius ? breakpoint : sharpest;
    }
    return sharpest;
}
