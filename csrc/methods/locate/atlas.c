#include "methods/locate/atlas.h"

#include <string.h>

#include "methods/locate/numbers.h"

enum {
    MOST_GUIDES = 5,      /* the lines that a prediction interpolates */
    MOST_SCANNED = 48,    /* in looking for them */
    MOST_RECORDS = 4096,  /* beyond which every other one is forgotten */
    MOST_MARKS = 1 << 18, /* likewise */
    MISSABLE = 2          /* a chord that no node hits hides two marks */
};
/* Guides closer to each other than this share of their distance would amplify their errors. */
static const double GUIDE_SPACING = 0.15;
/* A line is done again once a neighbour with more marks is this much closer than its guide was. */
static const double MUCH_CLOSER = 0.125;
static const double NARROW_PEAK_SHARE = 0.005;

void atlas_reset(atlas *atlas, double outer_length, double inner_length) {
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
    record added = {position, (int)atlas->marks.count, (int)marks->count, 0, guidance};
    for (int64_t i = 0; i < marks->count; i++) {
        const mark *mark = &marks->items[i];
        added.hidden += !mark->is_peak ? 1 : mark->radius < atlas->narrow_peak ? MISSABLE : 0;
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

/* Nearby lines with as many marks as the guide, nearest first, as offsets from the new line. */
typedef struct guides {
    int count;
    double offset[MOST_GUIDES];
    const mark *marks[MOST_GUIDES];
    double basis[MOST_GUIDES][MOST_GUIDES]; /* row k gives the change from a (k + 1)th guide */
} guides;

static void add_guide(guides *guides, double offset, const mark *marks) {
    const int k = guides->count;
    for (int i = 0; i < k; i++)
        if (fabs(offset - guides->offset[i]) <= GUIDE_SPACING * fabs(offset))
            return;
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

static void gather_guides(const atlas *atlas, int64_t index, double position, guides *guides) {
    const record *records = atlas->records.items, *guide = &records[index];
    const record *left = guide, *right = guide, *end = records + atlas->records.count - 1;
    guides->count = 0;
    add_guide(guides, guide->position - position, atlas->marks.items + guide->first);
    for (int scanned = 0; scanned < MOST_SCANNED && guides->count < MOST_GUIDES; scanned++) {
        const bool has_left = left > records && left[-1].count == guide->count;
        const bool has_right = right < end && right[1].count == guide->count;
        if (!has_left && !has_right)
            return;
        const bool goes_left =
            has_left && (!has_right || position - left[-1].position < right[1].position - position);
        const record *next = goes_left ? --left : ++right;
        add_guide(guides, next->position - position, atlas->marks.items + next->first);
    }
}

/* Follows the point midway between two marks, stopping at the order that changes it least. */
static double extrapolate(const guides *guides, int one, int other, double slope, double *error) {
    double track[MOST_GUIDES] = {0};
    for (int k = 0; k < guides->count; k++)
        track[k] = midway(guides->marks[k][one].position, guides->marks[k][other].position);
    double best = track[0], value = track[0];
    *error =
        guides->count == 1 || guides->offset[0] == 0 ? slope * fabs(guides->offset[0]) : INFINITY;
    for (int k = 1; k < guides->count && *error > 0; k++) {
        double change = 0;
        for (int i = 1; i <= k; i++)
            change += guides->basis[k][i] * (track[i] - track[0]);
        value += change;
        best = fabs(change) < *error ? value : best;
        *error = lesser(fabs(change), *error);
    }
    return best;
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
    for (int i = 0; i < guide->count; i++) {
        mark *mark = &marks->items[marks->count++];
        double error, unused;
        *mark = guides.marks[0][i];
        mark->position = extrapolate(&guides, i, i, atlas->slope, &error);
        mark->radius = larger(mark->is_peak ? mark->radius / 2 : mark->radius, error);
        mark->middle =
            i + 1 < guide->count ? extrapolate(&guides, i, i + 1, atlas->slope, &unused) : NAN;
    }
    return true;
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
