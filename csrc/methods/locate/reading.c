#include "methods/locate/reading.h"

#include "methods/locate/blur.h"
#include "methods/locate/numbers.h"

/* The factor by which a sentinel's distance is uncertain; more so within the blur. */
static const double SENTINEL_SLACK = 1.6, BLURRED_SLACK = 3;
static const double LEAST_RATE = 1e-7; /* of the fall of a tail's mass with its length */
static const double WIDEST_PROBE = 16; /* the length that a probe stands for, over its distance */
/* What a sentinel may leave unseen below it, as a share of the tail's goal. */
static const double UNSEEN_SHARE = 0.05;
/* A misfit beyond this share of the first step is a wrong form rather than noise. */
static const double NOISY_MISFIT = 0.1;
/* A limit at a 0/0 is believed if the misfit is below this share of the first step. */
static const double TRUSTED_MISFIT = 0.01;
/* A form whose error is this far above its misfit on the rungs is contradicted further down. */
static const double CUT_OFF_RATIO = 1e3;
static const double SUMMIT_RATIO = 2;  /* to the lowest rung; less hides no mass to speak of */
static const double STEEP_RATIO = 3.5; /* of the lowest two rungs: a power of -0.9 */

static int gather_probes(const piece *piece, const setting *setting, int side, int component,
                         probe *probes) {
    const site_side *state = &piece->site.side[side];
    const double shift = larger(2 * piece->radius, blur_at(setting, piece->centre)) / state->depth;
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

/* Returns whether the noise of the rungs comes from an inner line that can do no better. */
static bool gather_noise(const double *errors, ladder *ladder) {
    bool is_stuck = false;
    for (int rung = 0; rung < RUNGS; rung++)
        if (fabs(errors[rung]) > ladder->noise) {
            ladder->noise = fabs(errors[rung]);
            is_stuck = errors[rung] < 0;
        }
    ladder->sentinel_noise = ladder->sentinel_depth > 0 ? fabs(errors[RUNGS]) : 0;
    return is_stuck;
}

/* The rate at which the mass of a tail falls with its length. */
static double rate_of(const tail *fit) {
    return clamp(1 - fit->exponent, LEAST_RATE, 1);
}

static bool has_sentinel(const ladder *ladder) {
    return ladder->sentinel_depth > 0 && isfinite(ladder->sentinel);
}

/* A steep form has much mass below the sentinel, where the integrand may yet level off. At an exact
 * centre it may also drop to zero. */
static double mass_below_sentinel(const piece *piece, int side, const ladder *ladder,
                                  const tail *fit) {
    if (!has_sentinel(ladder))
        return 0;
    return piece->site.side[side].sentinel * fabs(ladder->sentinel - ladder->rung[0]) *
           (1 / rate_of(fit) - !piece->site.is_final);
}

/* Whether the rungs leave a large value further down unexplained. At zero, a layer of any thinness
 * may lie there. */
static bool may_be_layer(const piece *piece, const ladder *ladder, double value) {
    const double least = SUMMIT_RATIO * fabs(ladder->rung[0]);
    return piece->site.summit > least && fabs(value) > least && !tail_grows_integrably(ladder);
}

static bool may_be_cut_off(const piece *piece, const ladder *ladder, const tail *fit) {
    /* Away from zero, rounding can mimic the signs that follow. */
    if (fit->is_pole || piece->centre != 0)
        return fit->is_pole;
    return fabs(ladder->rung[0]) > STEEP_RATIO * fabs(ladder->rung[1]) ||
           fit->error > CUT_OFF_RATIO * fit->gain * fit->misfit;
}

static bool meets_guard(const site_side *state, const ladder *ladder) {
    return has_sentinel(ladder) && state->sentinel < DEEPEST_TO_SQUARE &&
           state->depth > RUNG_RATIO * DEEPEST_TO_SQUARE &&
           fabs(ladder->sentinel) < fabs(ladder->rung[0]);
}

/* How deep a sentinel must lie for this component; infinite if it needs none. */
static double sentinel_distance(const piece *piece, const setting *setting, double depth,
                                const ladder *ladder, const tail *fit) {
    const double *f = ladder->rung, mass = fabs(fit->integral);
    /* Near a 0/0 the formula drowns in rounding, and far out it may overflow. */
    if (piece->site.is_nan && fit->roots == PLAIN_ROOTS &&
        fit->error <= TRUSTED_MISFIT * (fabs(f[0] - f[1]) + fabs(f[0]) * TRUSTED_MISFIT) &&
        (depth * mass == 0 || !setting_is_at_infinity(setting, piece->centre)))
        return INFINITY;
    if (may_be_layer(piece, ladder, piece->site.summit))
        return 0;
    const double share = depth * mass > 0
                             ? lesser(UNSEEN_SHARE * ladder->goal / mass, 1.0 / LADDER_SPAN)
                             : DBL_EPSILON;
    return depth * pow(share, 1 / rate_of(fit));
}

static void read_component(const piece *piece, const setting *setting, int side, int component,
                           bool is_deepest, reading *reading) {
    const site_side *state = &piece->site.side[side];
    const double *values = piece_values(piece, component) + side * SIDE_SLOTS;
    const double goal = tail_goal(setting, component), depth = state->depth;
    const bool is_blurred = state->sentinel < BLURRED_SLACK * blur_at(setting, piece->centre);
    probe probes[PROBES];
    ladder ladder = {.goal = goal / depth,
                     .sentinel_slack = is_blurred ? BLURRED_SLACK : SENTINEL_SLACK,
                     .nprobes = gather_probes(piece, setting, side, component, probes),
                     .probes = probes};
    if (state->sentinel > 0 && RUNG_RATIO * state->sentinel < depth) {
        ladder.sentinel = values[RUNGS];
        ladder.sentinel_depth = state->sentinel / depth;
    }
    for (int rung = 0; rung < RUNGS; rung++) {
        ladder.rung[rung] = values[rung];
        reading->is_finite &= isfinite(values[rung]) != 0;
    }
    if (!reading->is_finite)
        return;
    const bool is_stuck = setting->is_outer &&
                          gather_noise(piece_errors(piece, component) + side * SIDE_SLOTS, &ladder);

    const tail fit = tail_fit(&ladder);
    const bool sees_layer = has_sentinel(&ladder) && may_be_layer(piece, &ladder, ladder.sentinel);
    const double own = depth * fit.error + (sees_layer ? depth * fabs(ladder.sentinel) : 0);
    const double mass = depth * fabs(fit.integral), carried = depth * fit.gain * ladder.noise;
    const double rounding = fit.gain * spacing(mass);
    const double misplaced = piece->site.is_final ? piece->radius * fabs(values[RUNGS - 1]) : 0;
    const double unverified = is_deepest ? 0 : mass_below_sentinel(piece, side, &ladder, &fit);
    account *account = &setting->scratch[component];
    *account = (struct account){.integral = depth * fit.integral,
                                .mass = mass,
                                .error = own + carried + rounding + misplaced + unverified,
                                .carried = carried,
                                .stuck = rounding + misplaced + (is_stuck ? carried : 0)};

    const double step = fabs(values[0] - values[1]);
    if (fit.exponent >= 0 && fit.misfit < NOISY_MISFIT * step)
        reading->blur = larger(depth * fit.misfit / step, reading->blur);
    if (setting->is_outer && ladder.sentinel_depth > 0 &&
        account->error / goal > reading->worst_size)
        reading->seen = depth * tail_sentinel_distance(&ladder);
    reading->diverges |= fit.diverges;
    reading->is_cut_off |= !fit.diverges && (sees_layer || may_be_cut_off(piece, &ladder, &fit));
    reading->underflows |= fit.is_pole && meets_guard(state, &ladder);
    reading->roots = fit.roots > reading->roots ? fit.roots : reading->roots;
    reading->score = larger((own + (is_stuck ? carried : 0)) / (goal + rounding), reading->score);
    reading->worst_size = larger(account->error / goal, reading->worst_size);
    if (state->sentinel == 0)
        reading->unseen =
            lesser(sentinel_distance(piece, setting, depth, &ladder, &fit), reading->unseen);
}

reading read_ladder(const piece *piece, const setting *setting, int side, bool is_deepest) {
    reading result = {.is_finite = true, .seen = NAN, .unseen = INFINITY};
    for (int component = 0; result.is_finite && component < setting->ncomp; component++)
        read_component(piece, setting, side, component, is_deepest, &result);
    return result;
}
