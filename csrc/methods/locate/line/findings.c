#include "methods/locate/line/findings.h"

#include "methods/locate/line/point.h"

#include "methods/locate/line/void.h"
#include "methods/locate/track/guide.h"

double findings_place(const segment *segment) {
    const heading *heading =
        segment->kind == TAIL ? &segment->tail.heading : &segment->wave.heading;
    switch (segment->kind) {
    case POINT:
        return segment->point.place.centre;
    case VOID:
        return void_place(segment);
    case TAIL:
    case WAVE:
        return heading_place(heading, segment->obstacle == NOT_FINITE ? segment->tail.undefined
                                      : heading->is_outward           ? INFINITY
                                                                      : 0);
    default:
        return midway(segment->a, segment->b);
    }
}

ending findings_blame_worst(const line *line, line_state state) {
    ending end = ending_as(state);
    double worst = -1;
    for (const segment *segment = line->tiling.resting; segment; segment = segment->next)
        for (int component = 0; component < line->setting.ncomp; component++)
            if (segment->accounts[component].error / line->ledger.target[component] > worst) {
                worst = segment->accounts[component].error / line->ledger.target[component];
                end = (ending){state, segment->obstacle, findings_place(segment)};
            }
    return end;
}

double findings_undefined(const line *line) {
    double nearest = NAN;
    for (const segment *segment = line->tiling.resting; segment; segment = segment->next) {
        const bool is_far =
            segment->kind == TAIL && segment->tail.heading.is_outward && segment->tail.undefined;
        if (!is_far && segment->obstacle != NOT_FINITE)
            continue;
        const double place = is_far ? heading_place(&segment->tail.heading, segment->tail.undefined)
                                    : findings_place(segment);
        if (!(fabs(place - line->setting.origin) >= fabs(nearest - line->setting.origin)))
            nearest = place;
    }
    return nearest;
}

bool findings_void_is_suspect(const line *line, const segment *hole) {
    const double origin = line->setting.origin, middle = midway(hole->a, hole->b);
    const double edge = middle > origin ? hole->a : hole->b;
    const segment *nearest = NULL;
    bool has_lived = false, matters = false;
    for (const segment *other = line->tiling.resting; other; other = other->next) {
        bool has_mass = false, is_dense = false;
        const double distance = fabs(edge - other->a);
        for (int component = 0; component < line->setting.ncomp; component++) {
            const double mass = other->accounts[component].mass;
            has_mass |= mass > 0;
            is_dense |= mass * distance > line->ledger.target[component] * (other->b - other->a);
        }
        /* An inner line may lie where the integrand has died out along another axis. */
        has_lived |= has_mass || (!line->input.run && other->kind == PANEL);
        if (has_mass && (other->a < middle) == (origin < middle) &&
            (!nearest || distance < fabs(edge - nearest->a))) {
            nearest = other;
            matters = is_dense;
        }
    }
    return !has_lived || (matters && (nearest->kind == POINT || nearest->kind == TAIL) &&
                          fabs(nearest->a - origin) > OVERFLOW_SHARE * fabs(edge - origin));
}

/* A peak within this many radii of a singular point is only its flank. */
static const double FLANK_RADII = 8;

static int by_position(const void *one, const void *other) {
    const double a = ((const breakpoint *)one)->position, b = ((const breakpoint *)other)->position;
    return (a > b) - (a < b);
}

/* Sorts the breakpoints, and merges those that are one thing seen from two segments. */
static void tidy_breakpoints(breakpoint_list *breakpoints, double resolution) {
    if (breakpoints->count > 1)
        qsort(breakpoints->items, (size_t)breakpoints->count, sizeof *breakpoints->items,
              by_position);
    int64_t kept = 0;
    for (int64_t i = 0; i < breakpoints->count; i++) {
        const breakpoint next = breakpoints->items[i];
        breakpoint *last = kept ? &breakpoints->items[kept - 1] : NULL;
        if (!last ||
            next.position - last->position >
                (next.is_peak == last->is_peak ? 2 : FLANK_RADII) * (next.radius + last->radius) +
                    resolution)
            breakpoints->items[kept++] = next;
        else if (last->is_peak ? !next.is_peak || last->is_flank
                               : !next.is_peak && next.radius < last->radius)
            *last = (breakpoint){.position = next.position,
                                 .radius = next.radius,
                                 .step = next.step,
                                 .is_peak = next.is_peak};
    }

    breakpoints->count = 0;
    for (int64_t i = 0; i < kept; i++)
        if (!breakpoints->items[i].is_flank)
            breakpoints->items[breakpoints->count++] = breakpoints->items[i];
}

/* A steep slope at the end of a segment can pass for a singular point that is too weak to have a
 * form fitted. */
static bool is_flank(const line *line, const segment *point) {
    const point_side *side = point->point.side;
    const double centre = point->point.place.centre;
    return !side[0].attempts && !side[1].attempts && !side[0].needs_tail && !side[1].needs_tail &&
           (centre == point->a || centre == point->b) && !setting_is_end(&line->setting, centre);
}

static void note_breakpoint(const line *line, const segment *segment, breakpoint_list *list) {
    breakpoint found = {.step = INFINITY};
    if (segment->kind == POINT)
        found = (breakpoint){.position = segment->point.place.centre,
                             .radius = segment->point.place.radius,
                             .step = point_step(segment, &line->setting),
                             .is_flank = is_flank(line, segment)};
    else if (segment->kind == POLE)
        found.position = segment->pole.centre;
    else if (segment->kind == TAIL && segment->tail.is_singular)
        found = (breakpoint){.step = INFINITY,
                             .position = segment->tail.heading.anchor,
                             .radius = segment->tail.radius};
    else
        return;
    list->items[list->count++] = found;
}

bool findings_list_breakpoints(const line *line, breakpoint_list *list) {
    const breakpoint_list *peaks = &line->tiling.peaks;
    list->count = 0;
    if (!ARRAY_RESERVE(list, peaks->count + line->tiling.count))
        return false;
    for (; list->count < peaks->count; list->count++)
        list->items[list->count] = peaks->items[list->count];
    for (int is_resting = 0; is_resting < 2; is_resting++)
        for (const segment *segment = is_resting ? line->tiling.resting : line->tiling.asking;
             segment; segment = segment->next)
            note_breakpoint(line, segment, list);
    tidy_breakpoints(list, line->input.run ? 0 : BREAKPOINT_RESOLUTION * line->setting.length);
    for (int64_t i = 0; i < list->count; i++) {
        const breakpoint *inner = guide_sharpest_near(&line->tracks, list->items[i].position);
        list->items[i].inner = inner ? inner->position : NAN;
    }
    return true;
}
