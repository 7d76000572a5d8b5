#include "methods/locate/atlas.h"

#include <string.h>

#include "methods/locate/numbers.h"

enum {
    MOST_GUIDES = 5,      /* the lines that a prediction interpolates */
    MOST_SCANNED = 48,    /* in looking for them */
    MOST_RECORDS = 4096,  /* beyond which every other one is forgotten */
    MOST_MARKS = 1 << 18, /* likewise */
    FEWEST_EVENT_GUIDES = 3,
    SECANT_STEPS = 6,
    MISSABLE = 2 /* a chord that no node hits hides two marks */
};
/* Guides closer to each other than this share of their distance would amplify their errors. */
static const double GUIDE_SPACING = 0.15;
/* A line is done again once a neighbour with more marks is this much closer than its guide was. */
static const double MUCH_CLOSER = 0.125;
/* A mark this close to an end may stand for something just outside the box. */
static const double END_RADII = 2;
/* A mark within this share of its line from an end may be on its way to a tangent there. */
static const double NEAR_END = 0.25;
static const double NARROW_PEAK_SHARE = 0.005;

void atlas_reset(atlas *atlas, double outer_length, double inner_lower, double inner_upper) {
    const double inner_length = inner_upper - inner_lower;
    atlas->inner_lower = inner_lower;
    atlas->inner_upper = inner_upper;
    atlas->records.count = atlas->marks.count = 0;
    atlas->slope = inner_length / outer_length;
    atlas->narrow_peak = NARROW_PEAK_SHARE * inner_length;
    atlas->has_doubts = false;
}

void atlas_free(atlas *atlas) {
    free(atlas->records.items);
    free(atlas->marks.items);
}

/* The first record at or after `position`. */
static int64_t find(const atlas *atlas, double position) {
    int64_t low = 0, high = atlas->records.count;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (atlas->records.items[middle].position < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* The neighbour with more marks, or else the nearer; -1 if there is none. */
static int64_t find_guide(const atlas *atlas, double position) {
    const record *records = atlas->records.items;
    const int64_t right = find(atlas, position), left = right - 1;
    if (right == atlas->records.count)
        return left;
    if (left < 0)
        return right;
    if (records[right].position == position) {
        /* A line that is done again may learn from either side. */
        const int64_t next = right + 1 < atlas->records.count ? right + 1 : right;
        const int64_t rival = records[next].hidden > records[left].hidden ? next : left;
        return records[rival].hidden >= records[right].hidden + MISSABLE ? rival : right;
    }
    if (records[left].hidden != records[right].hidden)
        return records[left].hidden > records[right].hidden ? left : right;
    return position - records[left].position < records[right].position - position ? left : right;
}

static bool forget_half(atlas *atlas) {
    mark_list kept = {0};
    if (!ARRAY_RESERVE(&kept, atlas->marks.count + 1))
        return false;
    atlas->records.count /= 2;
    for (int64_t i = 0; i < atlas->records.count; i++) {
        record *moved = &atlas->records.items[i];
        *moved = atlas->records.items[2 * i];
        for (int k = 0; k < moved->count; k++)
            kept.items[kept.count + k] = atlas->marks.items[moved->first + k];
        moved->first = (int)kept.count;
        kept.count += moved->count;
    }
    free(atlas->marks.items);
    atlas->marks = kept;
    return true;
}

/* What a line was once told stays told, so that doubts come to an end. */
static guidance combined(guidance a, guidance b) {
    return (guidance){a.hidden > b.hidden ? a.hidden : b.hidden, lesser(a.distance, b.distance)};
}

static bool disagree(const record *a, const record *b) {
    return abs(a->hidden - b->hidden) >= MISSABLE;
}

bool atlas_add(atlas *atlas, double position, const mark_list *marks, guidance guidance,
               bool *is_correction) {
    if ((atlas->records.count >= MOST_RECORDS || atlas->marks.count >= MOST_MARKS) &&
        !forget_half(atlas))
        return false;
    if (!ARRAY_RESERVE(&atlas->records, atlas->records.count + 1) ||
        !ARRAY_RESERVE(&atlas->marks, atlas->marks.count + marks->count))
        return false;
    record added = {position, (int)atlas->marks.count, (int)marks->count, 0, 0, guidance};
    for (int64_t i = 0; i < marks->count; i++) {
        const mark *mark = &marks->items[i];
        const bool is_inside = mark->position - atlas->inner_lower > END_RADII * mark->radius &&
                               atlas->inner_upper - mark->position > END_RADII * mark->radius;
        added.inside += is_inside;
        added.hidden += !is_inside                          ? 0
                        : !mark->is_peak                    ? 1
                        : mark->radius < atlas->narrow_peak ? MISSABLE
                                                            : 0;
        atlas->marks.items[atlas->marks.count++] = *mark;
    }
    const int64_t index = find(atlas, position), after = atlas->records.count - index;
    record *place = &atlas->records.items[index];
    const bool replaces = after > 0 && place->position == position;
    *is_correction =
        replaces && added.count > place->count && added.hidden >= place->hidden + MISSABLE;
    if (replaces) {
        added.guidance = combined(guidance, place->guidance);
    } else {
        memmove(place + 1, place, (size_t)after * sizeof *place);
        atlas->records.count++;
    }
    *place = added;
    atlas->has_doubts |= (index > 0 && disagree(place - 1, place)) ||
                         (index + 1 < atlas->records.count && disagree(place, place + 1));
    return true;
}

/* Marks the doubt as settled, since the caller is about to do the line again. */
static bool take_doubt(record *doubted, const record *neighbour) {
    const guidance better = {neighbour->hidden, fabs(neighbour->position - doubted->position)};
    if (neighbour->hidden < doubted->hidden + MISSABLE ||
        (better.hidden < doubted->guidance.hidden + MISSABLE &&
         better.distance >= MUCH_CLOSER * doubted->guidance.distance))
        return false;
    doubted->guidance = combined(better, doubted->guidance);
    return true;
}

double atlas_next_doubt(atlas *atlas, int64_t *cursor) {
    while (atlas->has_doubts && *cursor < atlas->records.count) {
        record *doubted = &atlas->records.items[(*cursor)++];
        const bool by_left = *cursor > 1 && take_doubt(doubted, doubted - 1);
        if ((*cursor < atlas->records.count && take_doubt(doubted, doubted + 1)) || by_left)
            return doubted->position;
    }
    atlas->has_doubts = false;
    return NAN;
}

double atlas_span(const atlas *atlas, double position) {
    const int64_t index = find(atlas, position), last = atlas->records.count - 1;
    return atlas->records.items[index < last ? index + 1 : last].position -
           atlas->records.items[index ? index - 1 : 0].position;
}

/* Nearby lines with as many marks as the guide, nearest first, as offsets from the new line. */
typedef struct guides {
    int count;
    double offset[MOST_GUIDES];
    const mark *marks[MOST_GUIDES];
    double basis[MOST_GUIDES][MOST_GUIDES]; /* row k gives the change from a (k + 1)th guide */
} guides;

static bool stands_apart(const guides *guides, double offset) {
    for (int i = 0; i < guides->count; i++)
        if (fabs(offset - guides->offset[i]) <= GUIDE_SPACING * fabs(offset))
            return false;
    return true;
}

static void add_guide(guides *guides, double offset, const mark *marks) {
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
    guides->marks[guides->count++] = marks;
}

static bool are_alike(const record *a, const record *b) {
    return a->count == b->count && a->inside == b->inside;
}

static void gather_guides(const atlas *atlas, int64_t index, double position, guides *guides) {
    const record *records = atlas->records.items, *guide = &records[index];
    const record *left = guide, *right = guide, *end = records + atlas->records.count - 1;
    guides->count = 0;
    add_guide(guides, guide->position - position, atlas->marks.items + guide->first);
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
            add_guide(guides, offset, atlas->marks.items + next->first);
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

/* Follows the point midway between two marks, which may be the same. */
static forecast follow(const guides *guides, int one, int other, double slope) {
    double track[MOST_GUIDES] = {0};
    for (int k = 0; k < guides->count; k++)
        track[k] = midway(guides->marks[k][one].position, guides->marks[k][other].position);
    return extrapolate(guides, track, slope);
}

/* The marks at the ends of chord i: one and the same if it reaches to a mirror image. */
static int first_end(int i) {
    return i ? i - 1 : 0;
}

static int last_end(int count, int i) {
    return i < count ? i : i - 1;
}

double atlas_opening(const mark *marks, int i) {
    return marks[first_end(i)].opening[i > 0];
}

double atlas_half_chord(const atlas *atlas, const mark *marks, int count, int i) {
    return i == 0       ? marks[0].position - atlas->inner_lower
           : i == count ? atlas->inner_upper - marks[i - 1].position
                        : (marks[i].position - marks[i - 1].position) / 2;
}

static bool is_near_end(const atlas *atlas, const mark *marks, int count, int i) {
    const double distance = atlas_half_chord(atlas, marks, count, i);
    return distance > END_RADII * marks[first_end(i)].radius &&
           distance < NEAR_END * (atlas->inner_upper - atlas->inner_lower);
}

bool atlas_is_beside_peak(const mark *marks, int count, int i) {
    return marks[first_end(i)].is_peak || marks[last_end(count, i)].is_peak;
}

/* Near a tangent the two ends of a chord move like a square root, but its middle and its square
 * move smoothly. Improves the predictions of the ends of chord i from those. */
static void follow_chord(const atlas *atlas, const guides *guides, mark *marks, int count, int i,
                         forecast middle) {
    double track[MOST_GUIDES] = {0};
    for (int k = 0; k < guides->count; k++) {
        const double half = atlas_half_chord(atlas, guides->marks[k], count, i);
        track[k] = half * half;
    }
    const forecast square = extrapolate(guides, track, INFINITY);
    const double half = sqrt(fabs(square.value));
    const double error = middle.error + (square.value > square.error ? square.error / half
                                                                     : sqrt(square.error) + half);
    const double growth = (track[1] - track[0]) / (guides->offset[1] - guides->offset[0]);
    for (int k = first_end(i); k <= last_end(count, i); k++) {
        if (guides->offset[0] != 0 && error < marks[k].radius) {
            marks[k].position = middle.value + (k == i ? half : -half);
            marks[k].radius = larger(error, guides->marks[0][k].radius);
        }
    }
    marks[first_end(i)].opening[i > 0] =
        fabs(growth / (2 * atlas_half_chord(atlas, marks, count, i) * atlas->slope));
}

bool atlas_predict(const atlas *atlas, double position, mark_list *marks, guidance *guidance) {
    const int64_t index = find_guide(atlas, position);
    marks->count = 0;
    *guidance = (struct guidance){0, INFINITY};
    if (index < 0)
        return true;
    const record *guide = &atlas->records.items[index];
    *guidance = (struct guidance){guide->hidden, fabs(guide->position - position)};
    if (!guide->count)
        return true;
    if (!ARRAY_RESERVE(marks, guide->count))
        return false;
    guides guides;
    gather_guides(atlas, index, position, &guides);
    /* Until it is measured: a tangent's chord would have opened this far on the way from the guide.
     */
    const double outer_length = (atlas->inner_upper - atlas->inner_lower) / atlas->slope;
    const double likely_opening = sqrt(outer_length / guidance->distance);
    for (int i = 0; i < guide->count; i++) {
        mark *mark = &marks->items[marks->count++];
        const forecast place = follow(&guides, i, i, atlas->slope);
        *mark = guides.marks[0][i];
        mark->position = place.value;
        mark->radius = larger(mark->is_peak ? mark->radius / 2 : mark->radius, place.error);
        mark->middle = NAN;
        mark->opening[0] = 0;
        mark->opening[1] = i + 1 < guide->count ? likely_opening : 0;
    }
    for (int i = 0; i <= guide->count; i++) {
        forecast middle = {i ? atlas->inner_upper : atlas->inner_lower, 0};
        if (i > 0 && i < guide->count) {
            middle = follow(&guides, i - 1, i, atlas->slope);
            marks->items[i - 1].middle = middle.value;
        } else if (!is_near_end(atlas, guides.marks[0], guide->count, i) ||
                   atlas_half_chord(atlas, marks->items, guide->count, i) <= 0) {
            continue;
        }
        if (guides.count > 1 && !atlas_is_beside_peak(marks->items, guide->count, i))
            follow_chord(atlas, &guides, marks->items, guide->count, i, middle);
    }
    return true;
}

/* What shrinks to zero as the marks of chord i vanish: its square at a tangent, or else its length.
 */
static forecast clearance(const atlas *atlas, const mark *marks, int count, int i,
                          bool is_tangent) {
    const double radius = larger(marks[first_end(i)].radius, marks[last_end(count, i)].radius);
    const double half = atlas_half_chord(atlas, marks, count, i);
    if (atlas_is_beside_peak(marks, count, i))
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

/* Where marks of record `rich` vanish on the way to its neighbour `poor`. */
static forecast find_event(const atlas *atlas, int64_t rich, int64_t poor) {
    const record *from = &atlas->records.items[rich];
    const double gap = atlas->records.items[poor].position - from->position;
    forecast best = {NAN, INFINITY};
    guides guides;
    gather_guides(atlas, rich, from->position + gap / 2, &guides);
    for (int i = 0; guides.count >= FEWEST_EVENT_GUIDES && i <= from->count; i++)
        for (int is_tangent = i > 0 && i < from->count; is_tangent < 2; is_tangent++) {
            double track[MOST_GUIDES] = {0};
            for (int k = 0; k < guides.count; k++)
                track[k] = clearance(atlas, guides.marks[k], from->count, i, is_tangent).value;
            const double noise =
                clearance(atlas, guides.marks[0], from->count, i, is_tangent).error;
            const forecast root = find_root(&guides, track, noise);
            if (fabs(root.value) <= fabs(gap) / 2 && root.error < best.error)
                best = (forecast){from->position + gap / 2 + root.value, root.error};
        }
    return best;
}

double atlas_foresee(const atlas *atlas, double lower, double upper, double *error) {
    const record *records = atlas->records.items;
    forecast best = {NAN, INFINITY};
    for (int64_t i = find(atlas, lower) + 1; i < atlas->records.count; i++) {
        if (records[i].position > upper)
            break;
        const int more = records[i].inside - records[i - 1].inside;
        if (!more)
            continue;
        const forecast event = find_event(atlas, more > 0 ? i : i - 1, more > 0 ? i - 1 : i);
        best = event.error < best.error ? event : best;
    }
    *error = best.error;
    return best.value;
}

const mark *atlas_mark_near(const atlas *atlas, double position) {
    const int64_t index = find_guide(atlas, position);
    const mark *sharpest = NULL;
    for (int i = 0; index >= 0 && i < atlas->records.items[index].count; i++) {
        const mark *mark = &atlas->marks.items[atlas->records.items[index].first + i];
        sharpest = !sharpest || mark->radius < sharpest->radius ? mark : sharpest;
    }
    return sharpest;
}

double atlas_chord_near(const atlas *atlas, double position) {
    const int64_t index = find_guide(atlas, position);
    double shortest = INFINITY, middle = NAN;
    for (int i = 1; index >= 0 && i < atlas->records.items[index].count; i++) {
        const mark *end = &atlas->marks.items[atlas->records.items[index].first + i];
        if (end->position - end[-1].position < shortest) {
            shortest = end->position - end[-1].position;
            middle = midway(end[-1].position, end->position);
        }
    }
    return middle;
}
