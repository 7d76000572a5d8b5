#include "methods/locate/site.h"

#include <string.h>

#include "methods/locate/numbers.h"
#include "methods/locate/tail.h"

enum {
    PROBES = 8,                      /* between the sentinel and the ladder, on a lone line */
    SIDE_SLOTS = RUNGS + 1 + PROBES, /* the ladder, its sentinel, the probes */
    MOST_SETBACKS = 2,               /* deeper ladders that did no better: noise has taken over */
    MOST_LONE_SETBACKS = 4,          /* enough to pass a second singular point close by */
    MOST_STRIDES_TO_CUTOFF = 2,      /* in one descent: a panel must resolve what it passes over */
    MOST_VISITS = 4
};
static const double TAIL_SHARE = 0.25; /* of the piece's goal, for each side */
/* The lowest rung keeps this many radii of the zoom, and this many ulps, from the centre. */
static const double FLOOR_RADII = 16, FLOOR_ULPS = 4, SENTINEL_RADII = 4;
static const double DROWNED_RADII = 32; /* for a sentinel, where noise stopped the zoom */
/* Rounding inside the integrand blurs a singularity over about this many ulps of the box, so a
 * levelling off that close to it is not believed. Zero has no such blur. */
static const double BLUR_ULPS = 16, NEAR_ZERO = 0x1p-30;
/* Chords below this share of a line cross at a small angle; the gain has a limit. */
static const double SHALLOW_CHORD = 0.125, MOST_BLUR_GAIN = 1e5, TANGENT_BLUR_ULPS = 4;
/* Near a tangent, no ladder descends to within this many blurs: there, rounded values can fit a
 * form by chance. */
static const double FLOOR_BLURS = 4096;
/* The factor by which a sentinel's distance is uncertain; more so within the blur. */
static const double SENTINEL_SLACK = 1.6, BLURRED_SLACK = 3;
static const double LEAST_RATE = 1e-7; /* of the fall of a tail's mass with its length */
static const double WIDEST_PROBE = 16; /* the length that a probe stands for, over its distance */
/* A side that is not finite is a mere trace of rounding if it is shorter than this share of the
 * box. */
static const double NOISE_SHARE = 0x1p-46;
static const double DEEPEST = 0x1p-1000, DEEPEST_TO_SQUARE = 0x1p-500;
/* Where the errors of extrapolation and of rounding balance, over the cube root of an ulp. */
static const double NOISE_DEPTH = 0.125;
/* The error of a tail is taken to fall like this power of its length. */
static const double EXPECTED_ORDER = 1.5;
static const double LONGEST_DESCENT = 0x1p-10;
/* What a sentinel may leave unseen below it, as a share of the tail's goal. */
static const double UNSEEN_SHARE = 0.05;
/* The gain of the samples' errors that is assumed when they are asked for. */
static const double ASSUMED_GAIN = 100;
/* A misfit beyond this share of the first step is a wrong form rather than noise. */
static const double NOISY_MISFIT = 0.1;
/* A limit at a 0/0 is believed if the misfit is below this share of the first step. */
static const double TRUSTED_MISFIT = 0.01;
/* A form whose error is this far above its misfit on the rungs is contradicted further down. */
static const double CUT_OFF_RATIO = 1e3;
static const double STEEP_RATIO = 3.5; /* of the lowest two rungs: a power of -0.9 */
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

double site_blur(const setting *setting, double centre) {
    const double box = setting->upper - setting->lower, size = fabs(centre);
    return BLUR_ULPS * setting->blur_gain *
           spacing(size > NEAR_ZERO * box || setting->least_spacing ? larger(size, box) : size);
}

void site_allow_for_chord(setting *setting, double chord, double opening) {
    const double length = setting->upper - setting->lower;
    setting->blur_gain =
        clamp(lesser(opening, SHALLOW_CHORD * length / chord), setting->blur_gain, MOST_BLUR_GAIN);
    if (!setting->is_outer)
        setting->blur =
            setting->least_spacing + TANGENT_BLUR_ULPS * (setting->blur_gain - 1) * spacing(length);
}

static double deepest_sentinel(const piece *piece, const setting *setting, int side) {
    const bool is_drowned = setting->is_outer && piece->site.is_final &&
                            piece->radius > FLOOR_ULPS * spacing(piece->centre);
    return larger((is_drowned ? DROWNED_RADII : SENTINEL_RADII) * piece->radius,
                  larger(site_blur(setting, piece->centre),
                         piece->site.side[side].underflows ? DEEPEST_TO_SQUARE : DEEPEST));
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

static int gather_probes(const piece *piece, const setting *setting, int side, int component,
                         probe *probes) {
    const site_side *state = &piece->site.side[side];
    const double shift =
        larger(2 * piece->radius, site_blur(setting, piece->centre)) / state->depth;
    int count = 0;
    for (int i = 1; state->probe_ratio && i <= PROBES; i++) {
        const int slot = side * SIDE_SLOTS + RUNGS + i;
        const double depth = fabs(piece->x[slot] - piece->centre) / state->depth,
                     value = piece_values(piece, component)[slot];
        if (depth < 1 && depth > 2 * shift && isfinite(value))
            probes[count++] = (probe){value, depth, shift,
                                      lesser(depth * lesser(state->probe_ratio, WIDEST_PROBE), 1)};
    }
    return count;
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

/* What one ladder says, over all components. */
typedef struct reading {
    bool is_finite, diverges, underflows;
    bool is_steep;   /* it has about as much mass in each decade on the way down, or more */
    bool is_cut_off; /* its form may end somewhere above the sentinel */
    int roots;
    double score; /* the worst error that a deeper ladder could lower, in units of the goal */
    double blur;
    double seen;
    double unseen;     /* the distance below which no component has mass that matters */
    double worst_size; /* the worst whole error, in those units */
} reading;

static double tail_goal(const setting *setting, int component) {
    return TAIL_SHARE * setting->grain * setting->target[component];
}

/* Whether a pole may seem to end only because a guard such as `r * r > 0` fails by underflow. */
static bool meets_guard(const site_side *state, const ladder *ladder) {
    return ladder->sentinel_depth > 0 && state->sentinel < DEEPEST_TO_SQUARE &&
           state->depth > RUNG_RATIO * DEEPEST_TO_SQUARE &&
           fabs(ladder->sentinel) < fabs(ladder->rung[0]);
}

static void read_component(const piece *piece, const setting *setting, int side, int component,
                           reading *reading) {
    const site_side *state = &piece->site.side[side];
    const double *values = piece_values(piece, component) + side * SIDE_SLOTS;
    const double goal = tail_goal(setting, component), depth = state->depth;
    probe probes[PROBES];
    ladder ladder = {.goal = goal / depth,
                     .sentinel = values[RUNGS],
                     .nprobes = gather_probes(piece, setting, side, component, probes),
                     .probes = probes};
    if (state->sentinel > 0 && RUNG_RATIO * state->sentinel < depth)
        ladder.sentinel_depth = state->sentinel / depth;
    const bool is_blurred = state->sentinel < BLURRED_SLACK * site_blur(setting, piece->centre);
    ladder.sentinel_slack = is_blurred ? BLURRED_SLACK : SENTINEL_SLACK;
    bool is_stuck = false;
    for (int rung = 0; rung < RUNGS; rung++) {
        ladder.rung[rung] = values[rung];
        reading->is_finite &= isfinite(values[rung]) != 0;
    }
    if (!reading->is_finite)
        return;
    if (setting->is_outer) {
        const double *errors = piece_errors(piece, component) + side * SIDE_SLOTS;
        for (int rung = 0; rung < RUNGS; rung++)
            if (fabs(errors[rung]) > ladder.noise) {
                ladder.noise = fabs(errors[rung]);
                is_stuck = errors[rung] < 0;
            }
        ladder.sentinel_noise = ladder.sentinel_depth > 0 ? fabs(errors[RUNGS]) : 0;
    }
    const tail fit = tail_fit(&ladder);
    const double mass = depth * fabs(fit.integral), carried = depth * fit.gain * ladder.noise;
    const double rounding = fit.gain * spacing(mass);
    const double misplaced = piece->site.is_final ? piece->radius * fabs(values[RUNGS - 1]) : 0;
    /* A steep form has much mass below the sentinel, where the integrand may yet level off. */
    const double rate = clamp(1 - fit.exponent, LEAST_RATE, 1);
    const double unverified = is_sentinel_deepest(piece, setting, side) || !ladder.sentinel_depth ||
                                      !isfinite(values[RUNGS])
                                  ? 0
                                  : state->sentinel * fabs(values[RUNGS] - values[0]) *
                                        (1 / rate - !piece->site.is_final);
    account *account = &setting->scratch[component];
    *account =
        (struct account){.integral = depth * fit.integral,
                         .mass = mass,
                         .error = depth * fit.error + carried + rounding + misplaced + unverified,
                         .carried = carried,
                         .stuck = rounding + misplaced + (is_stuck ? carried : 0)};
    if (fit.exponent >= 0 && fit.misfit < NOISY_MISFIT * fabs(values[0] - values[1]))
        reading->blur = larger(depth * fit.misfit / fabs(values[0] - values[1]), reading->blur);
    if (setting->is_outer && ladder.sentinel_depth > 0 &&
        account->error / goal > reading->worst_size)
        reading->seen = depth * tail_sentinel_distance(&ladder);
    reading->diverges |= fit.diverges;
    reading->underflows |= fit.is_pole && meets_guard(state, &ladder);
    const bool is_steep =
        fit.is_pole || (piece->centre == 0 && fabs(values[0]) > STEEP_RATIO * fabs(values[1]));
    const bool is_contradicted =
        piece->centre == 0 && fit.error > CUT_OFF_RATIO * fit.gain * fit.misfit;
    reading->is_steep |= is_steep;
    reading->is_cut_off |= (is_steep || is_contradicted) && !fit.diverges;
    reading->roots = fit.roots > reading->roots ? fit.roots : reading->roots;
    reading->score =
        larger((depth * fit.error + (is_stuck ? carried : 0)) / (goal + rounding), reading->score);
    reading->worst_size = larger(account->error / goal, reading->worst_size);
    /* Near a 0/0 the formula drowns in rounding, and far out it may overflow. */
    const bool is_trusted = piece->site.is_nan && fit.roots == PLAIN_ROOTS &&
                            fit.error <= TRUSTED_MISFIT * (fabs(values[0] - values[1]) +
                                                           fabs(values[0]) * TRUSTED_MISFIT) &&
                            (mass == 0 || !setting_is_at_infinity(setting, piece->centre));
    if (state->sentinel == 0 && !is_trusted) {
        const double share =
            mass > 0 ? lesser(UNSEEN_SHARE * goal / mass, 1.0 / LADDER_SPAN) : DBL_EPSILON;

        reading->unseen = lesser(depth * pow(share, 1 / rate), reading->unseen);
    }
}

static reading read_ladder(const piece *piece, const setting *setting, int side) {
    reading result = {.is_finite = true, .seen = NAN, .unseen = INFINITY};
    for (int component = 0; result.is_finite && component < setting->ncomp; component++)
        read_component(piece, setting, side, component, &result);
    return result;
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
    const reading reading = read_ladder(piece, setting, side);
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
    state->above_cutoff = reading.is_steep ? state->depth : state->above_cutoff;
    keep_if_best(piece, setting, side, &reading);

    const double shortest = larger(shortest_tail(piece), FLOOR_BLURS * setting->blur);
    if (reading.score <= 1 ||
        state->setbacks >= (setting->is_lone ? MOST_LONE_SETBACKS : MOST_SETBACKS) ||
        state->depth < 2 * shortest) {
        state->is_open = false;
        return reading.diverges && is_deepest ? SITE_DIVERGES : SITE_GOES_ON;
    }
    /* At zero there is no noise to overshoot into, and a long way to go. */
    const int strides = piece->centre != 0 ? 1
                        : reading.is_cut_off && state->attempts > MOST_STRIDES_TO_CUTOFF
                            ? MOST_STRIDES_TO_CUTOFF
                            : state->attempts;
    const double longest = pow(LONGEST_DESCENT, strides);
    const double descent = clamp(pow(reading.score, -1 / EXPECTED_ORDER) / 2, longest, 0.25);
    ask_ladder(piece, side, larger(descent * state->depth, shortest));
    if (piece->radius == 0 && !is_deepest)
        state->sentinel = 0; /* the new ladder may call for a deeper one */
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
