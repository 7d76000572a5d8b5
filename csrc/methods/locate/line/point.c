#include "methods/locate/line/point.h"

#include <string.h>

#include "methods/locate/line/point_side.h"
#include "methods/locate/line/rounding.h"
#include "numerics/numbers.h"

enum {
    MOST_SETBACKS = 2,      /* deeper sequences that did no better: noise has taken over */
    MOST_LONE_SETBACKS = 4, /* enough to pass a second singular point close by */
    MOST_VISITS = 4
};
/* The lowest sample keeps this many radii of the bracket, and this many ulps, from the centre. */
static const double FLOOR_RADII = 16, FLOOR_ULPS = 4, CHECK_RADII = 4;
static const double DROWNED_RADII = 32; /* for a check, where noise stopped the bracket */
/* Near a tangent, no sequence descends to within this many roundings: there, rounded values can fit
 * a form by chance. */
static const double FLOOR_ROUNDINGS = 4096;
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
/* A side too short for a sequence is known to this multiple of its size. */
static const double CRUDE_ERROR = 4;

/* The radius given to a foreseen point: a step over it is this share of a tail's goal, and it is at
 * most this share of the first sequence's depth. */
static const double FORESEEN_SHARE = 0.05, FORESEEN_DEPTH = 1.0 / 64;

static const double VAGUEST_FORECAST = 1.0 / 8; /* its error, over that depth */
/* However sharply the tracks meet, the place is doubted by this share of the radius. */
static const double FORESEEN_DOUBT = 1.0 / 32;

static int sign_of(int side) {
    return side ? 1 : -1;
}

static double side_length(const segment *segment, int side) {
    return side ? segment->b - segment->centre : segment->centre - segment->a;
}

/* The longest tail whose sequence stays inside the box. */
static double longest_tail(const segment *segment, const setting *setting, int side) {
    const double room = side ? setting->upper - segment->centre : segment->centre - setting->lower;
    return lesser(side_length(segment, side), room / (2 * SEQUENCE_SPAN));
}

static double shortest_tail(const segment *segment) {
    return larger(larger(FLOOR_RADII * segment->radius, FLOOR_ULPS * spacing(segment->centre)),
                  DEEPEST);
}

static double deepest_check(const segment *segment, const setting *setting, int side) {
    const point_side *state = &segment->point.side[side];
    const bool is_drowned = setting->is_outer && segment->point.is_final &&
                            segment->radius > FLOOR_ULPS * spacing(segment->centre);
    /* Its ratio to the sequence must not underflow either. */
    const double least = state->underflows ? DEEPEST_TO_SQUARE : DEEPEST * larger(state->depth, 1);
    return larger((is_drowned ? DROWNED_RADII : CHECK_RADII) * segment->radius,
                  larger(rounding_at(setting, segment->centre), least));
}

static bool is_check_deepest(const segment *segment, const setting *setting, int side) {
    const double check = segment->point.side[side].check;
    return segment->point.is_final &&
           (isinf(check) || check <= 2 * deepest_check(segment, setting, side));
}

static account *side_accounts(const segment *segment, const setting *setting, int side) {
    return segment->accounts + (1 + side) * setting->ncomp;
}

/* Asks for a sample, and returns its distance after rounding. */
static double ask(segment *segment, int side, int slot, double distance, double weight) {
    slot += side * SIDE_SLOTS;
    segment->x[slot] = segment->centre + sign_of(side) * distance;
    segment->weight[slot] = weight;
    segment->wanted |= (uint64_t)1 << slot;
    return fabs(segment->x[slot] - segment->centre);
}

static void ask_sequence(segment *segment, int side, double depth) {
    point_side *state = &segment->point.side[side];
    /* Multiples of a rounded distance are themselves exact. */
    state->depth = depth = ask(segment, side, 0, depth, ASSUMED_GAIN * depth);
    for (int sample = 1; sample < SEQUENCE_LENGTH; sample++)
        ask(segment, side, sample, depth *= SEQUENCE_RATIO, ASSUMED_GAIN * state->depth);
    state->attempts++;
}

static void ask_check(segment *segment, const setting *setting, int side, double distance) {
    point_side *state = &segment->point.side[side];
    distance = larger(distance, deepest_check(segment, setting, side));
    state->check = SEQUENCE_RATIO * distance < state->depth
                       ? ask(segment, side, SEQUENCE_LENGTH, distance, ASSUMED_GAIN * distance)
                       : INFINITY;
    if (!setting->is_lone || isinf(state->check))
        return;
    state->probe_ratio = exp((log(state->depth) - log(distance)) / (PROBES + 1));
    for (int i = 1; i <= PROBES; i++)
        ask(segment, side, SEQUENCE_LENGTH + i, distance *= state->probe_ratio, 0);
}

static void open_side(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    const double length = side_length(segment, side);
    const double reach = larger(segment->point.reach, length);
    /* The segment beyond a break this close takes the break itself for the singular point. */
    const bool is_sliver = length < FLOOR_ULPS * spacing(segment->centre) &&
                           segment->point.is_final &&
                           segment->b - segment->a > SEQUENCE_SPAN * length &&
                           (side ? segment->b < setting->upper : segment->a > setting->lower);
    *state = (point_side){
        .is_open = length > 0 && !is_sliver, .tail = is_sliver ? length : 0, .seen = NAN};
    for (int component = 0; component < setting->ncomp; component++)
        side_accounts(segment, setting, side)[component] = (account){0};
    if (!state->is_open)
        return;
    const double longest = longest_tail(segment, setting, side), shortest = shortest_tail(segment);
    if (longest < lesser(shortest, length) || length < FLOOR_ULPS * spacing(segment->centre)) {
        ask(segment, side, 0, length, length);
        segment->x[side * SIDE_SLOTS] = side ? segment->b : segment->a;
        return;
    }
    double share = setting->first_depth;
    const double noise_cubed = NOISE_DEPTH * NOISE_DEPTH * NOISE_DEPTH *
                               larger(spacing(segment->centre), setting->least_spacing);
    if (share * share * share * reach < noise_cubed)
        share = lesser(cbrt(noise_cubed / reach), 1.0 / (2 * SEQUENCE_SPAN));
    ask_sequence(segment, side, lesser(larger(share * reach, shortest), longest));
    if (segment->radius > 0)
        ask_check(segment, setting, side, 0);
}

static void read_crude(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    state->tail = side_length(segment, side);
    for (int component = 0; component < setting->ncomp; component++) {
        const double value = segment_values(segment, component)[side * SIDE_SLOTS];
        const double size = isfinite(value) ? state->tail * value : 0;
        side_accounts(segment, setting, side)[component] =
            (account){.integral = size, .mass = fabs(size), .error = CRUDE_ERROR * fabs(size)};
    }
}

static double best_size(const segment *segment, const setting *setting, int side) {
    double size = 0;
    for (int component = 0; component < setting->ncomp; component++)
        size = larger(side_accounts(segment, setting, side)[component].error /
                          tail_goal(setting, component),
                      size);
    return size;
}

static void keep_if_best(segment *segment, const setting *setting, int side,
                         const reading *reading) {
    point_side *state = &segment->point.side[side];
    const double best = state->tail > 0 ? best_size(segment, setting, side) : INFINITY;
    const bool is_setback = reading->worst_size >= best && isfinite(best);
    state->rounding = is_setback ? larger(state->rounding, reading->rounding) : reading->rounding;
    if (is_setback) {
        /* A form that is cut off looks no better until the cutoff is passed. That is not noise. */
        state->setbacks += !reading->is_cut_off;
        return;
    }
    memcpy(side_accounts(segment, setting, side), setting->scratch,
           (size_t)setting->ncomp * sizeof(account));
    /* A side that is regular only deep down has something to stretch about after all. */
    const bool hides_scale = reading->roots == PLAIN_ROOTS && state->attempts > 2;
    state->roots = hides_scale ? STRONG_ROOTS : reading->roots;
    state->tail = state->depth;
    state->seen = reading->seen;
}

/* Samples that are not finite lie in the integrand's own noise, or it is not finite on the side. */
static point_finding back_off(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    const double longest = longest_tail(segment, setting, side);
    if (state->tail > 0) {
        state->is_open = false;
        return state->looks_divergent ? POINT_DIVERGES : POINT_GOES_ON;
    }
    if (2 * state->depth > longest) {
        if (side_length(segment, side) >= NOISE_SHARE * (setting->upper - setting->lower))
            return POINT_NOT_FINITE;
        state->is_open = false;
        state->tail = side_length(segment, side);
        return POINT_GOES_ON;
    }
    state->setbacks = MOST_LONE_SETBACKS;
    ask_sequence(segment, side, lesser(SEQUENCE_RATIO * SEQUENCE_RATIO * state->depth, longest));
    return POINT_GOES_ON;
}

static point_finding read_side(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    if (!state->attempts) {
        read_crude(segment, setting, side);
        state->is_open = false;
        return POINT_GOES_ON;
    }
    const reading reading =
        read_sequence(segment, setting, side, is_check_deepest(segment, setting, side));
    if (!reading.is_finite)
        return back_off(segment, setting, side);
    state->underflows |= reading.underflows;
    if (isfinite(reading.unseen) || reading.underflows) {
        ask_check(segment, setting, side, reading.underflows ? 0 : reading.unseen);
        if (isfinite(state->check))
            return POINT_GOES_ON;
    }
    /* Only a check as deep as can be, and a second sequence, prove a divergence. */
    const bool is_deepest = is_check_deepest(segment, setting, side);
    if (reading.diverges && state->looks_divergent && is_deepest)
        return POINT_DIVERGES;
    state->looks_divergent = reading.diverges;
    state->above_cutoff = larger(reading.is_cut_off ? state->depth : 0, state->above_cutoff);
    keep_if_best(segment, setting, side, &reading);

    const double shortest = larger(shortest_tail(segment), FLOOR_ROUNDINGS * setting->rounding);
    if (reading.score <= 1 ||
        state->setbacks >= (setting->is_lone ? MOST_LONE_SETBACKS : MOST_SETBACKS) ||
        state->depth < 2 * shortest) {
        state->is_open = false;
        return reading.diverges && is_deepest ? POINT_DIVERGES : POINT_GOES_ON;
    }
    /* At zero there is no noise to overshoot into, and a long way to go. */
    const double longest =
        segment->centre == 0 ? pow(LONGEST_DESCENT, state->attempts) : LONGEST_DESCENT;
    const double descent = clamp(pow(reading.score, -1 / EXPECTED_ORDER) / 2, longest, 0.25);
    ask_sequence(segment, side, larger(descent * state->depth, shortest));
    /* The new sequence may call for a deeper check, but one that saw a cutoff must be passed. */
    const bool is_witness = reading.is_cut_off && SEQUENCE_RATIO * state->check < state->depth;
    if (segment->radius == 0 && !is_deepest && !is_witness)
        state->check = 0;
    return POINT_GOES_ON;
}

/* What may lie between the checks of a point that no bracket has seen. At the end of a segment one
 * side has no samples, and the integrand is taken to drop to zero there. */
static double unseen_error(const segment *segment, int component) {
    double innermost[2] = {0, 0}, steps = 0;
    for (int side = 0; side < 2; side++) {
        if (side_length(segment, side) == 0)
            continue;
        const double *values = segment_values(segment, component) + side * SIDE_SLOTS;
        const double check = segment->point.side[side].check;
        innermost[side] = values[check > 0 && isfinite(check) ? SEQUENCE_LENGTH : 0];
        steps += fabs(innermost[side] - values[0]);
    }
    steps += fabs(innermost[0] - innermost[1]);
    return isfinite(steps) ? segment->point.doubt * steps : INFINITY;
}

static void add_sides(segment *segment, const setting *setting) {
    const bool is_last = ++segment->point.visits >= MOST_VISITS;
    for (int component = 0; component < setting->ncomp; component++) {
        account *whole = &segment->accounts[component];
        if (segment->point.is_foreseen)
            whole->error = unseen_error(segment, component);
        *whole =
            (account){.error = whole->error, .stuck = segment->point.is_final ? whole->error : 0};
        for (int side = 0; side < 2; side++) {
            const account *part = &side_accounts(segment, setting, side)[component];
            const bool fell_short = part->error - part->carried > 2 * tail_goal(setting, component);
            whole->integral += part->integral;
            whole->mass += part->mass;
            whole->error += part->error;
            whole->carried += part->carried;
            whole->stuck += fell_short && segment->point.is_final ? part->error : part->stuck;
        }
        whole->stuck = is_last ? whole->error : whole->stuck;
    }
}

/* Inner lines drown in rounding close to a singular point, which stops a bracket short of it. The
 * two checks then tell how far off the centre is. */
static bool recentre(segment *segment, const setting *setting) {
    const point_side *left = &segment->point.side[0], *right = &segment->point.side[1];
    const double early = left->check - left->seen, late = right->seen - right->check;
    const double shift = -midway(early, late);
    if (!segment->point.is_final || segment->point.is_recentred ||
        !(fabs(early - late) < fabs(shift)) || fabs(shift) < spacing(segment->centre) ||
        fabs(shift) > 2 * segment->radius)
        return false;
    segment->centre += shift;
    segment->point.is_recentred = true;
    for (int component = 0; component < setting->ncomp; component++)
        segment->accounts[component].error = 0;
    return true;
}

static point_finding conclude(segment *segment, const setting *setting) {
    if (segment->wanted)
        return POINT_GOES_ON;
    if (recentre(segment, setting))
        return point_start(segment, setting);
    add_sides(segment, setting);
    return POINT_MEASURED;
}

void point_place(segment *segment, const setting *setting, bool is_final) {
    segment->point.is_final = is_final;
    segment->point.is_nan = segment->point.is_foreseen = segment->point.is_recentred = false;
    for (int component = 0; component < setting->ncomp; component++)
        segment->accounts[component].error = 0;
}

void point_place_at_slot(segment *segment, const setting *setting, int slot) {
    segment->centre = segment->x[slot];
    segment->radius = 0;
    point_place(segment, setting, true);
    for (int component = 0; component < setting->ncomp; component++)
        segment->point.is_nan |= isnan(segment_values(segment, component)[slot]) != 0;
    segment->point.summit = segment->centre == 0 && !segment->point.is_nan ? INFINITY : 0;
}

double point_foreseen_radius(const segment *segment, const setting *setting, int first, int last) {
    double radius = INFINITY;
    for (int component = 0; component < setting->ncomp; component++) {
        const double *values = segment_values(segment, component);
        for (int slot = first + 2; slot <= last; slot += 2)
            radius = lesser(FORESEEN_SHARE * tail_goal(setting, component) /
                                fabs(values[slot] - values[slot - 2]),
                            radius);
    }
    return radius;
}

bool point_place_foreseen(segment *segment, const setting *setting, double centre, double error,
                          double radius) {
    const double depth = setting->first_depth * (segment->b - segment->a);
    if (!(error < VAGUEST_FORECAST * depth))
        return false;
    segment->centre = centre;
    segment->radius =
        larger(lesser(radius, FORESEEN_DEPTH * depth), larger(error, FLOOR_ULPS * spacing(centre)));
    if (!point_has_room(segment, setting))
        return false;
    point_place(segment, setting, false);
    segment->point.is_foreseen = true;
    segment->point.doubt = CHECK_RADII * larger(error, FORESEEN_DOUBT * segment->radius);
    return true;
}

bool point_has_room(const segment *segment, const setting *setting) {
    bool has_room = true;
    for (int side = 0; side < 2; side++)
        has_room &=
            side_length(segment, side) == 0 ||
            (shortest_tail(segment) <= longest_tail(segment, setting, side) &&
             shortest_tail(segment) <= setting->first_depth * SEQUENCE_RATIO *
                                           larger(segment->point.reach, segment->b - segment->a));
    return has_room;
}

point_finding point_start(segment *segment, const setting *setting) {
    segment->kind = POINT;
    segment->wanted = 0;
    for (int side = 0; side < 2; side++)
        open_side(segment, setting, side);
    return conclude(segment, setting);
}

point_finding point_read(segment *segment, const setting *setting) {
    segment->wanted = 0;
    for (int side = 0; side < 2; side++) {
        const point_finding finding =
            segment->point.side[side].is_open ? read_side(segment, setting, side) : POINT_GOES_ON;
        if (finding != POINT_GOES_ON)
            return finding;
    }
    return conclude(segment, setting);
}
