/* 1. Give each known simple pole an interval that is symmetric about it.
 * 2. Where the integrand may live on any scale, run tails in to the origin and out to infinity.
 *    Between them and any breaks, cut at distances that grow geometrically.
 * 3. Cover the rest with panels, or with a bracket where a breakpoint is predicted. */
#include "methods/locate/line/opening.h"

#include "methods/locate/line/pole.h"
#include "methods/locate/line/rounding.h"
#include "methods/locate/line/tail/shell.h"
#include "methods/locate/line/transitions.h"

/* A finite range of more than this many units probably stands for an infinite one. */
static const double WIDE_UNITS = 1024;
/* From this resolution on, evaluations are too dear for a search of the small scales. */
static const double FRUGAL_RESOLUTION = 0.1;
/* The interval of a pole takes at most this share of the way to the next, to an end, or to the
 * origin. */
static const double POLE_ROOM = 0.45;
/* Its half-width is at most this many of the widest gaps that the resolution allows, so that its
 * nodes keep to that. */
static const double POLE_GAPS = 5;
/* A break this much closer to a pole than its ends would amplify the error of its place. */
static const double SWALLOWED_SHARE = 1.0 / 64;
/* A break at x that is too close to trouble gives way to two, at this share of |x| to either side.
 * That must be this many times the distance of the trouble from x. */
static const double STRADDLE_SHARE = 0x1p-16, STRADDLE_MARGIN = 0x1p12;
static const double UNIT_SHRINKING = 256; /* on a line whose waves start before the unit */

static const number_list *breaks_of(const line *line) {
    return line->opening.moved.count ? &line->opening.moved : &line->input.breaks;
}

static bool scans_origin(const setting *setting) {
    if (setting_is_infinite(setting))
        return fabs(setting->origin) < 1 && setting->resolution < FRUGAL_RESOLUTION;
    return setting->is_lone && setting->length > WIDE_UNITS * larger(fabs(setting->origin), 1);
}

static double half_width_of(const line *line, int64_t index) {
    const setting *setting = &line->setting;
    const double *poles = line->opening.poles.items, centre = poles[index];
    double room = lesser(
        centre - (index ? poles[index - 1] : setting->lower),
        (index + 1 < line->opening.poles.count ? poles[index + 1] : setting->upper) - centre);
    if (centre != setting->origin && (setting_is_infinite(setting) || scans_origin(setting)))
        room = lesser(fabs(centre - setting->origin), room);
    const double most = lesser(POLE_ROOM * room, POLE_GAPS * setting_widest_gap(setting, centre));
    double half_width = most;
    for (int64_t i = 0; i < breaks_of(line)->count; i++) {
        const double distance = fabs(breaks_of(line)->items[i] - centre);
        half_width = distance > SWALLOWED_SHARE * most ? lesser(distance, half_width) : half_width;
    }
    return pole_half_width(centre, half_width);
}

static bool add_cut(line *line, double x) {
    if (!ARRAY_RESERVE(&line->opening.cuts, line->opening.cuts.count + 1))
        return false;
    line->opening.cuts.items[line->opening.cuts.count++] = x;
    return true;
}

static bool add_scales(line *line, int sign) {
    const setting *setting = &line->setting;
    const bool is_infinite = isinf(sign > 0 ? setting->upper : setting->lower);
    double nearest = is_infinite ? line->opening.unit : INFINITY, farthest = 0;
    for (int64_t i = 0; i < line->opening.cuts.count; i++) {
        const double distance = sign * (line->opening.cuts.items[i] - setting->origin);
        if (distance > 0 && isfinite(distance)) {
            nearest = lesser(distance, nearest);
            farthest = larger(distance, farthest);
        }
    }
    double distance = is_infinite ? line->opening.unit : farthest / SHELL_RATIO;
    while (is_infinite && distance <= farthest)
        distance *= SHELL_RATIO;
    for (; distance >= nearest; distance = lesser(distance, DBL_MAX) / SHELL_RATIO)
        if (!add_cut(line, setting->origin + sign * lesser(distance, DBL_MAX)))
            return false;
    return true;
}

static bool gather_cuts(line *line) {
    bool has_room = true;
    line->opening.cuts.count = 0;
    for (int64_t i = 0; i < breaks_of(line)->count; i++)
        has_room &= add_cut(line, breaks_of(line)->items[i]);
    for (int64_t i = 0; i < line->opening.poles.count; i++) {
        const double centre = line->opening.poles.items[i], half_width = half_width_of(line, i);
        has_room &= add_cut(line, centre - half_width) && add_cut(line, centre + half_width);
    }
    if (setting_is_infinite(&line->setting) || scans_origin(&line->setting))
        has_room &= add_scales(line, -1) && add_scales(line, 1);
    sort_distinct(&line->opening.cuts);
    return has_room;
}

void opening_reset(line *line) {
    line->opening.moved.count = line->opening.poles.count = 0;
    line->opening.unit = line->setting.length;
}

void opening_free(line *line) {
    free(line->opening.moved.items);
    free(line->opening.poles.items);
    free(line->opening.cuts.items);
}

bool opening_add_pole(line *line, double centre) {
    line->opening.has_new_poles = true;
    /* The segments on both sides of a break may find the same pole. */
    for (int64_t i = 0; i < line->opening.poles.count; i++)
        if (fabs(line->opening.poles.items[i] - centre) <= rounding_at(&line->setting, centre))
            return true;
    if (!ARRAY_RESERVE(&line->opening.poles, line->opening.poles.count + 1))
        return false;
    line->opening.poles.items[line->opening.poles.count++] = centre;
    sort_distinct(&line->opening.poles);
    return true;
}

bool opening_shrink_unit(line *line, double start) {
    const bool shrinks = start == line->opening.unit && line->opening.unit * FARTHEST_SCALE > 1;
    line->opening.unit /= shrinks ? UNIT_SHRINKING : 1;
    return shrinks;
}

bool opening_straddle_break(line *line, double place) {
    const number_list *breaks = &line->input.breaks;
    number_list *moved = &line->opening.moved;
    for (int64_t i = 1; !moved->count && i + 1 < breaks->count; i++) {
        const double x = breaks->items[i],
                     half_width = pole_half_width(x, STRADDLE_SHARE * fabs(x));
        if (fabs(place - x) * STRADDLE_MARGIN < half_width &&
            x - half_width > breaks->items[i - 1] && x + half_width < breaks->items[i + 1] &&
            ARRAY_RESERVE(moved, breaks->count + 1)) {
            /* The middle node of the panel between them still samples the break. */
            for (; moved->count <= breaks->count; moved->count++)
                moved->items[moved->count] = breaks->items[moved->count - (moved->count > i)];
            moved->items[i] = x - half_width;
            moved->items[i + 1] = x + half_width;
            return true;
        }
    }
    return false;
}

bool opening_lay(line *line) {
    const setting *setting = &line->setting;
    const bool scans = scans_origin(setting);
    const bool is_plain = !scans && !setting_is_infinite(setting) && !line->opening.poles.count;
    line->opening.has_new_poles = false;
    if (!is_plain && !gather_cuts(line))
        return false;
    const number_list *cuts = is_plain ? breaks_of(line) : &line->opening.cuts;
    /* A bracket needs a target, so without one the predictions serve only as breaks. */
    const breakpoint *predicted = line->input.predicted.items;
    int64_t npredicted = line->ledger.has_target ? line->input.predicted.count : 0, pole = 0;
    for (int64_t i = 1; i < cuts->count && transition_reserve(line); i++) {
        const double a = cuts->items[i - 1], b = cuts->items[i];
        for (; npredicted && predicted->position < a; npredicted--)
            predicted++;
        const double centre =
            pole < line->opening.poles.count ? line->opening.poles.items[pole] : NAN;
        const double half_width = isnan(centre) ? 0 : half_width_of(line, pole);
        if (a >= centre - half_width) {
            transition_open_pole(line, centre, half_width);
            while (i + 1 < cuts->count && cuts->items[i] < centre + half_width)
                i++;
            pole++;
        } else if (isinf(a) || isinf(b)) {
            transition_open_tail(line, isinf(a) ? b : a, true);
        } else if (scans && (a == setting->origin || b == setting->origin)) {
            transition_open_tail(line, a == setting->origin ? b : a, false);
        } else if (line->opening.poles.count) {
            const double before = pole ? line->opening.poles.items[pole - 1] : NAN;
            transition_open_flank(line, a, b, !pole || centre - b < a - before ? centre : before);
        } else {
            transition_open(line, a, b, npredicted && predicted->position <= b ? predicted : NULL);
        }
    }
    return true;
}
