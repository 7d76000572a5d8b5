#include "methods/locate/line/transitions.h"

#include "methods/locate/line/bracket.h"
#include "methods/locate/line/panel.h"
#include "methods/locate/line/point.h"
#include "methods/locate/line/rounding.h"
#include "numerics/numbers.h"

enum { WINDOW_NODES = 2 };         /* on each side of a spike */
enum { MOST_FALSE_FORECASTS = 3 }; /* after which a line trusts brackets alone */
enum {
    MOST_SCANNED_SEGMENTS = 32
}; /* for the other end of a chord: more would cost their square */
/* A prediction that is less certain than this share of its segment is no better than a panel. */
static const double VAGUE_PREDICTION = 0.06;
/* A prediction at zero is tested on this share of its segment, which the bracket takes for zero. */
static const double SHARPEST_PREDICTION = 0x1p-56;
/* A stretch is pointless on a panel whose ends are within this ratio of distances. */
static const double PLAIN_ENOUGH = 3;
/* Peeling and trimming take these shares of the stretched variable. */
static const double PEELED_SHARE = 0.3, TRIMMED_SHARE = 0.25;

static const double UNEVEN_SHARE = 0.45; /* a split there keeps no inner node */
/* A sequence that could be read is blurred by at most this share of its tail. */
static const double MOST_ROUNDING = 1.0 / 64;

/* A strongly stretched panel whose ends are within this ratio of distances sees all between. */
static const double SCALES_OF_PANEL = 0x1p-14;

static const stretch PLAIN = {0};

static void ask(line *line, segment *segment) {
    segment->next = line->asking;
    line->asking = segment;
}

static void rest(line *line, segment *segment) {
    segment->next = line->resting;
    line->resting = segment;
}

static void end_line(line *line, segment *segment, line_state state, double where) {
    line->state = state;
    line->where = where;
    line->extent = segment->b - segment->a;
    rest(line, segment);
}

static segment *new_segment(line *line, double a, double b, stretch map) {
    segment *segment = store_take(line->store);
    segment->a = a;
    segment->b = b;
    segment->map = map;
    segment->is_stale = false;
    segment->point.reach = segment->point.summit = segment->point.visits = 0;
    line->nsegments++;
    return segment;
}

static void discard(line *line, segment *segment) {
    store_give(line->store, segment);
    line->nsegments--;
}

static void lay(line *line, segment *segment) {
    const double left = fabs(segment->a - segment->map.anchor),
                 right = fabs(segment->b - segment->map.anchor);
    if (larger(left, right) < PLAIN_ENOUGH * larger(lesser(left, right), segment->map.width / 2) ||
        !segment->map.roots)
        segment->map = (stretch){.rounding = segment->map.rounding};
    /* Inner lines are dear, so a plain outer panel first looks whether it is smooth at all. */
    const bool is_cautious = line->setting.is_outer && !segment->map.roots;
    const bool is_wide = !is_cautious && panel_is_too_wide(segment, &line->setting);
    segment->point.reach = segment->point.summit = segment->point.visits = 0;
    panel_lay(segment, &line->setting, is_wide ? FINE_DEGREE : COARSE_DEGREE);
    ask(line, segment);
}

static void lay_new(line *line, double a, double b, stretch map) {
    if (a < b)
        lay(line, new_segment(line, a, b, map));
}

static void split(line *line, segment *segment, double at) {
    if (segment->a < at && at < segment->b) {
        lay_new(line, at, segment->b, segment->map);
        segment->b = at;
    }
    lay(line, segment);
}

/* Splits at a share of the stretched variable. */
static void split_at_share(line *line, segment *segment, double share) {
    const double a = stretch_to_u(&segment->map, segment->a),
                 b = stretch_to_u(&segment->map, segment->b);
    double slope;
    split(line, segment, stretch_to_x(&segment->map, lesser(a, b) + share * fabs(b - a), &slope));
}

static void bisect(line *line, segment *segment) {
    split_at_share(line, segment, 0.5);
}

/* The part next to the anchor gets the strongest stretch, as the present one did not suffice. */
static void peel(line *line, segment *segment) {
    double slope;
    const double first = segment->panel.u_first, last = segment->panel.u_last;
    const double at = stretch_to_x(&segment->map, first + PEELED_SHARE * (last - first), &slope);
    if (!(segment->a < at && at < segment->b)) {
        bisect(line, segment);
        return;
    }
    const bool ascends = segment->map.sign > 0;
    lay_new(line, ascends ? at : segment->a, ascends ? segment->b : at, segment->map);
    *(ascends ? &segment->b : &segment->a) = at;
    segment->map.roots = segment->map.roots == PEAK_ROOTS ? PEAK_ROOTS : STRONG_ROOTS;
    lay(line, segment);
}

/* Leaves the half of the way to the old anchor to a panel that is still stretched about it,
 * unless that comes within `kept` of the centre. */
static void part_from_anchor(line *line, segment *segment, double kept) {
    const double middle = midway(segment->map.anchor, segment->centre);
    if (segment->map.roots && segment->a < middle && middle < segment->b &&
        fabs(middle - segment->centre) >= kept) {
        const bool ascends = segment->map.sign > 0;
        lay_new(line, ascends ? segment->a : middle, ascends ? middle : segment->b, segment->map);
        *(ascends ? &segment->a : &segment->b) = middle;
    }
    segment->map = PLAIN;
}

static bool foresee_point(line *line, segment *segment, double lower, double upper, double radius);

/* A panel of inner lines is too dear to lay over a point that is already in sight. */
static void cover(line *line, const segment *point, double one_end, double other_end, stretch map) {
    const double a = lesser(one_end, other_end), b = larger(one_end, other_end);
    if (!(a < b))
        return;
    segment *segment = new_segment(line, a, b, map);
    if (!line->setting.is_outer ||
        !foresee_point(line, segment, a, b, point->point.is_foreseen ? point->radius : INFINITY))
        lay(line, segment);
}

/* Most of the mass may lie at a cutoff, where one panel over all scales would have no node. */
static void cover_every_scale(line *line, const segment *point, double near, double far, int sign) {
    const stretch map = {point->centre, 0, sign, STRONG_ROOTS, 0};
    const double tail = fabs(near - point->centre);
    for (double distance = fabs(far - point->centre); (distance *= SCALES_OF_PANEL) > 2 * tail;) {
        if (!store_reserve(line->store, SEGMENTS_PER_TRANSITION + 1)) {
            line->state = LINE_NO_MEMORY;
            return;
        }
        cover(line, point, point->centre + sign * distance, far, map);
        far = point->centre + sign * distance;
    }
    cover(line, point, near, far, map);
}

/* Covers a side from the end of its tail on, and returns that end. */
static double cover_side(line *line, const segment *point, int side) {
    const point_side *sides = point->point.side, *own = &sides[side];
    const int sign = side ? 1 : -1;
    const double far = side ? point->b : point->a, length = fabs(far - point->centre);
    const double near = own->tail < length ? point->centre + sign * own->tail : far;
    const double rounding =
        line->setting.is_outer ? 0 : larger(sides[0].rounding, sides[1].rounding);
    if (own->above_cutoff > own->tail)
        cover_every_scale(line, point, near, far, sign);
    else
        cover(line, point, near, far,
              (stretch){point->centre, 0, sign, own->roots,
                        lesser(rounding, MOST_ROUNDING * own->tail)});
    return near;
}

/* Shrinks a point to its tails, and covers the rest with panels that are stretched about it. */
static void surround(line *line, segment *segment) {
    const double centre = segment->centre;
    const double a = cover_side(line, segment, 0), b = cover_side(line, segment, 1);
    segment->kind = POINT;
    segment->point.reach =
        larger(segment->point.reach, a == centre || b == centre
                                         ? segment->b - segment->a
                                         : lesser(centre - segment->a, segment->b - centre));
    segment->a = a;
    segment->b = b;
    rest(line, segment);
}

static void follow_point(line *line, segment *segment, point_finding finding) {
    if (finding == POINT_GOES_ON) {
        ask(line, segment);
    } else if (finding == POINT_MEASURED) {
        surround(line, segment);
    } else {
        const line_state state = finding == POINT_DIVERGES ? LINE_DIVERGES
                                 : segment->point.is_nan   ? LINE_NAN
                                                           : LINE_INFINITE;
        end_line(line, segment, state, segment->centre);
    }
}

static void make_point(line *line, segment *segment) {
    part_from_anchor(line, segment, 0);
    follow_point(line, segment, point_start(segment, &line->setting));
}

/* An inner node is avoided by an uneven split. An end becomes a point, which is never sampled. */
static void avoid(line *line, segment *segment, int node) {
    if (node > 0 && node < segment->panel.degree) {
        split_at_share(line, segment, UNEVEN_SHARE);
        return;
    }
    point_place_at_slot(segment, &line->setting, node);
    make_point(line, segment);
}

/* An outer line is singular where its inner lines gain or lose breakpoints. Their tracks often tell
 * that place sharply enough, long before a bracket would. */
static bool foresee_point(line *line, segment *segment, double lower, double upper, double radius) {
    if (segment->point.visits || line->false_forecasts >= MOST_FALSE_FORECASTS)
        return false;
    double error;
    const double centre = tracks_locate_event(&line->tracks, lower, upper, &error);
    if (isnan(centre) || !point_place_foreseen(segment, &line->setting, centre, error, radius))
        return false;
    make_point(line, segment);
    return true;
}

static bool foresee_between_slots(line *line, segment *segment, int first, int last) {
    return line->setting.is_outer &&
           foresee_point(line, segment, lesser(segment->x[first], segment->x[last]),
                         larger(segment->x[first], segment->x[last]),
                         point_foreseen_radius(segment, &line->setting, first, last));
}

static void make_peak(line *line, segment *segment) {
    const double centre = segment->centre, width = segment->radius;
    if (!ARRAY_RESERVE(&line->breakpoints, line->breakpoints.count + 1)) {
        end_line(line, segment, LINE_NO_MEMORY, centre);
        return;
    }
    line->breakpoints.items[line->breakpoints.count++] =
        (breakpoint){.position = centre,
                     .radius = width,
                     .is_peak = true,
                     .is_flank = (centre == segment->a && centre > line->setting.lower) ||
                                 (centre == segment->b && centre < line->setting.upper)};
    part_from_anchor(line, segment, 0);
    lay_new(line, segment->a, centre, (stretch){centre, width, -1, PEAK_ROOTS, 0});
    lay_new(line, centre, segment->b, (stretch){centre, width, 1, PEAK_ROOTS, 0});
    discard(line, segment);
}

static void allow_for_unforeseen_chords(line *line, const segment *point) {
    const double resolution = BREAKPOINT_RESOLUTION * (line->setting.upper - line->setting.lower);
    for (int list = 0; list < 2 && line->nsegments < MOST_SCANNED_SEGMENTS; list++)
        for (const segment *other = list ? line->resting : line->asking; other; other = other->next)
            if (other->kind == POINT && fabs(other->centre - point->centre) >
                                            resolution + 2 * (other->radius + point->radius))
                rounding_allow_for_chord(&line->setting, fabs(other->centre - point->centre),
                                         INFINITY);
}

static void read_bracket(line *line, segment *segment) {
    switch (bracket_read(segment, &line->setting)) {
    case BRACKET_GOES_ON:
        if (!segment->bracket.mattered ||
            !foresee_between_slots(line, segment, 0, 2 * segment->bracket.order))
            ask(line, segment);
        break;
    case BRACKET_SINGULAR:
        if (!line->predicted.count && !line->run)
            allow_for_unforeseen_chords(line, segment);
        make_point(line, segment);
        break;
    case BRACKET_WEAK:
        part_from_anchor(line, segment,
                         larger(segment->point.side[0].tail, segment->point.side[1].tail));
        surround(line, segment);
        break;
    case BRACKET_PEAK:
        make_peak(line, segment);
        break;
    case BRACKET_SMOOTH:
        bisect(line, segment);
        break;
    case BRACKET_HARMLESS:
        segment->kind = PANEL;
        segment->panel = (panel_state){.suspect = -1};
        rest(line, segment);
        break;
    case BRACKET_AT_ANCHOR:
        peel(line, segment);
        break;
    case BRACKET_MISSED:
        line->false_forecasts += segment->point.visits > 0;
        lay(line, segment);
    }
}

/* The first of the nodes becomes a point. Any others are left to a new panel. */
static void meet_non_finite(line *line, segment *segment, uint64_t nodes) {
    const int node = __builtin_ctzll(nodes);
    const uint64_t others = nodes & (nodes - 1), adjacent = nodes & nodes >> 1;
    point_place_at_slot(segment, &line->setting, adjacent ? __builtin_ctzll(adjacent) : node);
    if (adjacent) {
        end_line(line, segment, segment->point.is_nan ? LINE_NAN : LINE_INFINITE, segment->centre);
        return;
    }
    if (others) {
        const double at = segment->x[(node + __builtin_ctzll(others)) / 2];
        const bool ascends = segment->map.sign >= 0;
        lay_new(line, ascends ? at : segment->a, ascends ? segment->b : at, segment->map);
        *(ascends ? &segment->b : &segment->a) = at;
    }
    make_point(line, segment);
}

void transition_open(line *line, double a, double b, const breakpoint *predicted) {
    segment *segment = new_segment(line, a, b, PLAIN);
    if (!predicted || predicted->radius > VAGUE_PREDICTION * (b - a)) {
        lay(line, segment);
        return;
    }
    const double sharpest = larger(spacing(predicted->position), SHARPEST_PREDICTION * (b - a));
    bracket_start_at(segment, predicted->position,
                     larger(larger(predicted->radius, line->setting.rounding), sharpest), true);
    ask(line, segment);
}

void transition_read(line *line, segment *segment) {
    if (segment->is_stale) {
        lay(line, segment);
    } else if (segment->kind == BRACKET) {
        read_bracket(line, segment);
    } else if (segment->kind == POINT) {
        follow_point(line, segment, point_read(segment, &line->setting));
    } else {
        const uint64_t nodes = panel_read(segment, &line->setting);
        if (nodes)
            meet_non_finite(line, segment, nodes);
        else
            rest(line, segment);
    }
}

static void raise_panel(line *line, segment *segment) {
    panel_raise(segment, &line->setting);
    ask(line, segment);
}

static void bracket_on_spike(line *line, segment *segment, int spike, bool matters) {
    const int degree = segment->panel.degree;
    const int first = spike > WINDOW_NODES ? spike - WINDOW_NODES : 0;
    const int last = spike + WINDOW_NODES < degree ? spike + WINDOW_NODES : degree;
    if (matters && foresee_between_slots(line, segment, first, last))
        return;
    bracket_start(segment, panel_u(segment, &line->setting, first),
                  panel_u(segment, &line->setting, spike), panel_u(segment, &line->setting, last),
                  matters);
    ask(line, segment);
}

static void refine_point(line *line, segment *segment) {
    if (segment->point.is_final) {
        point_place(segment, &line->setting, true);
        make_point(line, segment);
    } else {
        bracket_start_at(segment, segment->centre, segment->radius, segment->point.is_foreseen);
        ask(line, segment);
    }
}

void transition_refine(line *line, segment *segment, int component) {
    if (segment->is_stale) {
        lay(line, segment);
        return;
    }
    if (segment->kind == POINT) {
        refine_point(line, segment);
        return;
    }
    int spike;
    switch (panel_advise(segment, &line->setting, component, &spike)) {
    case PANEL_RESAMPLE:
        lay(line, segment);
        break;
    case PANEL_AVOID:
        avoid(line, segment, spike);
        break;
    case PANEL_RAISE:
        raise_panel(line, segment);
        break;
    case PANEL_BISECT:
        bisect(line, segment);
        break;
    case PANEL_TRIM:
        split_at_share(line, segment, 1 - TRIMMED_SHARE);
        break;
    case PANEL_PEEL:
        peel(line, segment);
        break;
    case PANEL_BRACKET:
        bracket_on_spike(line, segment, spike, true);
    }
}

void transition_check(line *line, segment *segment) {
    const bool has_samples = segment->kind == PANEL && segment->panel.degree;
    int spike;
    if (segment->is_stale)
        lay(line, segment);
    else if (has_samples && segment->panel.degree == COARSE_DEGREE &&
             panel_is_too_wide(segment, &line->setting))
        raise_panel(line, segment);
    else if (has_samples && segment->panel.suspect >= 0 &&
             panel_advise(segment, &line->setting, segment->panel.suspect, &spike) == PANEL_BRACKET)
        bracket_on_spike(line, segment, spike, false);
    else
        rest(line, segment);
    segment->panel.suspect = -1;
}
