/* Every change of a segment's kind is made here. A line opens with panels; with a bracket where its
 * neighbours predict a breakpoint; with tails to infinity and to the origin; and with known poles.
 *
 *               smooth, a peak, or nothing there
 *            +------------------------------------+
 *            v          a spike                   |      harmless
 *   .----> PANEL ----------------------------> BRACKET ------------> SETTLED
 *   |      | | |                                 | ^
 *   `------' | |     one node not finite   found v | too vague
 *   raise or | `------------------------------> POINT ------> the line ends: it diverges, or
 *   divide,  |                                   |            reopens with a POLE there
 *   unless a | a run of such        no form fits v               ^
 *   probe    v                                  TAIL ------------+
 *   finds   VOID --> the line ends:              | unresolved    |
 *   noise            it is undefined             v shells        |
 *                                               WAVE ------------'
 *
 * A POINT, TAIL, WAVE, POLE or VOID shrinks as it learns more, and gives the rest to new panels. A
 * segment that is stale, or SETTLED with too large an error, becomes a panel again; but a stale
 * event is measured again. */
#include "methods/locate/line/transitions.h"

#include <assert.h>

#include "methods/locate/line/bracket.h"
#include "methods/locate/line/opening.h"
#include "methods/locate/line/panel.h"
#include "methods/locate/line/point.h"
#include "methods/locate/line/point_side.h"
#include "methods/locate/line/pole.h"
#include "methods/locate/line/probe.h"
#include "methods/locate/line/rounding.h"
#include "methods/locate/line/tail.h"
#include "methods/locate/line/tail/onset.h"
#include "methods/locate/line/void.h"
#include "methods/locate/line/wave.h"
#include "methods/locate/track/event.h"

enum { WINDOW_NODES = 2 }; /* on each side of a spike */
/* A line with fewer segments than this is scanned for a singular point close to a new one. The cost
 * of the scans grows as the square. */
enum { MOST_SCANNED_SEGMENTS = 32 };
enum { CROWDED_SEGMENTS = 64 }; /* more than any few singular points need */
/* A prediction that is less certain than this share of its segment is no better than a panel. */
static const double VAGUE_PREDICTION = 0.06;
/* A stretch is pointless on a panel whose ends are within this ratio of distances. */
static const double PLAIN_ENOUGH = 3;
/* Peeling and trimming take these shares of the stretched variable. */
static const double PEELED_SHARE = 0.3, TRIMMED_SHARE = 0.25;
static const double UNEVEN_SHARE = 0.45; /* a split there keeps no inner node */
/* A form that could be fitted is moved by rounding by at most this share of its core. */
static const double MOST_ROUNDING = 1.0 / 64;
/* A panel at an end that is still divided at this share of the range has met endless detail. */
static const double ENDLESS_SHARE = 0x1p-8;
static const double LEVEL_SHARE = 0.9; /* of the next sample, in one that is not on its way to 0 */
static const double ODD_RATIO = 2; /* of a first step to the next, which is three times as long */
/* A gap of less than twice this share of a panel is rounding at its end, or too close to that. */
static const double NARROWEST_SIGHTING = 0.01;
static const double SHARPER_EVENT = 1.0 / 16; /* than before, for a point to be placed anew */
/* A run of values that are not finite, at an end or zero, is treated as a singular point if it is
 * shorter than this share of its panel. */
static const double WIDEST_BRIDGE = 0.25;
static const double POLE_SHRINKING = 4;  /* of its width, in one step */
static const double NARROWEST_POLE = 64; /* in units of its rounding */

static const stretch PLAIN = {0};

/* ---- Lists ---- */

static void ask(line *line, segment *segment) {
    tiling_ask(&line->tiling, segment);
}

static void rest(line *line, segment *segment) {
    tiling_rest(&line->tiling, segment);
}

static void end_line(line *line, segment *segment, line_state state, double where) {
    line->tiling.halt = (ending){state, segment->obstacle, where};
    rest(line, segment);
}

bool transition_reserve(line *line) {
    if (tiling_goes_on(&line->tiling) && !store_reserve(line->store, 0))
        line->tiling.halt = ending_as(LINE_NO_MEMORY);
    return tiling_goes_on(&line->tiling);
}

static segment *new_segment(line *line, double a, double b, stretch map) {
    segment *segment = store_take(line->store);
    segment->a = a;
    segment->b = b;
    segment->map = map;
    line->tiling.count++;
    return segment;
}

static void discard(line *line, segment *segment) {
    store_give(line->store, segment);
    line->tiling.count--;
}

static void give_up(line *line, segment *segment) {
    for (int component = 0; component < line->setting.ncomp; component++)
        segment->accounts[component].stuck = segment->accounts[component].error;
    rest(line, segment);
}

static void keep_witnesses(line *line, const segment *panel) {
    if (!audit_keep_extremes(&line->tiling.witnesses, panel, &line->setting))
        line->tiling.halt = ending_as(LINE_NO_MEMORY);
}

/* ---- To PANEL ---- */

static void lay_at_degree(line *line, segment *segment, int degree) {
    store_give_attached(line->store, segment);
    panel_lay(segment, &line->setting, degree);
    ask(line, segment);
}

static void lay(line *line, segment *segment) {
    const double left = fabs(segment->a - segment->map.anchor),
                 right = fabs(segment->b - segment->map.anchor);
    if (larger(left, right) < PLAIN_ENOUGH * larger(lesser(left, right), segment->map.width / 2) ||
        !segment->map.roots)
        segment->map = (stretch){.rounding = segment->map.rounding};
    /* Inner lines are dear, so a plain outer panel first looks whether it is smooth at all. */
    const bool is_cautious = line->setting.is_outer && !segment->map.roots;
    const bool is_wide = !is_cautious && panel_is_wide(segment, &line->setting);
    lay_at_degree(line, segment, is_wide ? FINE_DEGREE : COARSE_DEGREE);
}

/* Returns the panel, or NULL if it would be empty. */
static segment *lay_new(line *line, double a, double b, stretch map) {
    segment *panel = a < b ? new_segment(line, a, b, map) : NULL;
    if (panel)
        lay(line, panel);
    return panel;
}

static void lay_between(line *line, double one_end, double other_end, stretch map) {
    lay_new(line, lesser(one_end, other_end), larger(one_end, other_end), map);
}

static void raise_panel(line *line, segment *panel) {
    panel_raise(panel, &line->setting);
    ask(line, panel);
}

static void split(line *line, segment *segment, double at) {
    if (segment->a < at && at < segment->b) {
        lay_new(line, at, segment->b, segment->map);
        segment->b = at;
    }
    lay(line, segment);
}

/* The place at a share of the stretched variable, from the anchor's end. */
static double place_at_share(const segment *segment, double share) {
    const double a = stretch_to_u(&segment->map, segment->a),
                 b = stretch_to_u(&segment->map, segment->b);
    double slope;
    return stretch_to_x(&segment->map, lesser(a, b) + share * fabs(b - a), &slope);
}

static void bisect(line *line, segment *segment) {
    split(line, segment, place_at_share(segment, 0.5));
}

/* Gives a new panel the part from `at` to the end that is far from the anchor. */
static void cut_off_far_part(line *line, segment *segment, double at) {
    double *far = segment->map.sign >= 0 ? &segment->b : &segment->a;
    lay_between(line, at, *far, segment->map);
    *far = at;
}

/* The part next to the anchor gets the strongest stretch, as the present one did not suffice. */
static void peel(line *line, segment *segment) {
    const double at = place_at_share(segment, PEELED_SHARE);
    if (!(segment->a < at && at < segment->b)) {
        bisect(line, segment);
        return;
    }
    cut_off_far_part(line, segment, at);
    segment->map.roots = segment->map.roots == PEAK_ROOTS ? PEAK_ROOTS : STRONG_ROOTS;
    lay(line, segment);
}

/* Leaves the half of the way to the old anchor to a panel that is still stretched about it,
 * unless that comes within `kept` of the centre. */
static void part_from_anchor(line *line, segment *segment, double centre, double kept) {
    const double middle = midway(segment->map.anchor, centre);
    if (segment->map.roots && segment->a < middle && middle < segment->b &&
        fabs(middle - centre) >= kept) {
        double *near = segment->map.sign > 0 ? &segment->a : &segment->b;
        lay_between(line, *near, middle, segment->map);
        *near = middle;
    }
    segment->map = PLAIN;
}

static void stretch_about_peak(line *line, segment *segment, double centre, double width) {
    if (!ARRAY_RESERVE(&line->tiling.peaks, line->tiling.peaks.count + 1)) {
        end_line(line, segment, LINE_NO_MEMORY, centre);
        return;
    }
    line->tiling.peaks.items[line->tiling.peaks.count++] =
        (breakpoint){.position = centre,
                     .radius = width,
                     .is_peak = true,
                     .is_flank = (centre == segment->a || centre == segment->b) &&
                                 !setting_is_end(&line->setting, centre)};
    part_from_anchor(line, segment, centre, 0);

    for (int sign = -1; sign <= 1; sign += 2) {
        struct segment *flank =
            lay_new(line, sign < 0 ? segment->a : centre, sign < 0 ? centre : segment->b,
                    (stretch){centre, width, sign, PEAK_ROOTS, 0});
        for (int slot = 0; flank && slot <= 2 * segment->bracket.order; slot++)
            panel_inherit(flank, &line->setting, segment, slot);
    }
    discard(line, segment);
}

/* ---- To the end of the line, or to POLE ---- */

/* A pole needs room on both sides, so the line goes on without it, and then reopens around it. */
static void diverge(line *line, segment *segment, double where, bool may_be_simple) {
    if (!may_be_simple || !line->setting.takes_principal_value) {
        segment->obstacle = may_be_simple ? SIMPLE_POLE : segment->obstacle;
        end_line(line, segment, LINE_DIVERGES, where);
    } else if (!opening_add_pole(line, where)) {
        end_line(line, segment, LINE_NO_MEMORY, where);
    } else {
        discard(line, segment);
    }
}

void transition_open_pole(line *line, double centre, double half_width) {
    segment *pole = new_segment(line, centre, centre, PLAIN);
    pole->pole = (pole_state){.centre = centre};
    pole_lay(pole, &line->setting, half_width);
    ask(line, pole);
}

void transition_open_flank(line *line, double a, double b, double pole) {
    lay_new(line, a, b, (stretch){pole, 0, a > pole ? 1 : -1, STRONG_ROOTS, 0});
}

static void shrink_pole(line *line, segment *pole) {
    const double centre = pole->pole.centre, a = pole->a, b = pole->b;
    const double half_width = pole_half_width(centre, (b - centre) / POLE_SHRINKING);
    if (half_width < NARROWEST_POLE * larger(rounding_at(&line->setting, centre), NEAR_UNDERFLOW)) {
        give_up(line, pole);
        return;
    }
    pole_lay(pole, &line->setting, half_width);
    transition_open_flank(line, a, pole->a, centre);
    transition_open_flank(line, pole->b, b, centre);
    ask(line, pole);
}

/* ---- To WAVE ---- */

static void extend_wave(line *line, segment *wave, int nzones) {
    for (; nzones > 0; nzones--) {
        const int64_t count = wave_extend(wave);
        for (int64_t i = 0; i < count && transition_reserve(line); i++)
            lay_between(line, wave_break(wave, i, count), wave_break(wave, i + 1, count), PLAIN);
    }
    rest(line, wave);
}

/* ---- To TAIL ---- */

static void meet_non_finite(line *line, segment *panel);

/* The shells before `kept`, or all if that is NULL, become panels of the line. */
static void hand_over_shells(line *line, segment *tail, segment *kept) {
    const double revival = heading_place(&tail->tail.heading, tail->tail.revival);
    while (tail->attached != kept && transition_reserve(line)) {
        segment *shell = tail->attached;
        tail->attached = shell->attached;
        shell->attached = NULL;
        line->tiling.count++;
        if (shell->panel.non_finite)
            meet_non_finite(line, shell);
        else if (shell->a < revival && revival < shell->b)
            split(line, shell, revival);
        else
            rest(line, shell);
    }
}

static void follow_tail(line *line, segment *tail, tail_finding finding) {
    const heading heading = tail->tail.heading;
    int nwaves;
    switch (finding) {
    case TAIL_STARTS_LATE:
        if (heading.anchor == 0 && opening_shrink_unit(line, tail->tail.start)) {
            end_line(line, tail, LINE_REOPENS, NAN);
        } else {
            follow_tail(line, tail, tail_read(tail, &line->setting, line->store));
        }
        break;
    case TAIL_GOES_ON:
        ask(line, tail);
        break;
    case TAIL_SUMMED:
        hand_over_shells(line, tail, NULL);
        rest(line, tail);
        break;
    case TAIL_OSCILLATES:
        hand_over_shells(line, tail, onset_find(tail, &line->setting, &nwaves));
        if (!tiling_goes_on(&line->tiling)) {
            rest(line, tail);
            break;
        }
        wave_start(tail, &line->setting);
        line->tiling.has_waves = true;
        extend_wave(line, tail, FIRST_ZONES);
        break;
    case TAIL_DIVERGES:
        tail->obstacle = NO_OBSTACLE;
        diverge(line, tail, heading_place(&heading, heading.is_outward ? INFINITY : 0),
                tail_may_be_simple_pole(tail, &line->setting));
        break;
    case TAIL_NO_MEMORY:
        end_line(line, tail, LINE_NO_MEMORY, NAN);
    }
}

static void start_tail(line *line, segment *tail, heading heading, double radius, double start) {
    follow_tail(line, tail,
                tail_start(tail, &line->setting, line->store, heading, radius, start,
                           !line->ledger.has_total));
}

/* Covers the way from `from` to an edge: with a tail as far as that has room, and else a panel. */
static void approach(line *line, const edge *edge, double from) {
    const heading heading = {edge->centre, from > edge->centre ? 1 : -1, false};
    const double distance = heading_distance(&heading, from);
    const double length = tail_length(&line->setting, edge, distance);
    lay_between(line, length < distance ? heading_place(&heading, length) : from, from, PLAIN);
    if (length > 0)
        start_tail(line, new_segment(line, from, from, PLAIN), heading, edge->radius, length);
}

void transition_open_tail(line *line, double from, bool is_outward) {
    const double origin = line->setting.origin;
    if (is_outward)
        start_tail(line, new_segment(line, from, from, PLAIN),
                   (heading){origin, from > origin ? 1 : -1, true}, 0, fabs(from - origin));
    else
        approach(line, &(edge){.centre = origin}, from);
}

static void deepen_tail(line *line, segment *tail) {
    const tail_state was = tail->tail;
    const double start = was.heading.is_outward == (was.heading.sign > 0)
                             ? heading_distance(&was.heading, tail->a)
                             : heading_distance(&was.heading, tail->b);
    start_tail(line, tail, was.heading, was.radius, start);
}

/* At an end of the line or at zero, a formula can break down and still give a value, as behind a
 * guard. Then that value alone is odd, or the panel next to it is divided without end. Returns
 * whether the panel was replaced by a tail to that place. */
static bool approach_broken_end(line *line, segment *panel, int component) {
    const setting *setting = &line->setting;
    for (int node = 0; setting->is_careful && node <= panel->panel.degree;
         node += panel->panel.degree) {
        const edge end = {.centre = panel->x[node]};
        if (setting_is_special(setting, end.centre) &&
            tail_length(setting, &end, panel->b - panel->a) &&
            (panel->b - panel->a < ENDLESS_SHARE * setting->length ||
             panel_is_spoilt_by(panel, setting, component, node))) {
            approach(line, &end, panel->x[panel->panel.degree - node]);
            discard(line, panel);
            return true;
        }
    }
    return false;
}

/* ---- To POINT ---- */

static bool place_event(line *line, segment *segment, double lower, double upper, double radius);

/* If the inner lines show an event but not its place, a few more in that gap mostly tell it. */
static bool sight_event(line *line, segment *segment) {
    const forecast gap = event_find_gap(&line->tracks, segment->a, segment->b);
    if (isnan(gap.value) || gap.error < NARROWEST_SIGHTING * (segment->b - segment->a))
        return false;
    bracket_start_at(segment, gap.value, gap.error / 2, true, (point_history){0});
    ask(line, segment);
    return true;
}

/* Covers a side from the end of its core on, and returns that end. */
static double cover_side(line *line, const segment *point, int side) {
    const point_state *state = &point->point;
    const point_side *own = &state->side[side];
    const int sign = side ? 1 : -1;
    const double centre = state->place.centre, far = side ? point->b : point->a;
    if (own->needs_tail) {
        approach(line, &state->place, far);
        return centre;
    }
    const double near = own->core < fabs(far - centre) ? centre + sign * own->core : far;
    if (near == far)
        return near;
    const double rounding =
        line->setting.is_outer ? 0 : larger(state->side[0].rounding, state->side[1].rounding);
    segment *cover = new_segment(
        line, lesser(near, far), larger(near, far),
        (stretch){centre, 0, sign, own->roots, lesser(rounding, MOST_ROUNDING * own->core)});
    /* A panel of inner lines is too dear to lay over another event that is already in sight. */
    if (line->setting.is_outer && (place_event(line, cover, cover->a, cover->b,
                                               state->is_event ? state->place.radius : INFINITY) ||
                                   sight_event(line, cover)))
        return near;
    lay(line, cover);
    if (own->attempts)
        panel_inherit(cover, &line->setting, point, side * SIDE_SLOTS);
    return near;
}

/* Shrinks a point to its cores, and covers the rest with panels that are stretched about it. */
static void surround(line *line, segment *point) {
    point_history *history = &point->point.history;
    const double centre = point->point.place.centre;
    const double a = cover_side(line, point, 0), b = cover_side(line, point, 1);
    history->reach = larger(history->reach, a == centre || b == centre
                                                ? point->b - point->a
                                                : lesser(centre - point->a, point->b - centre));
    point->a = a;
    point->b = b;
    (a < b ? rest : give_up)(line, point);
}

/* For a point that was forecast from where the breakpoints of inner lines meet. The inner lines
 * that it has since sampled may fix that place as sharply as rounding allows. */
static edge sharpen_event(const line *line, const segment *point) {
    const forecast event = event_locate(&line->tracks, point->a, point->b);
    /* Cores about a place outside the segment would cover its neighbour again. */
    if (!(point->a <= event.value && event.value <= point->b))
        return point->point.place;
    const double rounding = rounding_at(&line->setting, event.value);
    if (event.error <= rounding)
        return (edge){event.value, rounding, .is_final = true};
    const edge sharper = {.centre = event.value, .radius = event.error};
    if (event.error < SHARPER_EVENT * point->point.place.radius &&
        point_has_room(point, &line->setting, &sharper, point->point.history.reach))
        return sharper;
    return point->point.place;
}

static void refine_point(line *line, segment *point);

static void follow_point(line *line, segment *point, point_finding finding) {
    const edge *place = &point->point.place;
    switch (finding) {
    case POINT_GOES_ON:
        ask(line, point);
        break;
    case POINT_MEASURED:
        surround(line, point);
        break;
    case POINT_TOO_VAGUE:
        point->point.history.is_thorough = true;
        refine_point(line, point);
        break;
    case POINT_DIVERGES:
        diverge(line, point, place->centre, point_may_be_simple_pole(point, &line->setting));
        break;
    case POINT_NOT_FINITE:
        end_line(line, point, place->is_nan ? LINE_NAN : LINE_INFINITE, place->centre);
    }
}

static bool is_near_special(const setting *setting, double x) {
    return lesser(fabs(x), lesser(x - setting->lower, setting->upper - x)) <
           ENDLESS_SHARE * setting->length;
}

static void count_point(line *line, const segment *point) {
    line->tiling.npoints +=
        !point->point.history.visits && is_near_special(&line->setting, point->point.place.centre);
}

static void start_point(line *line, segment *point) {
    count_point(line, point);
    part_from_anchor(line, point, point->point.place.centre, 0);
    follow_point(line, point, point_start(point, &line->setting));
}

static void start_point_at_slot(line *line, segment *segment, int slot) {
    segment_clear_accounts(segment, line->setting.ncomp);
    point_place(segment, edge_at_slot(segment, &line->setting, slot), (point_history){0});
    start_point(line, segment);
}

/* An outer line is singular where its inner lines gain or lose breakpoints. Their tracks often tell
 * that place sharply enough, long before a bracket would. */
static bool place_event(line *line, segment *segment, double lower, double upper, double radius) {
    const forecast event = event_locate(&line->tracks, lower, upper);
    if (isnan(event.value) ||
        !point_place_event(segment, &line->setting, event.value, event.error, radius))
        return false;
    start_point(line, segment);
    return true;
}

static bool place_event_between_slots(line *line, segment *segment, int first, int last) {
    return line->setting.is_outer &&
           place_event(line, segment, lesser(segment->x[first], segment->x[last]),
                       larger(segment->x[first], segment->x[last]),
                       point_event_radius(segment, &line->setting, first, last));
}

/* ---- To BRACKET, and from it ---- */

void transition_open(line *line, double a, double b, const breakpoint *predicted) {
    segment *segment = new_segment(line, a, b, PLAIN);
    if (!predicted || predicted->radius > VAGUE_PREDICTION * (b - a)) {
        /* The map of an infinite range makes every feature narrower. */
        const setting *setting = &line->setting;
        if (setting_is_mapped(setting) && b - a > setting->resolution * setting->length)
            lay_at_degree(line, segment, FINE_DEGREE);
        else
            lay(line, segment);
        return;
    }
    const double sharpest = rounding_finest_step(&line->setting, predicted->position, b - a);
    bracket_start_at(segment, predicted->position,
                     larger(larger(predicted->radius, line->setting.rounding), sharpest), true,
                     (point_history){0});
    ask(line, segment);
}

static void bracket_spike(line *line, segment *panel, int spike, bool matters) {
    const setting *setting = &line->setting;
    const int degree = panel->panel.degree;
    const int first = spike > WINDOW_NODES ? spike - WINDOW_NODES : 0;
    const int last = spike + WINDOW_NODES < degree ? spike + WINDOW_NODES : degree;
    if (matters && place_event_between_slots(line, panel, first, last))
        return;
    bracket_start(panel, panel_u(panel, setting, first), panel_u(panel, setting, spike),
                  panel_u(panel, setting, last), matters);
    ask(line, panel);
}

static void refine_point(line *line, segment *point) {
    point_state was = point->point;
    if (was.is_event)
        was.place = sharpen_event(line, point);
    if (was.place.is_final || was.place.radius < point->point.place.radius) {
        segment_clear_accounts(point, line->setting.ncomp);
        point_place(point, was.place, was.history);
        point->point.is_event = !was.place.is_final;
        point->point.doubt = was.place.radius;
        start_point(line, point);
    } else {
        bracket_start_at(point, was.place.centre, was.place.radius, was.is_event, was.history);
        ask(line, point);
    }
}

static void allow_for_unpredicted_chords(line *line, const edge *found) {
    const double resolution = BREAKPOINT_RESOLUTION * line->setting.length;
    for (int list = 0; list < 2 && line->tiling.count < MOST_SCANNED_SEGMENTS; list++)
        for (const segment *other = list ? line->tiling.resting : line->tiling.asking; other;
             other = other->next) {
            if (other->kind != POINT)
                continue;
            const double chord = fabs(other->point.place.centre - found->centre);
            if (chord > resolution + 2 * (other->point.place.radius + found->radius))
                rounding_allow_for_chord(&line->setting, chord, INFINITY);
        }
}

/* An event that was found too vague would only be placed again. */
static bool place_event_in_window(line *line, segment *segment) {
    const bracket_state *bracket = &segment->bracket;
    return !bracket->history.visits && !bracket->history.is_thorough &&
           place_event_between_slots(line, segment, 0, 2 * bracket->order);
}

static void read_bracket(line *line, segment *segment) {
    const bracket_finding finding = bracket_read(segment, &line->setting);
    const edge found = segment->bracket.found;
    const point_history history = segment->bracket.history;
    const int last = 2 * segment->bracket.order;
    switch (finding) {
    case BRACKET_GOES_ON:
        if (!segment->bracket.mattered || !place_event_in_window(line, segment))
            ask(line, segment);
        break;
    case BRACKET_SINGULAR:
        if (!line->input.predicted.count && !line->input.run)
            allow_for_unpredicted_chords(line, &found);
        point_place(segment, found, history);
        start_point(line, segment);
        break;
    case BRACKET_WEAK:
        count_point(line, segment);
        point_place_weak(segment, found, history, segment->x[0], segment->x[last]);
        part_from_anchor(line, segment, segment->point.place.centre,
                         larger(segment->point.side[0].core, segment->point.side[1].core));
        surround(line, segment);
        break;
    case BRACKET_PEAK:
        stretch_about_peak(line, segment, found.centre, found.radius);
        break;
    case BRACKET_HARMLESS:
        /* Far out on a peak's flank, samples are too sparse to clear the tails of another. */
        if (MECHANISM(spike_on_flank, segment->map.roots == PEAK_ROOTS)) {
            bisect(line, segment);
        } else {
            segment->kind = SETTLED;
            rest(line, segment);
        }
        break;
    case BRACKET_SMOOTH:
        bisect(line, segment);
        break;
    case BRACKET_AT_ANCHOR:
        peel(line, segment);
        break;
    case BRACKET_MISSED:
        /* Its inner lines may show an event that is too weak for their values to. */
        if (!place_event_in_window(line, segment))
            lay(line, segment);
    }
}

/* ---- To VOID, and from it ---- */

static void read_void(line *line, segment *hole) {
    const void_finding finding = void_read(hole, &line->setting);
    const double first = hole->hole.edges[0].finite, last = hole->hole.edges[1].finite;
    if (finding == VOID_GOES_ON) {
        ask(line, hole);
    } else if (finding == VOID_BROKEN) {
        split(line, hole, hole->hole.edges[0].finite);
    } else if (finding == VOID_DIVERGES) {
        /* Close to an end or zero, cancellation can give whole inner lines a pole. */
        const double middle = midway(first, last);
        const bool is_steady = !(is_near_special(&line->setting, middle) &&
                                 last - first < ENDLESS_SHARE * line->setting.length);
        end_line(line, hole, is_steady ? LINE_DIVERGES : LINE_INFINITE, void_place(hole));
    } else if (finding == VOID_UNDEFINED) {
        end_line(line, hole, hole->hole.is_nan ? LINE_NAN : LINE_INFINITE, void_place(hole));
    } else {
        /* A narrow peak may lie just before the overflow that it causes. */
        lay_new(line, hole->a, first, (stretch){first, 0, -1, STRONG_ROOTS, 0});
        lay_new(line, last, hole->b, (stretch){last, 0, 1, STRONG_ROOTS, 0});
        hole->a = first;
        hole->b = last;
        rest(line, hole);
    }
}

static void meet_run(line *line, segment *panel, int first) {
    const int degree = panel->panel.degree;
    int last = first;
    while (panel->panel.non_finite >> (last + 1) & 1)
        last++;
    const int end = first == 0 ? 0 : degree;
    if ((first == 0 || last == degree) && setting_is_special(&line->setting, panel->x[end]) &&
        fabs(panel->x[last] - panel->x[first]) < WIDEST_BRIDGE * (panel->b - panel->a)) {
        start_point_at_slot(line, panel, end);
    } else {
        void_start(panel, &line->setting, first, last);
        ask(line, panel);
    }
}

/* The first node that is not finite becomes a point. Any others are left to a new panel. */
static void meet_non_finite(line *line, segment *panel) {
    const uint64_t nodes = panel->panel.non_finite, others = nodes & (nodes - 1);
    const uint64_t runs = nodes & nodes >> 1;
    const int node = __builtin_ctzll(nodes);
    keep_witnesses(line, panel);
    if (runs) {
        meet_run(line, panel, __builtin_ctzll(runs));
        return;
    }
    if (others)
        cut_off_far_part(line, panel, panel->x[(node + __builtin_ctzll(others)) / 2]);
    start_point_at_slot(line, panel, node);
}

/* ---- From PANEL ---- */

static void follow_advice(line *line, segment *panel, panel_advice advice, int spike,
                          bool matters) {
    if (advice != PANEL_RAISE && advice != PANEL_RESAMPLE)
        keep_witnesses(line, panel);
    switch (advice) {
    case PANEL_RESAMPLE:
        lay(line, panel);
        break;
    case PANEL_AVOID:
        /* An end cannot be avoided by a split, but a point is never sampled. */
        if (!MECHANISM(outlier_at_end, spike == 0 || spike == panel->panel.degree))
            split(line, panel, place_at_share(panel, UNEVEN_SHARE));
        else
            start_point_at_slot(line, panel, spike);
        break;
    case PANEL_RAISE:
        raise_panel(line, panel);
        break;
    case PANEL_BISECT:
        bisect(line, panel);
        break;
    case PANEL_TRIM:
        split(line, panel, place_at_share(panel, 1 - TRIMMED_SHARE));
        break;
    case PANEL_PEEL:
        peel(line, panel);
        break;
    case PANEL_BRACKET:
        bracket_spike(line, panel, spike, matters);
    }
}

/* Whether to test for noise first. Noise can pass for detail that calls for division, and can lead
 * a bracket to where all values are wrong. Only careful lines test before a bracket, as that costs
 * as much as the bracket. */
static bool needs_probe(const line *line, const segment *panel, int component,
                        panel_advice advice) {
    if (advice == PANEL_BRACKET)
        return line->setting.is_careful && panel->panel.degree == FINE_DEGREE;
    return (advice == PANEL_BISECT || advice == PANEL_TRIM || advice == PANEL_PEEL) &&
           panel_may_be_noisy(panel, &line->setting, component);
}

/* An inner line on a face of the box can be unlike those beside it: it is empty where variable
 * limits meet, and misses a singular corner. Such an end becomes a point, which is never
 * sampled. */
static bool avoid_odd_end(line *line, segment *panel, int component, int spike) {
    if (!line->setting.is_outer || !setting_is_end(&line->setting, panel->x[spike]))
        return false;
    const double *end = segment_values(panel, component) + spike;
    const int step = spike ? -1 : 1;
    if (spike % panel->panel.degree ||
        (*end == 0 ? fabs(end[step]) <= LEVEL_SHARE * fabs(end[2 * step])
                   : fabs(*end - end[step]) <= ODD_RATIO * fabs(end[step] - end[2 * step])))
        return false;
    start_point_at_slot(line, panel, spike);
    return true;
}

static void look_for_lone_spike(line *line, segment *panel) {
    /* Not before the line is within its target: noise is full of spikes. */
    const int spike = line->progress.checkups ? panel_find_lone_spike(panel, &line->setting) : -1;
    panel->panel.is_checked = line->progress.checkups > 0;
    if (spike < 0)
        rest(line, panel);
    else
        follow_advice(line, panel, PANEL_BRACKET, spike, false);
}

/* Unless the error `matters`, only a spike is worth a look. */
static void improve_panel(line *line, segment *panel, int component, bool matters) {
    int spike;
    const panel_advice advice = panel_advise(panel, &line->setting, component, &spike);
    if (matters && advice != PANEL_RAISE && approach_broken_end(line, panel, component))
        return;
    if (matters && advice == PANEL_BRACKET && avoid_odd_end(line, panel, component, spike))
        return;
    if (!matters && advice != PANEL_BRACKET) {
        look_for_lone_spike(line, panel);
    } else if (panel->panel.probed != component && needs_probe(line, panel, component, advice)) {
        panel->panel.probed = component;
        panel->panel.matters = matters;
        panel->wanted = 0;
        panel->attached = store_take(line->store);
        probe_lay(panel->attached, panel, &line->setting, component,
                  advice == PANEL_BRACKET ? spike : -1);
        ask(line, panel);
    } else {
        follow_advice(line, panel, advice, spike, matters);
    }
}

static void read_probe(line *line, segment *panel) {
    const int component = panel->panel.probed;
    int spike;
    const panel_advice advice = panel_advise(panel, &line->setting, component, &spike);
    const bool is_noisy = probe_finds_noise(panel->attached, panel, &line->setting);
    store_give_attached(line->store, panel);
    if (!is_noisy)
        follow_advice(line, panel, advice, spike, panel->panel.matters);
    else if (advice == PANEL_BRACKET && panel->panel.matters)
        split(line, panel,
              place_at_share(panel, UNEVEN_SHARE)); /* other nodes may miss the noise */
    else
        rest(line, panel);
}

static void read_panel(line *line, segment *panel) {
    panel_read(panel, &line->setting);
    (panel->panel.non_finite ? meet_non_finite : rest)(line, panel);
}

static void check_panel(line *line, segment *panel, bool is_curious) {
    const int suspect = panel->panel.suspect;
    panel->panel.suspect = -1;
    if (panel_leaves_gap(panel, &line->setting))
        (panel->panel.degree == COARSE_DEGREE ? raise_panel : bisect)(line, panel);
    else if (is_curious && suspect >= 0)
        improve_panel(line, panel, suspect, false);
    else if (is_curious && !panel->panel.is_checked)
        look_for_lone_spike(line, panel);
    else
        rest(line, panel);
}

/* ---- What the line asks of any segment ---- */

static bool rest_if_halted(line *line, segment *segment) {
    if (transition_reserve(line))
        return false;
    rest(line, segment);
    return true;
}

static bool renew_if_stale(line *line, segment *segment) {
    if (!segment->is_stale || segment->a == segment->b)
        return false;
    segment->is_stale = false;
    if (segment->kind == POINT && segment->point.is_event)
        start_point(line, segment);
    else
        lay(line, segment);
    return true;
}

/* Where rounding smears a singular point, the values jump without end, so a crowded line gives up
 * on its tiny segments. Segments that come from its breaks do not count as crowding. */
static bool give_up_in_smear(line *line, segment *segment) {
    if (!MECHANISM(smear, line->tiling.count >= CROWDED_SEGMENTS + line->input.breaks.count &&
                              setting_is_smear(&line->setting, segment->b - segment->a)))
        return false;
    give_up(line, segment);
    return true;
}

void transition_read(line *line, segment *segment) {
    if (rest_if_halted(line, segment) || renew_if_stale(line, segment))
        return;
    switch (segment->kind) {
    case PANEL:
        (segment->attached ? read_probe : read_panel)(line, segment);
        break;
    case BRACKET:
        read_bracket(line, segment);
        break;
    case POINT:
        follow_point(line, segment, point_read(segment, &line->setting));
        break;
    case TAIL:
        follow_tail(line, segment, tail_read(segment, &line->setting, line->store));
        break;
    case POLE:
        if (pole_read(segment, &line->setting) == DIVERGES)
            end_line(line, segment, LINE_DIVERGES, segment->pole.centre);
        else
            rest(line, segment);
        break;
    default:
        assert(segment->kind == VOID); /* the other kinds never ask */
        read_void(line, segment);
    }
}

static void refine(line *line, segment *segment, int component) {
    switch (segment->kind) {
    case PANEL:
        improve_panel(line, segment, component, true);
        break;
    case POINT:
        refine_point(line, segment);
        break;
    case TAIL:
        deepen_tail(line, segment);
        break;
    case WAVE:
        extend_wave(line, segment, wave_may_extend(segment, &line->setting));
        break;
    case POLE:
        shrink_pole(line, segment);
        break;
    default:
        assert(segment->kind == SETTLED); /* a bracket never rests, and a void is stuck */
        lay(line, segment);
    }
}

void transition_improve(line *line, segment *segment, int component, bool is_curious) {
    if (rest_if_halted(line, segment) || renew_if_stale(line, segment) ||
        give_up_in_smear(line, segment))
        return;
    if (component >= 0)
        refine(line, segment, component);
    else if (segment->kind == PANEL)
        check_panel(line, segment, is_curious);
    else
        rest(line, segment);
}

void transition_audit(line *line) {
    audit_sort(&line->tiling.witnesses);
    for (segment *segment = tiling_take(&line->tiling, true), *next; segment; segment = next) {
        next = segment->next;
        const double at = audit_segment(&line->tiling.witnesses, segment, &line->setting);
        if (!isnan(at) && transition_reserve(line))
            split(line, segment, at);
        else
            rest(line, segment);
    }
}
