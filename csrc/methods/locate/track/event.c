#include "methods/locate/track/event.h"

#include "methods/locate/track/guide.h"
#include "numerics/numbers.h"

/* Within this share of the outer line from where they meet, two breakpoints may already count as
 * one. */
static const double MERGED_REACH = 16 * BREAKPOINT_RESOLUTION;
static const double CROWDED_RATIO = 8;
enum { FEWEST_GUIDES = 3, SECANT_STEPS = 6 };

/* What shrinks to zero as the breakpoints of chord i vanish: its square at a tangent, or else its
 * length. */
static forecast clearance(const tracks *tracks, const breakpoint *breakpoints, int count, int i,
                          bool is_tangent) {
    const double radius = larger(breakpoints[chord_first_end(i)].radius,
                                 breakpoints[chord_last_end(count, i)].radius);
    const double half = tracks_half_chord(tracks, breakpoints, count, i);
    if (chord_is_beside_peak(breakpoints, count, i))
        return (forecast){NAN, NAN};
    return is_tangent ? (forecast){half * half, 2 * radius * half} : (forecast){half, radius};
}

/* The offset at which a clearance vanishes, by the secant method on its extrapolation. */
static forecast find_root(const stencil *near, const double *track, double noise) {
    double offset[2] = {near->offset[1], near->offset[0]}, value[2] = {track[1], track[0]};
    double slope = 0, error = INFINITY;
    for (int step = 0; step < SECANT_STEPS && fabs(value[1]) < fabs(value[0]); step++) {
        slope = (value[1] - value[0]) / (offset[1] - offset[0]);
        offset[0] = offset[1];
        value[0] = value[1];
        offset[1] -= value[1] / slope;
        stencil moved = {0};
        for (int k = 0; k < near->count; k++)
            stencil_add(&moved, near->offset[k] - offset[1]);
        const forecast there = extrapolate(&moved, track, INFINITY, 0);
        value[1] = there.value;
        error = fabs(there.value) + there.error + noise;
        if (fabs(there.value) <= there.error)
            break;
    }
    return (forecast){offset[1], error / fabs(slope)};
}

/* Whether an inner chord next to chord i shrinks as well, and is about as short. A third breakpoint
 * may then lie between the two of a tangent, and either chord closes before that. */
static bool has_closing_neighbour(const tracks *tracks, const guides *guides, int count, int i) {
    for (int k = i - 1; k <= i + 1; k += 2) {
        if (k == 0 || k == count)
            continue;
        const double half = tracks_half_chord(tracks, guides->breakpoints[0], count, k);
        if (half < tracks_half_chord(tracks, guides->breakpoints[1], count, k) &&
            half < CROWDED_RATIO * tracks_half_chord(tracks, guides->breakpoints[0], count, i))
            return true;
    }
    return false;
}

/* Where breakpoints of record `rich` vanish on the way to its neighbour `poor`, which has no more
 * of them. */
static forecast find_event(const tracks *tracks, int64_t rich, int64_t poor) {
    const record *from = &tracks->records.items[rich];
    const double gap = tracks->records.items[poor].position - from->position;
    const int count = from->breakpoints.count,
              lost = from->inside - tracks->records.items[poor].inside;
    forecast best = {NAN, INFINITY};
    guides guides;
    guides_gather(tracks, rich, from->position + gap / 2, false, &guides);
    for (int i = 0; guides.stencil.count >= FEWEST_GUIDES && i <= count; i++)
        for (int is_tangent = 0; is_tangent < 2; is_tangent++) {
            /* Two that cross stay two, or count as one. */
            const bool is_inner = i > 0 && i < count;
            if (lost == 0 ? is_tangent || !is_inner : lost > 1 && is_inner && !is_tangent)
                continue;
            /* A breakpoint that stays at an end has a clearance of mere noise. */
            if (!is_inner && !tracks_is_inside(tracks, &guides.breakpoints[0][chord_first_end(i)]))
                continue;
            double track[MOST_GUIDES] = {0};
            for (int k = 0; k < guides.stencil.count; k++)
                track[k] = clearance(tracks, guides.breakpoints[k], count, i, is_tangent).value;
            const double noise =
                clearance(tracks, guides.breakpoints[0], count, i, is_tangent).error;
            forecast root = find_root(&guides.stencil, track, noise);
            if (lost > 1 && is_inner &&
                MECHANISM(closing_neighbour, has_closing_neighbour(tracks, &guides, count, i)))
                root.error = larger(root.error, fabs(root.value - guides.stencil.offset[0]));
            if (fabs(root.value) <= fabs(gap) / 2 + MERGED_REACH * tracks_length(tracks, 0) &&
                root.error < best.error)
                best = (forecast){from->position + gap / 2 + root.value, root.error};
        }
    return best;
}

/* Whether a chord that shrinks on the way to the next record would be gone by then. If that has as
 * many breakpoints, two of them have crossed. */
static bool may_cross(const tracks *tracks, int64_t index) {
    const record *own = &tracks->records.items[index], *before = own - 1;
    const int count = own->breakpoints.count;
    if (index == 0 || before->breakpoints.count != count)
        return false;
    const breakpoint *now = tracks->breakpoints.items + own->breakpoints.first,
                     *then = tracks->breakpoints.items + before->breakpoints.first;
    const double steps = (own[1].position - own->position) / (own->position - before->position);
    for (int i = 1; i < count; i++) {
        const double half = tracks_half_chord(tracks, now, count, i);
        if (half < steps * (tracks_half_chord(tracks, then, count, i) - half))
            return true;
    }
    return false;
}

forecast event_locate(const tracks *tracks, double lower, double upper) {
    const record *records = tracks->records.items;
    forecast best = {NAN, INFINITY}, crossing = best;
    bool has_loss = false;
    for (int64_t i = tracks_find(tracks, lower) + 1;
         i < tracks->records.count && records[i].position <= upper; i++) {
        const int more = records[i].inside - records[i - 1].inside;
        if (!more && !may_cross(tracks, i - 1))
            continue;
        const forecast event = find_event(tracks, more > 0 ? i : i - 1, more > 0 ? i - 1 : i);
        forecast *kept = more ? &best : &crossing;
        *kept = event.error < kept->error ? event : *kept;
        has_loss |= abs(more) > 1;
    }
    /* Where two breakpoints vanish, that tangent is preferred: a crossing may lie too close to it
     * for the samples around a singular point to tell them apart. */
    return crossing.error < best.error && !MECHANISM(tangent_before_crossing, has_loss) ? crossing
                                                                                        : best;
}

static int count_singular(const tracks *tracks, const record *record) {
    const breakpoint *own = tracks->breakpoints.items + record->breakpoints.first;
    int count = 0;
    for (int i = 0; i < record->breakpoints.count; i++)
        count += !own[i].is_peak && tracks_is_inside(tracks, &own[i]);
    return count;
}

forecast event_find_gap(const tracks *tracks, double lower, double upper) {
    const record *records = tracks->records.items;
    forecast widest = {NAN, 0};
    for (int64_t i = tracks_find(tracks, lower) + 1;
         i < tracks->records.count && records[i].position <= upper; i++) {
        const double half = (records[i].position - records[i - 1].position) / 2;
        if (half > widest.error &&
            count_singular(tracks, &records[i]) != count_singular(tracks, &records[i - 1]))
            widest = (forecast){records[i].position - half, half};
    }
    return widest;
}
