#include "methods/locate/nest/briefing.h"

#include <string.h>

#include "methods/locate/line/rounding.h"
#include "methods/locate/track/chain.h"
#include "methods/locate/track/guide.h"

/* A half is half the width of a feature. A coarse panel over this many has nodes 1.2 halves
 * apart. */
static const double SEARCHED_HALVES = 12;
/* One sample is a search if the feature may be off by no more than this share of its half. */
static const double SURE_HIT = 0.75;
/* A line must not take a feature that it was told of for negligible. */
static const double ALLOWED_SHARE = 1.0 / 16;
/* The share of a segment's goal that its inner lines may spend. */
static const double INNER_SHARE = 0.3;

static bool add_break(line *line, double x) {
    if (!ARRAY_RESERVE(&line->input.breaks, line->input.breaks.count + 1))
        return false;
    line->input.breaks.items[line->input.breaks.count] = x;
    line->input.breaks.count += line->setting.lower < x && x < line->setting.upper;
    return true;
}

/* A line breaks midway between the breakpoints that it expects, so that a node lands in every
 * chord, however short. */
static bool break_in_predicted_chords(line *line) {
    const setting *setting = &line->setting;
    for (int64_t i = 0; i < line->input.predicted.count; i++) {
        breakpoint *breakpoint = &line->input.predicted.items[i];
        if (breakpoint->position > setting->lower - breakpoint->radius &&
            breakpoint->position < setting->upper + breakpoint->radius)
            breakpoint->position = clamp(breakpoint->position, setting->lower, setting->upper);
        if (!add_break(line, breakpoint->middle))
            return false;
    }
    return true;
}

static void allow_for_predicted_chords(line *line, const struct line *parent) {
    const breakpoint *breakpoints = line->input.predicted.items;
    const int count = (int)line->input.predicted.count;
    for (int i = 0; count && i <= count; i++)
        if (!chord_is_beside_peak(breakpoints, count, i))
            rounding_allow_for_chord(
                &line->setting, 2 * fabs(tracks_half_chord(&parent->tracks, breakpoints, count, i)),
                chord_opening(breakpoints, i) * parent->setting.rounding_gain);
}

static bool has_break_within(const line *line, double centre, double distance) {
    for (int64_t i = 0; i < line->input.breaks.count; i++)
        if (fabs(line->input.breaks.items[i] - centre) <= distance)
            return true;
    return false;
}

static bool expects_breakpoint_within(const line *line, double centre, double distance) {
    for (int64_t i = 0; i < line->input.predicted.count; i++)
        if (fabs(line->input.predicted.items[i].position - centre) <= distance)
            return true;
    return false;
}

static bool search_with_nodes(line *line, const extent *sought) {
    const double doubt = SOUGHT_ERRORS * sought->error, slack = sought->half - doubt;
    if (doubt <= SURE_HIT * sought->half)
        return has_break_within(line, sought->centre, slack) || add_break(line, sought->centre);
    const double first = larger(sought->centre - doubt - sought->half, line->setting.lower),
                 last = lesser(sought->centre + doubt + sought->half, line->setting.upper);
    const double parts = ceil((last - first) / (SEARCHED_HALVES * sought->half));
    bool has_room = true;
    for (double i = 0; parts > 0 && i <= parts; i++)
        has_room &= add_break(line, first + (last - first) * i / parts);
    return has_room;
}

/* A feature that is narrow on an inner axis too is sought by extra inner lines, one half apart,
 * each of which is told where to look on the axes inside. */
static bool search_with_scouts(line *line, footprint footprint, const extent *sought) {
    const double steps = floor(SOUGHT_ERRORS * sought->error / sought->half + 1 - SURE_HIT);
    for (double i = -steps; i <= steps; i++) {
        footprint.position = sought->centre + i * sought->half;
        const double inside = clamp(footprint.position, line->setting.lower, line->setting.upper);
        if (fabs(footprint.position - inside) >= sought->half)
            continue;
        footprint.position = inside;
        if (!footprint_add(&line->errands, footprint, sought + 1))
            return false;
    }
    return true;
}

static void allow_for_footprint(line *line, const footprint *footprint) {
    double *allowed = &line->input.allowed[footprint->component];
    if (!footprint->is_minor)
        *allowed = lesser(*allowed, larger(ALLOWED_SHARE * footprint->mass, DBL_TRUE_MIN));
}

/* A peak is not searched for where edge detection is about to start on a predicted breakpoint, as
 * breaks would cut up its window. Should that miss it, the line is done again. */
static void leave_bumps_to_brackets(line *line) {
    footprint_list *told = &line->input.told;
    int64_t kept = 0;
    for (int64_t i = 0; i < told->footprints.count; i++) {
        const footprint footprint = told->footprints.items[i];
        const extent *sought = footprint_extents(told, i);
        if (!footprint.is_chord &&
            expects_breakpoint_within(line, sought->centre,
                                      sought->half + SOUGHT_ERRORS * sought->error)) {
            allow_for_footprint(line, &footprint);
            continue;
        }
        memmove(footprint_extents(told, kept), sought, (size_t)told->depth * sizeof *sought);
        told->footprints.items[kept++] = footprint;
    }
    told->footprints.count = kept;
}

static bool search_for_told_footprints(line *line) {
    const footprint_list *told = &line->input.told;
    for (int64_t i = 0; i < told->footprints.count; i++) {
        footprint footprint = told->footprints.items[i];
        const extent *sought = footprint_extents(told, i);
        allow_for_footprint(line, &footprint);
        const bool is_deep = told->depth > 1 && !isnan(sought[1].centre);
        footprint.mass /= 2 * sought->half;
        if (!(is_deep ? search_with_scouts(line, footprint, sought)
                      : search_with_nodes(line, sought)))
            return false;
    }
    return true;
}

static bool is_told(const line *line, const extent *sought) {
    for (int64_t i = 0; i < line->input.told.footprints.count; i++)
        if (!memcmp(footprint_extents(&line->input.told, i), sought,
                    (size_t)line->input.told.depth * sizeof *sought))
            return true;
    return false;
}

static bool tell(line *line, const job *job) {
    const struct line *parent = job->parent;
    if (!guide_predict(&parent->tracks, job->position, &line->input.predicted) ||
        !chain_tell(&parent->tracks, job->position, &line->input.told))
        return false;
    allow_for_predicted_chords(line, parent);
    if (job->errand == NO_LINK)
        leave_bumps_to_brackets(line);
    /* Of the lines at one place only the last is recorded, so each does all the errands there. */
    const footprint_list *errands = &parent->errands;
    for (int64_t i = 0; i < errands->footprints.count; i++)
        if (errands->footprints.items[i].position == job->position &&
            !is_told(line, footprint_extents(errands, i)) &&
            (i == job->errand || MECHANISM(shared_errand, true)) &&
            !footprint_add(&line->input.told, errands->footprints.items[i],
                           footprint_extents(errands, i)))
            return false;
    return true;
}

/* Only the lines through a hit break there. Their tracks lead the others to the rest. */
static bool break_at_hits(line *line, const level *level, int ndim) {
    for (const double *hit = level->hits; hit < level->hits + level->nhits * ndim; hit += ndim)
        if (!memcmp(hit, line->input.fixed, (size_t)level->axis * sizeof *hit) &&
            !add_break(line, hit[level->axis]))
            return false;
    return true;
}

static void share_tolerance(const run *run, line *line, const job *job) {
    const struct line *parent = job->parent;
    const double share = INNER_SHARE * parent->setting.grain / job->leverage;
    line->input.is_first = !parent->ledger.has_target;
    for (int component = 0; component < run->ncomp; component++) {
        const double whole = parent->ledger.has_target ? parent->ledger.target[component]
                             : parent->input.run       ? run->options.atol
                                                       : parent->input.allowed[component];
        line->input.allowed[component] =
            whole > DBL_TRUE_MIN ? clamp(share * whole, DBL_TRUE_MIN, DBL_MAX) : 0;
    }
}

/* Makes the line new, at the job's place. */
static void place_line(const level *level, const run *run, line *line, const job *job) {
    const int axis = level->axis, depth = run->ndim - axis - 1;
    line->input.run = job->parent ? NULL : run;
    line->input.is_complex = run->is_complex;
    if (job->parent) {
        memcpy(line->input.fixed, job->parent->input.fixed,
               (size_t)(axis - 1) * sizeof *line->input.fixed);
        line->input.fixed[axis - 1] = job->position;
        share_tolerance(run, line, job);
    }
    line->setting.least_spacing =
        run->shifted_axes >> axis & 1u ? DBL_EPSILON / run->stretch[axis] : 0;
    line->setting.is_careful = line->setting.is_lone;
    line->setting.rounding_gain = 1;
    line->setting.rounding = line->setting.least_spacing;
    tracks_reset(&line->tracks, (frame){run->ncomp, depth, run->lower + axis, run->upper + axis,
                                        line->ledger.target, level->setting.resolution});
    footprint_list_reset(&line->errands, depth);
    footprint_list_reset(&line->input.told, depth + 1);
    line->input.predicted.count = 0;
}

bool brief_line(const level *level, const run *run, line *line, const job *job) {
    place_line(level, run, line, job);
    number_list *breaks = &line->input.breaks;
    if (!ARRAY_RESERVE(breaks, level->breaks.count))
        return false;
    breaks->count = level->breaks.count - 1;
    memcpy(breaks->items, level->breaks.items, (size_t)breaks->count * sizeof *breaks->items);
    if (!break_at_hits(line, level, level->axis + line->input.told.depth) ||
        (job->parent && !job->is_unguided &&
         !(tell(line, job) && break_in_predicted_chords(line) && search_for_told_footprints(line))))
        return false;
    if (!ARRAY_RESERVE(breaks, breaks->count + 1))
        return false;
    breaks->items[breaks->count++] = line->setting.upper;
    sort_distinct(breaks);
    return true;
}
