/* Footprints are of three kinds: the interval between two breakpoints (a chord), a short-tailed
 * peak or dip among the samples (a bump), and a feature that was followed across the inner lines (a
 * track). A half is half the width of such a feature. */
#include "methods/locate/line/harvest.h"

#include "methods/locate/line/bump.h"

#include "methods/locate/line/rounding.h"
#include "methods/locate/track/summary.h"

/* A chord is only the uncertainty of its ends unless it is this many times as long. */
static const double RESOLVED_RADII = 8;
/* A bump is noise unless its mass is this many times the error of its segments. */
static const double RESOLVED_ERRORS = 4;
/* An end that makes less than this share of the rise there is only a steep slope. */
static const double ABRUPT_SHARE = 1.0 / 16;
/* Rounding makes steps of up to this share of the values, near a tangent. A footprint is nothing,
 * too, if its mass is this share of its line's error. */
static const double FAINT_SHARE = 1e-3;
/* Nodes can miss a bump that ends within this share of the widest gap from its summit. Wider ones
 * are noted too, so that a track is seen to widen. */
static const double NARROW_BUMP = 0.6;
/* Flanks must be seen on several scales, out to this many halves, or a neighbour could mimic them.
 */
static const double FLANK_HALVES = 16;
/* of its forecast mass: a feature with more has been found again */
static const double CARRIED_SHARE = 0.25;
/* A bump that reaches beyond this many halves has tails. A Gaussian ends within 5, and a resonance
 * after 50. */
static const double TAILED_HALVES = 16;
static const double MINOR_SHARE = 1.0 / 16; /* of the mass of all narrow footprints */

/* Roughly the value at x, from the segment that holds it. */
static double level_in(const segment *segment, int component, double x) {
    if (segment->kind != PANEL)
        return profile_mean(segment, component, x).value;
    int nearest = 0;
    for (int i = 1; i <= segment->panel.degree; i++)
        nearest = fabs(segment->x[i] - x) < fabs(segment->x[nearest] - x) ? i : nearest;
    return segment_values(segment, component)[nearest];
}

/* Gives the footprint the mass by which the chord stands out from its surroundings, in the
 * component where that is the largest share of the target. Those are read a half beyond each end,
 * or midway through the `room` there, as a twin beyond a small gap would hide the chord. */
static void weigh(const line *line, const double steps[2], const double room[2],
                  const extent *chord, footprint *footprint) {
    const double offsets[] = {-chord->half - lesser(chord->half, room[0] / 2), -chord->half / 2,
                              chord->half / 2, chord->half + lesser(chord->half, room[1] / 2)};
    const profile *profile = &line->store->profile;
    const segment *holders[4];
    for (int k = 0; k < 4; k++)
        holders[k] = profile->segments.items[profile_find(profile, chord->centre + offsets[k])];
    double largest = 0;
    for (int component = 0; component < line->setting.ncomp; component++) {
        double f[4];
        for (int k = 0; k < 4; k++) {
            f[k] = level_in(holders[k], component, chord->centre + offsets[k]);
            f[k] = isfinite(f[k]) ? f[k] : 0;
        }
        /* What only lies between its surroundings is a step, which cannot be missed. */
        double height = larger(larger(f[1], f[2]) - larger(f[0], f[3]),
                               lesser(f[0], f[3]) - lesser(f[1], f[2]));
        for (int side = 0; side < 2; side++)
            height = steps[side] < ABRUPT_SHARE * fabs(f[2 * side] - f[2 * side + 1]) ? 0 : height;
        const double mass = 2 * height * chord->half;
        const bool is_rounding = height < FAINT_SHARE * fabs(f[1]) + NEAR_UNDERFLOW &&
                                 mass < line->ledger.total[component].error + NEAR_UNDERFLOW;
        if (!is_rounding && mass / line->ledger.target[component] > largest) {
            largest = mass / line->ledger.target[component];
            footprint->mass = mass;
            footprint->component = component;
        }
    }
}

static bool was_told_of(const line *line, const footprint *found, const extent *own) {
    for (int64_t i = 0; i < line->input.told.footprints.count; i++) {
        const footprint *told = &line->input.told.footprints.items[i];
        const extent *sought = footprint_extents(&line->input.told, i);
        if (told->component == found->component && found->mass > CARRIED_SHARE * told->mass &&
            extent_reaches(sought, own->centre))
            return true;
    }
    return false;
}

/* `inner` are the extents on the axes inside, or NULL if any place will do there. */
static bool add_footprint(line *line, footprint footprint, extent own, const extent *inner) {
    const account *total = &line->ledger.total[footprint.component];
    /* What a line that missed its target has found may be noise, unless it was told to look
     * there. */
    footprint.is_narrow &=
        footprint.mass > FAINT_SHARE * total->error &&
        (line->report.end.state == LINE_CONVERGED || total->error < FAINT_SHARE * total->mass ||
         was_told_of(line, &footprint, &own));
    extent extents[SINGINT_MAX_DIMENSIONS];
    extents[0] = own;
    for (int axis = 1; axis < line->report.footprints.depth; axis++)
        extents[axis] = inner ? inner[axis - 1] : (extent){.centre = NAN};
    return footprint_add(&line->report.footprints, footprint, extents);
}

/* The first singular point from index i on, or the end of the list. */
static int64_t next_point(const breakpoint_list *list, int64_t i) {
    while (i < list->count && list->items[i].is_peak)
        i++;
    return i;
}

/* The two singular ends of a short chord may look like one from afar, and no line misses that. */
static bool can_hide(line *line, const footprint *footprint, const extent *chord) {
    const double gap = line->setting.resolution * line->setting.length;
    if (FLANK_HALVES * chord->half > gap)
        return true;
    profile_draw(&line->store->profile, &line->setting, footprint->component);
    return bump_flanks_end(&line->store->profile,
                           &(bump){chord->centre, 0, chord->half, 2 * chord->half, footprint->mass},
                           gap);
}

static bool add_chords(line *line) {
    const setting *setting = &line->setting;
    const breakpoint_list *list = &line->report.breakpoints;
    double before = setting->lower;
    for (int64_t i = next_point(list, 0), k; (k = next_point(list, i + 1)) < list->count; i = k) {
        const breakpoint *first = &list->items[i], *last = &list->items[k];
        const int64_t next = next_point(list, k + 1);
        const double after = next < list->count ? list->items[next].position : setting->upper;
        const double length = last->position - first->position;
        const extent chord = {midway(first->position, last->position), length / 2,
                              midway(first->radius, last->radius)};
        const double room[] = {first->position - before, after - last->position};
        /* Among chords of its own length, as on a staircase, none can hide. */
        footprint footprint = {
            .is_chord = true,
            .is_narrow = length < setting->resolution * setting->length &&
                         2 * length < larger(room[0], room[1]) &&
                         chord.half > RESOLVED_RADII *
                                          larger(chord.error, rounding_at(setting, chord.centre)) &&
                         first->position > setting->lower && last->position < setting->upper};
        before = first->position;
        if (footprint.is_narrow)
            weigh(line, (double[]){first->step, last->step}, room, &chord, &footprint);
        footprint.is_narrow = footprint.mass > 0 && can_hide(line, &footprint, &chord);

        if (!add_footprint(line, footprint, chord, NULL))
            return false;
    }
    return true;
}

static bool holds_footprint(const footprint_list *footprints, const bump *bump) {
    for (int64_t i = 0; i < footprints->footprints.count; i++) {
        const extent *other = footprint_extents(footprints, i);
        if (fabs(other->centre - bump->centre) + other->half <= 2 * bump->reach &&
            fabs(other->centre - bump->centre) < other->half + bump->half &&
            RESOLVED_RADII * other->half > bump->half &&
            !MECHANISM(bump_in_soft_chord, !(footprints->footprints.items[i].mass > 0)))
            return true;
    }
    return false;
}

/* Noise has bumps too, but no heavier than the error that it makes. */
static bool is_resolved(const line *line, int component, const bump *bump) {
    const profile *profile = &line->store->profile;
    const int64_t last = profile_find(profile, bump->centre + bump->half);
    double error = 0;
    for (int64_t i = profile_find(profile, bump->centre - bump->half); i <= last; i++)
        error += profile->segments.items[i]->accounts[component].error;
    return bump->mass > RESOLVED_ERRORS * error;
}

/* A bump of an outer line may be all one narrow feature of the inner lines, which a search on this
 * axis alone would miss. Returns its extents and moves the centre to their line, or gives NULL. */
static const extent *find_inner_extents(const tracks *tracks, bump *bump) {
    const int64_t index = tracks_find(tracks, bump->centre);
    if (index == tracks->records.count)
        return NULL;
    const record *record = &tracks->records.items[index];
    for (int i = record->footprints.first; i < record->footprints.first + record->footprints.count;
         i++) {
        const footprint *inner = &tracks->footprints.footprints.items[i];
        if (inner->is_narrow && !inner->has_tails && inner->mass > record->sum.mass / 2 &&
            MECHANISM(inner_extents, record->position - bump->centre < bump->half)) {
            bump->centre = record->position;
            return footprint_extents(&tracks->footprints, i);
        }
    }
    return NULL;
}

static bool add_bumps(line *line, int component) {
    const double gap = line->setting.resolution * line->setting.length;
    profile *profile = &line->store->profile;
    profile_draw(profile, &line->setting, component);
    bump bump;
    for (int64_t cursor = 0; bump_find_next(profile, gap, &cursor, &bump);) {
        const footprint footprint = {.mass = bump.mass,
                                     .component = component,
                                     .is_narrow = (bump.reach < NARROW_BUMP * gap),
                                     .has_tails = (bump.reach > TAILED_HALVES * bump.half)};
        if (!is_resolved(line, component, &bump) ||
            holds_footprint(&line->report.footprints, &bump))
            continue;
        const extent *inner = find_inner_extents(&line->tracks, &bump);
        if (!add_footprint(line, footprint, (extent){bump.centre, bump.half, bump.error}, inner))
            return false;
    }
    return true;
}

/* A feature that the line was told to look for may be there, and yet have given no narrow
 * footprint. It gets one here, lest it seem to end on this line. */
static bool carry_told_footprints(line *line) {
    static const double UNBOUNDED[] = {INFINITY, INFINITY};
    for (int64_t i = 0; i < line->input.told.footprints.count; i++) {
        const footprint *told = &line->input.told.footprints.items[i];
        extent sought = *footprint_extents(&line->input.told, i);
        if ((told->is_chord && line->report.footprints.footprints.count) ||
            holds_footprint(&line->report.footprints,
                            &(bump){sought.centre, 0, sought.half, INFINITY, 0}))
            continue;
        footprint carried = {.is_narrow = true, .has_tails = told->has_tails};
        weigh(line, UNBOUNDED, UNBOUNDED, &sought, &carried);
        /* A feature may have shrunk, and still be all that the line has. */
        const double all = line->ledger.total[told->component].mass;
        const bool has_shrunk = MECHANISM_IF(shrunk_footprint, !(told->mass < all),
                                             CARRIED_SHARE * all < carried.mass &&
                                                 carried.mass <= CARRIED_SHARE * told->mass);
        const double expected = has_shrunk ? all : told->mass;
        if (carried.mass <= CARRIED_SHARE * expected || carried.component != told->component)
            continue;
        carried.mass = expected;
        sought.error = sought.half / 2;
        if (!add_footprint(line, carried, sought, footprint_extents(&line->input.told, i) + 1))
            return false;
    }
    return true;
}

static void mark_minor_footprints(footprint_list *list, int component) {
    footprint *footprints = list->footprints.items;
    double all = 0;
    for (int64_t i = 0; i < list->footprints.count; i++)
        all += footprints[i].is_narrow && footprints[i].component == component ? footprints[i].mass
                                                                               : 0;
    for (int64_t i = 0; i < list->footprints.count; i++)
        footprints[i].is_minor |=
            footprints[i].component == component && footprints[i].mass < MINOR_SHARE * all;
}

/* By insertion, as most are in order already. */
static void sort_footprints(footprint_list *list) {
    for (int64_t i = 1; i < list->footprints.count; i++)
        for (int64_t k = i;
             k && footprint_extents(list, k)->centre < footprint_extents(list, k - 1)->centre;
             k--) {
            const footprint moved = list->footprints.items[k];
            list->footprints.items[k] = list->footprints.items[k - 1];
            list->footprints.items[k - 1] = moved;
            for (int axis = 0; axis < list->depth; axis++) {
                const extent own = footprint_extents(list, k)[axis];
                footprint_extents(list, k)[axis] = footprint_extents(list, k - 1)[axis];
                footprint_extents(list, k - 1)[axis] = own;
            }
        }
}

bool harvest_footprints(line *line) {
    bool has_room = profile_start(&line->store->profile, line->tiling.resting) && add_chords(line);
    for (int component = 0; has_room && line->tiling.count > 1 && component < line->setting.ncomp;
         component++)
        has_room = add_bumps(line, component);
    if (has_room && line->setting.is_outer)
        has_room = summary_add(&line->tracks, &line->report.breakpoints, &line->report.footprints);
    has_room = has_room && carry_told_footprints(line);
    for (int component = 0; line->setting.is_outer && component < line->setting.ncomp; component++)
        mark_minor_footprints(&line->report.footprints, component);
    sort_footprints(&line->report.footprints);
    return has_room;
}
