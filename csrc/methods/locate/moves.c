#include "methods/locate/moves.h"

#include "methods/locate/blur.h"
#include "methods/locate/numbers.h"
#include "methods/locate/panel.h"
#include "methods/locate/site.h"
#include "methods/locate/zoom.h"

enum { WINDOW_NODES = 2 };         /* on each side of a spike */
enum { MOST_FALSE_FORECASTS = 3 }; /* after which a line trusts zooms alone */
enum { MOST_SCANNED_PIECES = 32 }; /* for the other end of a chord: more would cost their square */
/* A prediction that is less certain than this share of its piece is no better than a panel. */
static const double VAGUE_PREDICTION = 0.06;
/* A prediction at zero is tested on this share of its piece, which the zoom takes for zero. */
static const double SHARPEST_PREDICTION = 0x1p-56;
/* A stretch is pointless on a panel whose ends are within this ratio of distances. */
static const double PLAIN_ENOUGH = 3;
/* Peeling and trimming take these shares of the stretched variable. */
static const double PEELED_SHARE = 0.3, TRIMMED_SHARE = 0.25;

static const double UNEVEN_SHARE = 0.45; /* a split there keeps no inner node */
/* A ladder that could be read is blurred by at most this share of its tail. */
static const double MOST_BLUR = 1.0 / 64;

/* A strongly stretched panel whose ends are within this ratio of distances sees all between. */
static const double SCALES_OF_PANEL = 0x1p-14;

static const stretch PLAIN = {0};

static void ask(line *line, piece *piece) {
    piece->next = line->asking;
    line->asking = piece;
}

static void rest(line *line, piece *piece) {
    piece->next = line->resting;
    line->resting = piece;
}

static void end_line(line *line, piece *piece, line_state state, double where) {
    line->state = state;
    line->where = where;
    line->extent = piece->b - piece->a;
    rest(line, piece);
}

static piece *new_piece(line *line, double a, double b, stretch map) {
    piece *piece = store_take(line->store);
    piece->a = a;
    piece->b = b;
    piece->map = map;
    piece->is_stale = false;
    piece->site.reach = piece->site.summit = piece->site.visits = 0;
    line->npieces++;
    return piece;
}

static void discard(line *line, piece *piece) {
    store_give(line->store, piece);
    line->npieces--;
}

static void lay(line *line, piece *piece) {
    const double left = fabs(piece->a - piece->map.anchor),
                 right = fabs(piece->b - piece->map.anchor);
    if (larger(left, right) < PLAIN_ENOUGH * larger(lesser(left, right), piece->map.width / 2) ||
        !piece->map.roots)
        piece->map = (stretch){.blur = piece->map.blur};
    /* Inner lines are dear, so a plain outer panel first looks whether it is smooth at all. */
    const bool is_cautious = line->setting.is_outer && !piece->map.roots;
    const bool is_wide = !is_cautious && panel_is_too_wide(piece, &line->setting);
    piece->site.reach = piece->site.summit = piece->site.visits = 0;
    panel_lay(piece, &line->setting, is_wide ? FINE_DEGREE : COARSE_DEGREE);
    ask(line, piece);
}

static void lay_new(line *line, double a, double b, stretch map) {
    if (a < b)
        lay(line, new_piece(line, a, b, map));
}

static void split(line *line, piece *piece, double at) {
    if (piece->a < at && at < piece->b) {
        lay_new(line, at, piece->b, piece->map);
        piece->b = at;
    }
    lay(line, piece);
}

/* Splits at a share of the stretched variable. */
static void split_at_share(line *line, piece *piece, double share) {
    const double a = stretch_to_u(&piece->map, piece->a), b = stretch_to_u(&piece->map, piece->b);
    double slope;
    split(line, piece, stretch_to_x(&piece->map, lesser(a, b) + share * fabs(b - a), &slope));
}

static void bisect(line *line, piece *piece) {
    split_at_share(line, piece, 0.5);
}

/* The part next to the anchor gets the strongest stretch, as the present one did not suffice. */
static void peel(line *line, piece *piece) {
    double slope;
    const double first = piece->panel.u_first, last = piece->panel.u_last;
    const double at = stretch_to_x(&piece->map, first + PEELED_SHARE * (last - first), &slope);
    if (!(piece->a < at && at < piece->b)) {
        bisect(line, piece);
        return;
    }
    const bool ascends = piece->map.sign > 0;
    lay_new(line, ascends ? at : piece->a, ascends ? piece->b : at, piece->map);
    *(ascends ? &piece->b : &piece->a) = at;
    piece->map.roots = piece->map.roots == PEAK_ROOTS ? PEAK_ROOTS : STRONG_ROOTS;
    lay(line, piece);
}

/* Leaves the half of the way to the old anchor to a panel that is still stretched about it,
 * unless that comes within `kept` of the centre. */
static void part_from_anchor(line *line, piece *piece, double kept) {
    const double middle = midway(piece->map.anchor, piece->centre);
    if (piece->map.roots && piece->a < middle && middle < piece->b &&
        fabs(middle - piece->centre) >= kept) {
        const bool ascends = piece->map.sign > 0;
        lay_new(line, ascends ? piece->a : middle, ascends ? middle : piece->b, piece->map);
        *(ascends ? &piece->a : &piece->b) = middle;
    }
    piece->map = PLAIN;
}

static bool foresee_site(line *line, piece *piece, double lower, double upper, double radius);

/* A panel of inner lines is too dear to lay over a site that is already in sight. */
static void cover(line *line, const piece *site, double one_end, double other_end, stretch map) {
    const double a = lesser(one_end, other_end), b = larger(one_end, other_end);
    if (!(a < b))
        return;
    piece *piece = new_piece(line, a, b, map);
    if (!line->setting.is_outer ||
        !foresee_site(line, piece, a, b, site->site.is_foreseen ? site->radius : INFINITY))
        lay(line, piece);
}

/* Most of the mass may lie at a cutoff, where one panel over all scales would have no node. */
static void cover_every_scale(line *line, const piece *site, double near, double far, int sign) {
    const stretch map = {site->centre, 0, sign, STRONG_ROOTS, 0};
    const double tail = fabs(near - site->centre);
    for (double distance = fabs(far - site->centre); (distance *= SCALES_OF_PANEL) > 2 * tail;) {
        if (!store_reserve(line->store, PIECES_PER_MOVE + 1)) {
            line->state = LINE_NO_MEMORY;
            return;
        }
        cover(line, site, site->centre + sign * distance, far, map);
        far = site->centre + sign * distance;
    }
    cover(line, site, near, far, map);
}

/* Covers a side from the end of its tail on, and returns that end. */
static double cover_side(line *line, const piece *site, int side) {
    const site_side *sides = site->site.side, *own = &sides[side];
    const int sign = side ? 1 : -1;
    const double far = side ? site->b : site->a, length = fabs(far - site->centre);
    const double near = own->tail < length ? site->centre + sign * own->tail : far;
    const double blur = line->setting.is_outer ? 0 : larger(sides[0].blur, sides[1].blur);
    if (own->above_cutoff > own->tail)
        cover_every_scale(line, site, near, far, sign);
    else
        cover(line, site, near, far,
              (stretch){site->centre, 0, sign, own->roots, lesser(blur, MOST_BLUR * own->tail)});
    return near;
}

/* Shrinks a site to its tails, and covers the rest with panels that are stretched about it. */
static void surround(line *line, piece *piece) {
    const double centre = piece->centre;
    const double a = cover_side(line, piece, 0), b = cover_side(line, piece, 1);
    piece->kind = SITE;
    piece->site.reach =
        larger(piece->site.reach, a == centre || b == centre
                                      ? piece->b - piece->a
                                      : lesser(centre - piece->a, piece->b - centre));
    piece->a = a;
    piece->b = b;
    rest(line, piece);
}

static void follow_site(line *line, piece *piece, site_finding finding) {
    if (finding == SITE_GOES_ON) {
        ask(line, piece);
    } else if (finding == SITE_MEASURED) {
        surround(line, piece);
    } else {
        const line_state state = finding == SITE_DIVERGES ? LINE_DIVERGES
                                 : piece->site.is_nan     ? LINE_NAN
                                                          : LINE_INFINITE;
        end_line(line, piece, state, piece->centre);
    }
}

static void make_site(line *line, piece *piece) {
    part_from_anchor(line, piece, 0);
    follow_site(line, piece, site_start(piece, &line->setting));
}

/* An inner node is avoided by an uneven split. An end becomes a site, which is never sampled. */
static void avoid(line *line, piece *piece, int node) {
    if (node > 0 && node < piece->panel.degree) {
        split_at_share(line, piece, UNEVEN_SHARE);
        return;
    }
    site_place_at_slot(piece, &line->setting, node);
    make_site(line, piece);
}

/* An outer line is singular where its inner lines gain or lose marks. Their tracks often tell that
 * place sharply enough, long before a zoom would. */
static bool foresee_site(line *line, piece *piece, double lower, double upper, double radius) {
    if (piece->site.visits || line->false_forecasts >= MOST_FALSE_FORECASTS)
        return false;
    double error;
    const double centre = atlas_foresee(&line->atlas, lower, upper, &error);
    if (isnan(centre) || !site_place_foreseen(piece, &line->setting, centre, error, radius))
        return false;
    make_site(line, piece);
    return true;
}

static bool foresee_between_slots(line *line, piece *piece, int first, int last) {
    return line->setting.is_outer &&
           foresee_site(line, piece, lesser(piece->x[first], piece->x[last]),
                        larger(piece->x[first], piece->x[last]),
                        site_foreseen_radius(piece, &line->setting, first, last));
}

static void make_peak(line *line, piece *piece) {
    const double centre = piece->centre, width = piece->radius;
    if (!ARRAY_RESERVE(&line->marks, line->marks.count + 1)) {
        end_line(line, piece, LINE_NO_MEMORY, centre);
        return;
    }
    line->marks.items[line->marks.count++] =
        (mark){.position = centre,
               .radius = width,
               .is_peak = true,
               .is_flank = (centre == piece->a && centre > line->setting.lower) ||
                           (centre == piece->b && centre < line->setting.upper)};
    part_from_anchor(line, piece, 0);
    lay_new(line, piece->a, centre, (stretch){centre, width, -1, PEAK_ROOTS, 0});
    lay_new(line, centre, piece->b, (stretch){centre, width, 1, PEAK_ROOTS, 0});
    discard(line, piece);
}

static void allow_for_unforeseen_chords(line *line, const piece *site) {
    const double resolution = MARK_RESOLUTION * (line->setting.upper - line->setting.lower);
    for (int list = 0; list < 2 && line->npieces < MOST_SCANNED_PIECES; list++)
        for (const piece *other = list ? line->resting : line->asking; other; other = other->next)
            if (other->kind == SITE && fabs(other->centre - site->centre) >
                                           resolution + 2 * (other->radius + site->radius))
                blur_allow_for_chord(&line->setting, fabs(other->centre - site->centre), INFINITY);
}

static void read_zoom(line *line, piece *piece) {
    switch (zoom_read(piece, &line->setting)) {
    case ZOOM_GOES_ON:
        if (!piece->zoom.mattered || !foresee_between_slots(line, piece, 0, 2 * piece->zoom.order))
            ask(line, piece);
        break;
    case ZOOM_SINGULAR:
        if (!line->predicted.count && !line->run)
            allow_for_unforeseen_chords(line, piece);
        make_site(line, piece);
        break;
    case ZOOM_WEAK:
        part_from_anchor(line, piece, larger(piece->site.side[0].tail, piece->site.side[1].tail));
        surround(line, piece);
        break;
    case ZOOM_PEAK:
        make_peak(line, piece);
        break;
    case ZOOM_SMOOTH:
        bisect(line, piece);
        break;
    case ZOOM_HARMLESS:
        piece->kind = PANEL;
        piece->panel = (panel_state){.suspect = -1};
        rest(line, piece);
        break;
    case ZOOM_AT_ANCHOR:
        peel(line, piece);
        break;
    case ZOOM_MISSED:
        line->false_forecasts += piece->site.visits > 0;
        lay(line, piece);
    }
}

/* The first of the nodes becomes a site. Any others are left to a new panel. */
static void meet_non_finite(line *line, piece *piece, uint64_t nodes) {
    const int node = __builtin_ctzll(nodes);
    const uint64_t others = nodes & (nodes - 1), adjacent = nodes & nodes >> 1;
    site_place_at_slot(piece, &line->setting, adjacent ? __builtin_ctzll(adjacent) : node);
    if (adjacent) {
        end_line(line, piece, piece->site.is_nan ? LINE_NAN : LINE_INFINITE, piece->centre);
        return;
    }
    if (others) {
        const double at = piece->x[(node + __builtin_ctzll(others)) / 2];
        const bool ascends = piece->map.sign >= 0;
        lay_new(line, ascends ? at : piece->a, ascends ? piece->b : at, piece->map);
        *(ascends ? &piece->b : &piece->a) = at;
    }
    make_site(line, piece);
}

void move_open(line *line, double a, double b, const mark *predicted) {
    piece *piece = new_piece(line, a, b, PLAIN);
    if (!predicted || predicted->radius > VAGUE_PREDICTION * (b - a)) {
        lay(line, piece);
        return;
    }
    const double sharpest = larger(spacing(predicted->position), SHARPEST_PREDICTION * (b - a));
    zoom_start_at(piece, predicted->position,
                  larger(larger(predicted->radius, line->setting.blur), sharpest), true);
    ask(line, piece);
}

void move_read(line *line, piece *piece) {
    if (piece->is_stale) {
        lay(line, piece);
    } else if (piece->kind == ZOOM) {
        read_zoom(line, piece);
    } else if (piece->kind == SITE) {
        follow_site(line, piece, site_read(piece, &line->setting));
    } else {
        const uint64_t nodes = panel_read(piece, &line->setting);
        if (nodes)
            meet_non_finite(line, piece, nodes);
        else
            rest(line, piece);
    }
}

static void raise_panel(line *line, piece *piece) {
    panel_raise(piece, &line->setting);
    ask(line, piece);
}

static void zoom_on_spike(line *line, piece *piece, int spike, bool matters) {
    const int degree = piece->panel.degree;
    const int first = spike > WINDOW_NODES ? spike - WINDOW_NODES : 0;
    const int last = spike + WINDOW_NODES < degree ? spike + WINDOW_NODES : degree;
    if (matters && foresee_between_slots(line, piece, first, last))
        return;
    zoom_start(piece, panel_u(piece, &line->setting, first), panel_u(piece, &line->setting, spike),
               panel_u(piece, &line->setting, last), matters);
    ask(line, piece);
}

static void refine_site(line *line, piece *piece) {
    if (piece->site.is_final) {
        site_place(piece, &line->setting, true);
        make_site(line, piece);
    } else {
        zoom_start_at(piece, piece->centre, piece->radius, piece->site.is_foreseen);
        ask(line, piece);
    }
}

void move_refine(line *line, piece *piece, int component) {
    if (piece->is_stale) {
        lay(line, piece);
        return;
    }
    if (piece->kind == SITE) {
        refine_site(line, piece);
        return;
    }
    int spike;
    switch (panel_advise(piece, &line->setting, component, &spike)) {
    case PANEL_RESAMPLE:
        lay(line, piece);
        break;
    case PANEL_AVOID:
        avoid(line, piece, spike);
        break;
    case PANEL_RAISE:
        raise_panel(line, piece);
        break;
    case PANEL_BISECT:
        bisect(line, piece);
        break;
    case PANEL_TRIM:
        split_at_share(line, piece, 1 - TRIMMED_SHARE);
        break;
    case PANEL_PEEL:
        peel(line, piece);
        break;
    case PANEL_ZOOM:
        zoom_on_spike(line, piece, spike, true);
    }
}

void move_check(line *line, piece *piece) {
    const bool has_samples = piece->kind == PANEL && piece->panel.degree;
    int spike;
    if (piece->is_stale)
        lay(line, piece);
    else if (has_samples && piece->panel.degree == COARSE_DEGREE &&
             panel_is_too_wide(piece, &line->setting))
        raise_panel(line, piece);
    else if (has_samples && piece->panel.suspect >= 0 &&
             panel_advise(piece, &line->setting, piece->panel.suspect, &spike) == PANEL_ZOOM)
        zoom_on_spike(line, piece, spike, false);
    else
        rest(line, piece);
    piece->panel.suspect = -1;
}
