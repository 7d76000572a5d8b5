#include "methods/locate/site.h"

#include <string.h>

#include "methods/locate/blur.h"
#include "methods/locate/numbers.h"
#include "methods/locate/reading.h"

enum {
    MOST_SETBACKS = 2,      /* deeper ladders that did no better: noise has taken over */
    MOST_LONE_SETBACKS = 4, /* enough to pass a second singular point close by */
    MOST_VISITS = 4
};
/* The lowest rung keeps this many radii of the zoom, and this many ulps, from the centre. */
static const double FLOOR_RADII = 16, FLOOR_ULPS = 4, SENTINEL_RADII = 4;
static const double DROWNED_RADII = 32; /* for a sentinel, where noise stopped the zoom */
/* Near a tangent, no ladder descends to within this many blurs: there, rounded values can fit a
 * form by chance. */
static const double FLOOR_BLURS = 4096;
/* A side that is not finite is a mere trace of rounding if it is shorter than this share of the
 * box. */
static const double NOISE_SHARE = 0x1p-46;
static const double DEEPEST = 0x1p-1000;
/* Where the errors of extrapolation and of rounding balance, over the cube root of an ulp. */
static const double NOISE_DEPTH = 0.125;
/* The error of a tail is taken to fall like this power of its length. */
static const double EXPECTED_ORDER = 1.5;
static const double LONGEST_DESCENT = 0x1p-10;
/* The gain of the samples' errors that is assumed when they are asked for. */
static const double ASSUMED_GAIN = 100;
/* A side too short for a ladder is known to this multiple of its size. */
static const double CRUDE_ERROR = 4;

/* The radius given to a foreseen site: a step over it is this share of a tail's goal, and it is at
 * most this share of the first ladder's depth. */
static const double FORESEEN_SHARE = 0.05, FORESEEN_DEPTH = 1.0 / 64;

static const double VAGUEST_FORECAST = 1.0 / 8; /* its error, over that depth */
/* However sharply the tracks meet, the place is doubted by this share of the radius. */
static const double FORESEEN_DOUBT = 1.0 / 32;

static int sign_of(int side) {
    return side ? 1 : -1;
}

static double side_length(const piece *piece, int side) {
    return side ? piece->b - piece->centre : piece->centre - piece->a;
}

/* The longest tail whose ladder stays inside the box. */
static double longest_tail(const piece *piece, const setting *setting, int side) {
    const double room = side ? setting->upper - piece->centre : piece->centre - setting->lower;
    return lesser(side_length(piece, side), room / (2 * LADDER_SPAN));
}

static double shortest_tail(const piece *piece) {
    return larger(larger(FLOOR_RADII * piece->radius, FLOOR_ULPS * spacing(piece->centre)),
                  DEEPEST);
}

static double deepest_sentinel(const piece *piece, const setting *setting, int side) {
    const site_side *state = &piece->site.side[side];
    const bool is_drowned = setting->is_outer && piece->site.is_final &&
                            piece->radius > FLOOR_ULPS * spacing(piece->centre);
    /* Its ratio to the ladder must not underflow either. */
    const double least = state->underflows ? DEEPEST_TO_SQUARE : DEEPEST * larger(state->depth, 1);
    return larger((is_drowned ? DROWNED_RADII : SENTINEL_RADII) * piece->radius,
                  larger(blur_at(setting, piece->centre), least));
}

static bool is_sentinel_deepest(const piece *piece, const setting *setting, int side) {
    const double sentinel = piece->site.side[side].sentinel;
    return piece->site.is_final &&
           (isinf(sentinel) || sentinel <= 2 * deepest_sentinel(piece, setting, side));
}

static account *side_accounts(const piece *piece, const setting *setting, int side) {
    return piece->accounts + (1 + side) * setting->ncomp;
}

/* Asks for a sample, and returns its distance after rounding. */
static double ask(piece *piece, int side, int slot, double distance, double weight) {
    slot += side * SIDE_SLOTS;
    piece->x[slot] = piece->centre + sign_of(side) * distance;
    piece->weight[slot] = weight;
    piece->wanted |= (uint64_t)1 << slot;
    return fabs(piece->x[slot] - piece->centre);
}

static void ask_ladder(piece *piece, int side, double depth) {
    site_side *state = &piece->site.side[side];
    /* Multiples of a rounded distance are themselves exact. */
    state->depth = depth = ask(piece, side, 0, depth, ASSUMED_GAIN * depth);
    for (int rung = 1; rung < RUNGS; rung++)
        ask(piece, side, rung, depth *= RUNG_RATIO, ASSUMED_GAIN * state->depth);
    state->attempts++;
}

static void ask_sentinel(piece *piece, const setting *setting, int side, double distance) {
    site_side *state = &piece->site.side[side];
    distance = larger(distance, deepest_sentinel(piece, setting, side));
    state->sentinel = RUNG_RATIO * distance < state->depth
                          ? ask(piece, side, RUNGS, distance, ASSUMED_GAIN * distance)
                          : INFINITY;
    if (!setting->is_lone || isinf(state->sentinel))
        return;
    state->probe_ratio = exp((log(state->depth) - log(distance)) / (PROBES + 1));
    for (int i = 1; i <= PROBES; i++)
        ask(piece, side, RUNGS + i, distance *= state->probe_ratio, 0);
}

static void open_side(piece *piece, const setting *setting, int side) {
    site_side *state = &piece->site.side[side];
    const double length = side_length(piece, side);
    const double reach = larger(piece->site.reach, length);
    /* The piece beyond a break this close takes the break itself for the singular point. */
    const bool is_sliver = length < FLOOR_ULPS * spacing(piece->centre) && piece->site.is_final &&
                           piece->b - piece->a > LADDER_SPAN * length &&
                           (side ? piece->b < setting->upper : piece->a > setting->lower);
    *state = (site_side){
        .is_open = length > 0 && !is_sliver, .tail = is_sliver ? length : 0, .seen = NAN};
    for (int component = 0; component < setting->ncomp; component++)
        side_accounts(piece, setting, side)[component] = (account){0};
    if (!state->is_open)
        return;
    const double longest = longest_tail(piece, setting, side), shortest = shortest_tail(piece);
    if (longest < lesser(shortest, length) || length < FLOOR_ULPS * spacing(piece->centre)) {
        ask(piece, side, 0, length, length);
        piece->x[side * SIDE_SLOTS] = side ? piece->b : piece->a;
        return;
    }
    double share = setting->first_depth;
    const double noise_cubed = NOISE_DEPTH * NOISE_DEPTH * NOISE_DEPTH *
                               larger(spacing(piece->centre), setting->least_spacing);
    if (share * share * share * reach < noise_cubed)
        share = lesser(cbrt(noise_cubed / reach), 1.0 / (2 * LADDER_SPAN));
    ask_ladder(piece, side, lesser(larger(share * reach, shortest), longest));
    if (piece->radius > 0)
        ask_sentinel(piece, setting, side, 0);
}

static void read_crude(piece *piece, const setting *setting, int side) {
    site_side *state = &piece->site.side[side];
    state->tail = side_length(piece, side);
    for (int component = 0; component < setting->ncomp; component++) {
        const double value = piece_values(piece, component)[side * SIDE_SLOTS];
        const double size = isfinite(value) ? state->tail * value : 0;
        side_accounts(piece, setting, side)[component] =
            (account){.integral = size, .mass = fabs(size), .error = CRUDE_ERROR * fabs(size)};
    }
}

static double best_size(const piece *piece, const setting *setting, int side) {
    double size = 0;
    for (int component = 0; component < setting->ncomp; component++)
        size = larger(side_accounts(piece, setting, side)[component].error /
                          tail_goal(setting, component),
                      size);
    return size;
}

static void keep_if_best(piece *piece, const setting *setting, int side, const reading *reading) {
    site_side *state = &piece->site.side[side];
    const double best = state->tail > 0 ? best_size(piece, setting, side) : INFINITY;
    const bool is_setback = reading->worst_size >= best && isfinite(best);
    state->blur = is_setback ? larger(state->blur, reading->blur) : reading->blur;
    if (is_setback) {
        /* A form that is cut off looks no better until the cutoff is passed. That is not noise. */
        state->setbacks += !reading->is_cut_off;
        return;
    }
    memcpy(side_accounts(piece, setting, side), setting->scratch,
           (size_t)setting->ncomp * sizeof(account));
    /* A side that is regular only deep down has something to stretch about after all. */
    const bool hides_scale = reading->roots == PLAIN_ROOTS && state->attempts > 2;
    state->roots = hides_scale ? STRONG_ROOTS : reading->roots;
    state->tail = state->depth;
    state->seen = reading->seen;
}

/* Rungs that are not finite lie in the integrand's own noise, or it is not finite on the side. */
static site_finding back_off(piece *piece, const setting *setting, int side) {
    site_side *state = &piece->site.side[side];
    const double longest = longest_tail(piece, setting, side);
    if (state->tail > 0) {
        state->is_open = false;
        return state->looks_divergent ? SITE_DIVERGES : SITE_GOES_ON;
    }
    if (2 * state->depth > longest) {
        if (side_length(piece, side) >= NOISE_SHARE * (setting->upper - setting->lower))
            return SITE_NOT_FINITE;
        state->is_open = false;
        state->tail = side_length(piece, side);
        return SITE_GOES_ON;
    }
    state->setbacks = MOST_LONE_SETBACKS;
    ask_ladder(piece, side, lesser(RUNG_RATIO * RUNG_RATIO * state->depth, longest));
    return SITE_GOES_ON;
}

static site_finding read_side(piece *piece, const setting *setting, int side) {
    site_side *state = &piece->site.side[side];
    if (!state->attempts) {
        read_crude(piece, setting, side);
        state->is_open = false;
        return SITE_GOES_ON;
    }
    const reading reading =
        read_ladder(piece, setting, side, is_sentinel_deepest(piece, setting, side));
    if (!reading.is_finite)
        return back_off(piece, setting, side);
    state->underflows |= reading.underflows;
    if (isfinite(reading.unseen) || reading.underflows) {
        ask_sentinel(piece, setting, side, reading.underflows ? 0 : reading.unseen);
        if (isfinite(state->sentinel))
            return SITE_GOES_ON;
    }
    /* Only a sentinel as deep as can be, and a second ladder, prove a divergence. */
    const bool is_deepest = is_sentinel_deepest(piece, setting, side);
    if (reading.diverges && state->looks_divergent && is_deepest)
        return SITE_DIVERGES;
    state->looks_divergent = reading.diverges;
    state->above_cutoff = larger(reading.is_cut_off ? state->depth : 0, state->above_cutoff);
    keep_if_best(piece, setting, side, &reading);

    const double shortest = larger(shortest_tail(piece), FLOOR_BLURS * setting->blur);
    if (reading.score <= 1 ||
        state->setbacks >= (setting->is_lone ? MOST_LONE_SETBACKS : MOST_SETBACKS) ||
        state->depth < 2 * shortest) {
        state->is_open = false;
        return reading.diverges && is_deepest ? SITE_DIVERGES : SITE_GOES_ON;
    }
    /* At zero there is no noise to overshoot into, and a long way to go. */
    const double longest =
        piece->centre == 0 ? pow(LONGEST_DESCENT, state->attempts) : LONGEST_DESCENT;
    const double descent = clamp(pow(reading.score, -1 / EXPECTED_ORDER) / 2, longest, 0.25);
    ask_ladder(piece, side, larger(descent * state->depth, shortest));
    /* The new ladder may call for a deeper sentinel, but one that saw a cutoff must be passed. */
    const bool is_witness = reading.is_cut_off && RUNG_RATIO * state->sentinel < state->depth;
    if (piece->radius == 0 && !is_deepest && !is_witness)
        state->sentinel = 0;
    return SITE_GOES_ON;
}

/* What may lie between the sentinels of a site that no zoom has seen. At the end of a piece one
 * side has no samples, and the integrand is taken to drop to zero there. */
static double unseen_error(const piece *piece, int component) {
    double innermost[2] = {0, 0}, steps = 0;
    for (int side = 0; side < 2; side++) {
        if (side_length(piece, side) == 0)
            continue;
        const double *values = piece_values(piece, component) + side * SIDE_SLOTS;
        const double sentinel = piece->site.side[side].sentinel;
        innermost[side] = values[sentinel > 0 && isfinite(sentinel) ? RUNGS : 0];
        steps += fabs(innermost[side] - values[0]);
    }
    steps += fabs(innermost[0] - innermost[1]);
    return isfinite(steps) ? piece->site.doubt * steps : INFINITY;
}

static void add_sides(piece *piece, const setting *setting) {
    const bool is_last = ++piece->site.visits >= MOST_VISITS;
    for (int component = 0; component < setting->ncomp; component++) {
        account *whole = &piece->accounts[component];
        if (piece->site.is_foreseen)
            whole->error = unseen_error(piece, component);
        *whole = (account){.error = whole->error, .stuck = piece->site.is_final ? whole->error : 0};
        for (int side = 0; side < 2; side++) {
            const account *part = &side_accounts(piece, setting, side)[component];
            const bool fell_short = part->error - part->carried > 2 * tail_goal(setting, component);
            whole->integral += part->integral;
            whole->mass += part->mass;
            whole->error += part->error;
            whole->carried += part->carried;
            whole->stuck += fell_short && piece->site.is_final ? part->error : part->stuck;
        }
        whole->stuck = is_last ? whole->error : whole->stuck;
    }
}

/* Inner lines drown in rounding close to a singular point, which stops a zoom short of it. The two
 * sentinels then tell how far off the centre is. */
static bool recentre(piece *piece, const setting *setting) {
    const site_side *left = &piece->site.side[0], *right = &piece->site.side[1];
    const double early = left->sentinel - left->seen, late = right->seen - right->sentinel;
    const double shift = -midway(early, late);
    if (!piece->site.is_final || piece->site.is_recentred || !(fabs(early - late) < fabs(shift)) ||
        fabs(shift) < spacing(piece->centre) || fabs(shift) > 2 * piece->radius)
        return false;
    piece->centre += shift;
    piece->site.is_recentred = true;
    for (int component = 0; component < setting->ncomp; component++)
        piece->accounts[component].error = 0;
    return true;
}

static site_finding conclude(piece *piece, const setting *setting) {
    if (piece->wanted)
        return SITE_GOES_ON;
    if (recentre(piece, setting))
        return site_start(piece, setting);
    add_sides(piece, setting);
    return SITE_MEASURED;
}

void site_place(piece *piece, const setting *setting, bool is_final) {
    piece->site.is_final = is_final;
    piece->site.is_nan = piece->site.is_foreseen = piece->site.is_recentred = false;
    for (int component = 0; component < setting->ncomp; component++)
        piece->accounts[component].error = 0;
}

void site_place_at_slot(piece *piece, const setting *setting, int slot) {
    piece->centre = piece->x[slot];
    piece->radius = 0;
    site_place(piece, setting, true);
    for (int component = 0; component < setting->ncomp; component++)
        piece->site.is_nan |= isnan(piece_values(piece, component)[slot]) != 0;
    piece->site.summit = piece->centre == 0 && !piece->site.is_nan ? INFINITY : 0;
}

double site_foreseen_radius(const piece *piece, const setting *setting, int first, int last) {
    double radius = INFINITY;
    for (int component = 0; component < setting->ncomp; component++) {
        const double *values = piece_values(piece, component);
        for (int slot = first + 2; slot <= last; slot += 2)
            radius = lesser(FORESEEN_SHARE * tail_goal(setting, component) /
                                fabs(values[slot] - values[slot - 2]),
                            radius);
    }
    return radius;
}

bool site_place_foreseen(piece *piece, const setting *setting, double centre, double error,
                         double radius) {
    const double depth = setting->first_depth * (piece->b - piece->a);
    if (!(error < VAGUEST_FORECAST * depth))
        return false;
    piece->centre = centre;
    piece->radius =
        larger(lesser(radius, FORESEEN_DEPTH * depth), larger(error, FLOOR_ULPS * spacing(centre)));
    if (!site_has_room(piece, setting))
        return false;
    site_place(piece, setting, false);
    piece->site.is_foreseen = true;
    piece->site.doubt = SENTINEL_RADII * larger(error, FORESEEN_DOUBT * piece->radius);
    return true;
}

bool site_has_room(const piece *piece, const setting *setting) {
    bool has_room = true;
    for (int side = 0; side < 2; side++)
        has_room &= side_length(piece, side) == 0 ||
                    (shortest_tail(piece) <= longest_tail(piece, setting, side) &&
                     shortest_tail(piece) <= setting->first_depth * RUNG_RATIO *
                                                 larger(piece->site.reach, piece->b - piece->a));
    return has_room;
}

site_finding site_start(piece *piece, const setting *setting) {
    piece->kind = SITE;
    piece->wanted = 0;
    for (int side = 0; side < 2; side++)
        open_side(piece, setting, side);
    return conclude(piece, setting);
}

site_finding site_read(piece *piece, const setting *setting) {
    piece->wanted = 0;
    for (int side = 0; side < 2; side++) {
        const site_finding finding =
            piece->site.side[side].is_open ? read_side(piece, setting, side) : SITE_GOES_ON;
        if (finding != SITE_GOES_ON)
            return finding;
    }
    return conclude(piece, setting);
}
