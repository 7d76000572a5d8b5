/* On each side of the point:
 *   1. Take five samples at distances t, 4t, ... 256t, and fit the common forms to them.
 *   2. Test the best form on a check sample far below.
 *   3. If the integral of that form from 0 to t is not certain enough, go deeper.
 *   4. If the form is contradicted, leave the side to a tail. A lone line can afford to do so
 *      whenever the short cut is slow to work. */
#include "methods/locate/line/point.h"

#include "methods/locate/line/point_side.h"
#include "methods/locate/line/rounding.h"
#include "methods/locate/line/tail.h"

enum {
    MOST_SETBACKS = 2, /* deeper sequences that did no better: noise has taken over */
    MOST_LONE_ATTEMPTS = 2,
    MOST_VISITS = 4
};
/* A core spans at least this many ulps, and a check keeps this many radii from the centre. */
static const double FLOOR_ULPS = 4, CHECK_RADII = 4;
static const double NOISY_RADII = 32; /* for a check, where noise stopped the bracket */
/* Where the line nearly touches a singular curve, rounding moves the crossing. No sequence comes
 * within this many times that distance: there, rounded values can fit a form by chance. */
static const double FLOOR_ROUNDINGS = 4096;
/* A check sample whose inner line is mostly rounding checks nothing. The next lies this many times
 * further out. */
static const double CHECK_RETREAT = 4096;
/* Where the errors of extrapolation and of rounding balance, over the cube root of an ulp. */
static const double NOISE_DEPTH = 0.125;
/* The error of a core is taken to fall like this power of its length. */
static const double EXPECTED_ORDER = 1.5;
static const double LONGEST_DESCENT = 0x1p-10;
/* The factor by which a fit is assumed to amplify the errors of inner lines, when their tolerance
 * is set. */
static const double ASSUMED_GAIN = 100;
/* A side too short for a sequence is known to this multiple of its size. */
static const double CRUDE_ERROR = 4;

/* The radius of a point that was forecast from inner lines: a step of the values over it is this
 * share of a core's goal, and it is at most this share of the first sequence's distance. */
static const double EVENT_SHARE = 0.05, EVENT_DEPTH = 1.0 / 64;

/* the largest error of a forecast, over that distance */
static const double VAGUEST_FORECAST = 1.0 / 8;
/* However sharp the forecast, the place is doubted by this share of the radius. */
static const double EVENT_DOUBT = 1.0 / 32;
/* A new sequence starts at no more than this share of the distance of the last. */
static const double SHORTEST_DESCENT = 0.25;
/* A core whose error is above this share of the line's target spoils the line. */
static const double SPOILING_SHARE = 0.5;

static int sign_of(int side) {
    return side ? 1 : -1;
}

static double length_from(const segment *segment, double centre, int side) {
    return side ? segment->b - centre : centre - segment->a;
}

static double side_length(const segment *segment, int side) {
    return length_from(segment, segment->point.place.centre, side);
}

/* The longest core whose sequence stays inside the box. */
static double longest_core(const segment *segment, const setting *setting, double centre,
                           int side) {
    const double room = side ? setting->upper - centre : centre - setting->lower;
    return lesser(length_from(segment, centre, side), room / (2 * SEQUENCE_SPAN));
}

static double shortest_core(const edge *place) {
    return larger(larger(FLOOR_RADII * place->radius, FLOOR_ULPS * spacing(place->centre)),
                  DEEPEST);
}

static double deepest_check(const segment *segment, const setting *setting, int side) {
    const point_side *state = &segment->point.side[side];
    const bool is_noisy =
        MECHANISM(noisy_check, setting->is_outer && segment->point.place.is_final &&
                                   segment->point.place.radius >
                                       FLOOR_ULPS * spacing(segment->point.place.centre));
    /* Its ratio to the sequence must not underflow either. */
    const double least = DEEPEST * larger(state->depth, 1);
    return larger((is_noisy ? NOISY_RADII : CHECK_RADII) * segment->point.place.radius,
                  larger(rounding_at(setting, segment->point.place.centre), least));
}

static bool is_check_deepest(const segment *segment, const setting *setting, int side) {
    const double check = segment->point.side[side].check;
    return segment->point.place.is_final &&
           (isinf(check) || check <= 2 * deepest_check(segment, setting, side));
}

static account *side_account(const segment *segment, int side, int component) {
    return &segment->states[component].side[side];
}

/* Gives up fitting forms, and leaves the side to a tail. Returns false if it is too short for
 * one. */
static bool leave_to_tail(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    if (!tail_length(setting, &segment->point.place, side_length(segment, side)))
        return false;
    *state = (point_side){.needs_tail = true, .seen = NAN};
    for (int component = 0; component < setting->ncomp; component++)
        *side_account(segment, side, component) = (account){0};
    return true;
}

/* Asks for a sample, and returns its distance after rounding. */
static double ask(segment *segment, int side, int slot, double distance, double weight) {
    slot += side * SIDE_SLOTS;
    segment_ask(segment, slot, segment->point.place.centre + sign_of(side) * distance, weight);
    return fabs(segment->x[slot] - segment->point.place.centre);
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
    state->check = check_is_below(distance, state->depth)
                       ? ask(segment, side, SEQUENCE_LENGTH, distance, ASSUMED_GAIN * distance)
                       : INFINITY;
    if (!setting_is_careful_at(setting, segment->point.place.centre) || isinf(state->check))
        return;
    state->probe_ratio = exp((log(state->depth) - log(distance)) / (PROBES + 1));
    for (int i = 1; i <= PROBES; i++)
        ask(segment, side, SEQUENCE_LENGTH + i, distance *= state->probe_ratio, 0);
}

/* Whether the middle of a side that is too short for a sequence is clear of rounding. */
static bool has_middle(const segment *segment, const setting *setting, int side) {
    return side_length(segment, side) > 2 * rounding_at(setting, segment->point.place.centre);
}

static void open_side(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    const double length = side_length(segment, side);
    const double reach = larger(segment->point.history.reach, length);
    /* The segment beyond a break this close takes the break itself for the singular point. */
    const bool is_sliver = length < FLOOR_ULPS * spacing(segment->point.place.centre) &&
                           segment->point.place.is_final &&
                           segment->b - segment->a > SEQUENCE_SPAN * length &&
                           (side ? segment->b < setting->upper : segment->a > setting->lower);
    *state = (point_side){
        .is_open = length > 0 && !is_sliver, .core = is_sliver ? length : 0, .seen = NAN};
    for (int component = 0; component < setting->ncomp; component++)
        *side_account(segment, side, component) = (account){0};
    if (!state->is_open)
        return;
    /* A formula that gives 0/0 loses digits on the way there, which five samples cannot tell. */
    if (setting_is_careful_at(setting, segment->point.place.centre) &&
        segment->point.place.is_nan && leave_to_tail(segment, setting, side))
        return;
    const double longest = longest_core(segment, setting, segment->point.place.centre, side);
    const double shortest = shortest_core(&segment->point.place);
    if (longest < lesser(shortest, length) ||
        length < FLOOR_ULPS * spacing(segment->point.place.centre)) {
        ask(segment, side, 0, length, length);
        segment->x[side * SIDE_SLOTS] = side ? segment->b : segment->a;
        /* The integrand may vanish at an end. */
        if (has_middle(segment, setting, side))
            ask(segment, side, 1, length / 2, length);
        return;
    }
    double share = setting->first_depth;
    const double noise_cubed = NOISE_DEPTH * NOISE_DEPTH * NOISE_DEPTH *
                               larger(spacing(segment->point.place.centre), setting->least_spacing);
    if (MECHANISM_IF(shallow_first_sequence, share * share * share * reach < noise_cubed,
                     setting->length < fabs(segment->point.place.centre)))
        share = lesser(cbrt(noise_cubed / reach), 1.0 / (2 * SEQUENCE_SPAN));
    ask_sequence(segment, side, lesser(larger(share * reach, shortest), longest));
    if (segment->point.place.radius > 0)
        ask_check(segment, setting, side, 0);
}

static void read_crude(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    state->core = side_length(segment, side);
    for (int component = 0; component < setting->ncomp; component++) {
        const double *f = segment_values(segment, component) + side * SIDE_SLOTS;
        const bool is_higher =
            has_middle(segment, setting, side) && isfinite(f[1]) && !(fabs(f[1]) <= fabs(f[0]));
        const double value = f[is_higher];
        const double size = isfinite(value) ? state->core * value : 0;
        *side_account(segment, side, component) =
            (account){.integral = size, .mass = fabs(size), .error = CRUDE_ERROR * fabs(size)};
    }
}

static double best_size(const segment *segment, const setting *setting, int side) {
    double size = 0;
    for (int component = 0; component < setting->ncomp; component++)
        size = larger(side_account(segment, side, component)->error / core_goal(setting, component),
                      size);
    return size;
}

static void keep_if_best(segment *segment, const setting *setting, int side,
                         const reading *reading) {
    point_side *state = &segment->point.side[side];
    const double best = state->core > 0 ? best_size(segment, setting, side) : INFINITY;
    const bool is_setback = reading->worst_size >= best && isfinite(best);
    state->rounding = is_setback ? larger(state->rounding, reading->rounding) : reading->rounding;
    if (is_setback) {
        state->setbacks++;
        return;
    }
    for (int component = 0; component < setting->ncomp; component++)
        *side_account(segment, side, component) = setting->scratch[component];
    /* A side that is regular only deep down has something to stretch about after all. */
    const bool hides_scale =
        MECHANISM(hidden_scale, reading->roots == PLAIN_ROOTS && state->attempts > 2);
    state->roots = hides_scale ? STRONG_ROOTS : reading->roots;
    state->core = state->depth;
    state->seen = reading->seen;
}

/* Samples that are not finite lie in an overflow, or near a tangent in the integrand's rounding,
 * from which a shallower sequence may be clear. */
static point_finding meet_non_finite(segment *segment, const setting *setting, int side) {
    point_side *state = &segment->point.side[side];
    if ((setting_is_careful_at(setting, segment->point.place.centre) ||
         segment->point.place.centre == 0 ||
         setting_is_mapped_end(setting, segment->point.place.centre)) &&
        leave_to_tail(segment, setting, side))
        return POINT_GOES_ON;
    const double longest = longest_core(segment, setting, segment->point.place.centre, side);
    if (state->core == 0 && 2 * state->depth <= longest) {
        state->setbacks = MOST_SETBACKS;
        ask_sequence(segment, side,
                     lesser(SEQUENCE_RATIO * SEQUENCE_RATIO * state->depth, longest));
        return POINT_GOES_ON;
    }
    state->is_open = false;
    if (state->core > 0)
        return state->looks_divergent ? POINT_DIVERGES : POINT_GOES_ON;
    return leave_to_tail(segment, setting, side) ? POINT_GOES_ON : POINT_NOT_FINITE;
}

/* Whether a side that misses its goal is worth a tail. Nested lines pay for one only at zero, where
 * no rounding can mimic a cutoff, or if the whole run would fail without it. */
static bool short_cut_fails(const segment *segment, const setting *setting, int side,
                            const reading *reading, bool is_spent) {
    const edge *place = &segment->point.place;
    if (setting_is_careful_at(setting, segment->point.place.centre))
        return reading->is_cut_off || is_spent ||
               segment->point.side[side].attempts >= MOST_LONE_ATTEMPTS;
    const bool spoils_line =
        best_size(segment, setting, side) * CORE_SHARE * setting->grain > SPOILING_SHARE;
    return (place->is_final && place->centre == 0 &&
            (reading->is_cut_off || (place->is_nan && (reading->roots == PLAIN_ROOTS ||
                                                       segment->point.side[side].setbacks)))) ||
           (setting->is_outer && is_spent && spoils_line);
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
        return meet_non_finite(segment, setting, side);
    if (isfinite(reading.unseen) || reading.is_check_spoilt) {
        ask_check(segment, setting, side,
                  reading.is_check_spoilt ? CHECK_RETREAT * state->check : reading.unseen);
        if (isfinite(state->check))
            return POINT_GOES_ON;
    }

    /* Only a check as deep as can be, and a second sequence, prove a divergence. */
    const bool is_deepest = is_check_deepest(segment, setting, side);
    if (reading.diverges && state->looks_divergent && is_deepest)
        return POINT_DIVERGES;
    /* A principal value needs no such proof: it is the same if the pole is rounded off. */
    if (setting->takes_principal_value && reading.is_pole && segment->point.place.is_final &&
        point_may_be_simple_pole(segment, setting))
        return POINT_DIVERGES;
    state->looks_divergent = reading.diverges;
    keep_if_best(segment, setting, side, &reading);

    const edge *place = &segment->point.place;
    const double shortest =
        MECHANISM_IF(rounded_tangent, FLOOR_ROUNDINGS * setting->rounding > shortest_core(place),
                     reading.score > 1)
            ? FLOOR_ROUNDINGS * setting->rounding
            : shortest_core(place);
    const bool is_spent = state->setbacks >= MOST_SETBACKS || state->depth < 2 * shortest;
    const bool fails = short_cut_fails(segment, setting, side, &reading, is_spent);
    if (reading.score > 1 && fails && !place->is_final)
        return POINT_TOO_VAGUE;
    if (MECHANISM(form_to_tail, reading.score > 1 && !reading.diverges && fails) &&
        leave_to_tail(segment, setting, side))
        return POINT_GOES_ON;
    if (reading.score <= 1 || is_spent) {
        state->is_open = false;
        return reading.diverges && is_deepest ? POINT_DIVERGES : POINT_GOES_ON;
    }
    /* At zero there is no noise to overshoot into, and a long way to go. */
    const double longest =
        segment->point.place.centre == 0 ? pow(LONGEST_DESCENT, state->attempts) : LONGEST_DESCENT;
    const double descent =
        clamp(pow(reading.score, -1 / EXPECTED_ORDER) / 2, longest, SHORTEST_DESCENT);
    ask_sequence(segment, side, larger(descent * state->depth, shortest));
    /* The new sequence may call for a deeper check. */
    if (place->radius == 0 && !is_deepest)
        state->check = 0;
    return POINT_GOES_ON;
}

/* What may lie between the two check samples of a point that was only forecast. At the end of a
 * segment one side has no samples, and the integrand is taken to drop to zero there. */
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
    const bool is_last = ++segment->point.history.visits >= MOST_VISITS;
    for (int component = 0; component < setting->ncomp; component++) {
        account *whole = &segment->accounts[component];
        if (segment->point.is_event)
            whole->error = unseen_error(segment, component);
        *whole = (account){.error = whole->error,
                           .stuck = segment->point.place.is_final ? whole->error : 0};
        for (int side = 0; side < 2; side++) {
            const account *part = side_account(segment, side, component);
            const bool fell_short = part->error - part->carried > 2 * core_goal(setting, component);
            whole->integral += part->integral;
            whole->mass += part->mass;
            whole->error += part->error;
            whole->carried += part->carried;
            whole->stuck += fell_short && segment->point.place.is_final ? part->error : part->stuck;
        }
        whole->stuck = is_last ? whole->error : whole->stuck;
    }
}

/* Rounding dominates inner lines close to a singular point, which stops a bracket short of it. The
 * two checks then tell how far off the centre is. */
static bool recentre(segment *segment, const setting *setting) {
    const point_side *left = &segment->point.side[0], *right = &segment->point.side[1];
    const double early = left->check - left->seen, late = right->seen - right->check;
    const double shift = -midway(early, late);
    if (!segment->point.place.is_final || segment->point.is_recentred ||
        !(fabs(early - late) < fabs(shift)) || fabs(shift) < spacing(segment->point.place.centre) ||
        !MECHANISM(recentring, fabs(shift) <= 2 * segment->point.place.radius))
        return false;
    segment->point.place.centre += shift;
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

edge edge_at_slot(const segment *segment, const setting *setting, int slot) {
    const bool is_nan = segment_is_nan(segment, setting->ncomp, slot);
    double summit = 0;
    for (int component = 0; segment->x[slot] == 0 && !is_nan && component < setting->ncomp;
         component++)
        summit = larger(fabs(segment_values(segment, component)[slot]), summit);
    return (edge){.centre = segment->x[slot], .is_final = true, .is_nan = is_nan, .summit = summit};
}

void point_place(segment *segment, edge place, point_history history) {
    segment->kind = POINT;
    segment->point = (point_state){.place = place, .history = history};
}

void point_place_weak(segment *segment, edge place, point_history history, double one_end,
                      double other_end) {
    const double first = lesser(one_end, other_end), last = larger(one_end, other_end);
    place.centre = clamp(place.centre, first, last);
    point_place(segment, place, history);
    segment->point.side[0] = (point_side){.core = place.centre - first, .roots = HALF_POWER_ROOTS};
    segment->point.side[1] = (point_side){.core = last - place.centre, .roots = HALF_POWER_ROOTS};
}

double point_event_radius(const segment *segment, const setting *setting, int first, int last) {
    double radius = INFINITY;
    for (int component = 0; component < setting->ncomp; component++) {
        const double *values = segment_values(segment, component);
        for (int slot = first + 2; slot <= last; slot += 2)
            radius = lesser(EVENT_SHARE * core_goal(setting, component) /
                                fabs(values[slot] - values[slot - 2]),
                            radius);
    }
    return radius;
}

bool point_place_event(segment *segment, const setting *setting, double centre, double error,
                       double radius) {
    const double depth = setting->first_depth * (segment->b - segment->a);
    if (!(error < VAGUEST_FORECAST * depth))
        return false;
    edge place = {.centre = centre,
                  .radius = larger(lesser(radius, EVENT_DEPTH * depth),
                                   larger(error, FLOOR_ULPS * spacing(centre)))};
    /* An event at an end of the line is found only to within its radius, which would leave a side
     * with no room for samples. */
    const double end = centre - segment->a < segment->b - centre ? segment->a : segment->b;
    if (setting_is_end(setting, end) && fabs(centre - end) <= place.radius) {
        error += fabs(centre - end);
        place.centre = end;
    }
    if (!point_has_room(segment, setting, &place, 0))
        return false;
    point_place(segment, place, (point_history){0});
    segment->point.is_event = true;
    segment->point.doubt = CHECK_RADII * larger(error, EVENT_DOUBT * place.radius);
    return true;
}

bool point_has_room(const segment *segment, const setting *setting, const edge *place,
                    double reach) {
    const double shortest = shortest_core(place);
    const double deepest =
        setting->first_depth * SEQUENCE_RATIO * larger(reach, segment->b - segment->a);
    bool has_room = true;
    for (int side = 0; side < 2; side++)
        has_room &=
            length_from(segment, place->centre, side) == 0 ||
            shortest <= lesser(longest_core(segment, setting, place->centre, side), deepest);
    return has_room;
}

double point_step(const segment *point, const setting *setting) {
    if (point->point.side[0].attempts || point->point.side[1].attempts ||
        point->point.place.is_final)
        return INFINITY;
    double step = 0;
    for (int component = 0; component < setting->ncomp; component++)
        step = larger(point->accounts[component].error / point->point.place.radius, step);
    return step;
}

/* The sign of the residue if the side's lowest samples step like those of a simple pole, or 0. */
static double residue_sign(const segment *point, int side, int component) {
    const double *f = segment_values(point, component) + side * SIDE_SLOTS;
    if (!point->point.side[side].attempts)
        return 0;
    const double ratio = (f[0] - f[1]) / (f[1] - f[2]) / SEQUENCE_RATIO;
    return fabs(ratio - 1) < SIMPLE_POLE_TOLERANCE ? sign_of(side) * copysign(1, f[0] - f[1]) : 0;
}

bool point_may_be_simple_pole(const segment *point, const setting *setting) {
    bool is_simple = false;
    for (int component = 0; component < setting->ncomp; component++)
        is_simple |= residue_sign(point, 0, component) + residue_sign(point, 1, component) != 0;
    return is_simple && !setting_is_end(setting, point->point.place.centre);
}

point_finding point_start(segment *segment, const setting *setting) {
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
