#include "methods/locate/line/point_side.h"

#include "methods/locate/line/rounding.h"
#include "numerics/numbers.h"

/* The factor by which a check's distance is uncertain; more so within the rounding. */
static const double CHECK_SLACK = 1.6, ROUNDED_SLACK = 3;
static const double WIDEST_PROBE = 16; /* the length that a probe stands for, over its distance */
/* What a check may leave unseen below it, as a share of the core's goal. */
static const double UNSEEN_SHARE = 0.05;
/* A misfit beyond this share of the first step is a wrong form rather than noise. */
static const double NOISY_MISFIT = 0.1;
/* A limit at a 0/0 is believed if the misfit is below this share of the first step. */
static const double TRUSTED_MISFIT = 0.01;
/* A form whose error is this far above its misfit on the samples is contradicted further down. */
static const double CUT_OFF_RATIO = 1e3;
/* An error of this share of a check's departure from the samples may explain much of it away. */
static const double DROWNED_SHARE = 0.25;
/* A value further in that is less than this multiple of the nearest sample hides no mass to speak
 * of. */
static const double SUMMIT_RATIO = 2;

static int gather_probes(const segment *segment, const setting *setting, int side, int component,
                         probe *probes) {
    const point_side *state = &segment->point.side[side];
    const double shift =
        larger(2 * segment->point.place.radius, rounding_at(setting, segment->point.place.centre)) /
        state->depth;
    int count = 0;
    for (int i = 1; state->probe_ratio && i <= PROBES; i++) {
        const int slot = side * SIDE_SLOTS + SEQUENCE_LENGTH + i;
        const double depth = fabs(segment->x[slot] - segment->point.place.centre) / state->depth,
                     value = segment_values(segment, component)[slot];
        if (depth < 1 && depth > 2 * shift && isfinite(value))
            probes[count++] = (probe){value, depth, shift,
                                      lesser(depth * lesser(state->probe_ratio, WIDEST_PROBE), 1)};
    }
    return count;
}

/* Returns whether the noise of the samples comes from an inner line that can do no better. */
static bool gather_noise(const double *errors, const double *stuck, form_samples *sequence) {
    bool is_stuck = false;
    for (int sample = 0; sample < SEQUENCE_LENGTH; sample++)
        if (errors[sample] > sequence->noise) {
            sequence->noise = errors[sample];
            is_stuck = stuck[sample] > 0;
        }
    sequence->check_noise = sequence->check_depth > 0 ? errors[SEQUENCE_LENGTH] : 0;
    return is_stuck;
}

/* The rate at which the mass of a core falls with its length. */
static double rate_of(const form_fit *fit) {
    return clamp(1 - fit->exponent, LEAST_RATE, 1);
}

static bool has_check(const form_samples *sequence) {
    return sequence->check_depth > 0 && isfinite(sequence->check);
}

/* Whether the check's inner line is lost in rounding, and could not contradict samples that show no
 * singularity. */
static bool is_drowned(const form_samples *sequence, const double *stuck) {
    return sequence->check_depth > 0 && !form_grows(sequence) &&
           (isinf(sequence->check) ||
            stuck[SEQUENCE_LENGTH] >
                larger(DROWNED_SHARE * fabs(sequence->check - sequence->sample[0]),
                       sequence->goal));
}

/* A steep form has much mass below the check, where the integrand may yet level off. At an exact
 * centre it may also drop to zero. */
static double mass_below_check(const segment *segment, int side, const form_samples *sequence,
                               const form_fit *fit) {
    if (!has_check(sequence))
        return 0;
    return segment->point.side[side].check * fabs(sequence->check - sequence->sample[0]) *
           (1 / rate_of(fit) - !segment->point.place.is_final);
}

/* Whether the samples leave a large value further down unexplained. At zero, a layer of any
 * thinness may lie there. */
static bool may_be_layer(const segment *segment, const form_samples *sequence, double value) {
    const double least = SUMMIT_RATIO * fabs(sequence->sample[0]);
    return segment->point.place.summit > least && fabs(value) > least && !form_grows(sequence);
}

static bool may_be_cut_off(const segment *segment, const form_fit *fit) {
    /* Away from zero, rounding can mimic the sign that follows. */
    if (fit->is_pole || segment->point.place.centre != 0)
        return fit->is_pole;
    return fit->error > CUT_OFF_RATIO * fit->gain * fit->misfit;
}

/* How deep a check must lie for this component; infinite if it needs none. */
static double check_distance(const segment *segment, const setting *setting, double depth,
                             const form_samples *sequence, const form_fit *fit) {
    const double *f = sequence->sample, mass = fabs(fit->integral);
    /* Near a 0/0 the formula drowns in rounding, and far out it may overflow. */
    if (segment->point.place.is_nan && fit->roots == PLAIN_ROOTS &&
        fit->error <= TRUSTED_MISFIT * (fabs(f[0] - f[1]) + fabs(f[0]) * TRUSTED_MISFIT) &&
        (depth * mass == 0 || !setting_is_mapped_end(setting, segment->point.place.centre)))
        return INFINITY;
    if (may_be_layer(segment, sequence, segment->point.place.summit))
        return 0;
    const double share = depth * mass > 0
                             ? lesser(UNSEEN_SHARE * sequence->goal / mass, 1.0 / SEQUENCE_SPAN)
                             : DBL_EPSILON;
    return depth * pow(share, 1 / rate_of(fit));
}

static void read_component(const segment *segment, const setting *setting, int side, int component,
                           bool is_deepest, reading *reading) {
    const point_side *state = &segment->point.side[side];
    const double *values = segment_values(segment, component) + side * SIDE_SLOTS;
    const double goal = core_goal(setting, component), depth = state->depth;
    const bool is_rounded =
        state->check < ROUNDED_SLACK * rounding_at(setting, segment->point.place.centre);
    probe probes[PROBES];
    form_samples sequence = {.goal = goal / depth,
                             .is_integral = setting->is_outer,
                             .check_slack = CHECK_SLACK,
                             .nprobes = gather_probes(segment, setting, side, component, probes),
                             .probes = probes};
    if (state->check > 0 && check_is_below(state->check, depth)) {
        sequence.check = values[SEQUENCE_LENGTH];
        sequence.check_depth = state->check / depth;
    }
    for (int sample = 0; sample < SEQUENCE_LENGTH; sample++) {
        sequence.sample[sample] = values[sample];
        reading->is_finite &= isfinite(values[sample]) != 0;
    }
    if (!reading->is_finite)
        return;
    if (MECHANISM_IF(rounded_check, is_rounded,
                     has_check(&sequence) &&
                         form_check_distance(&sequence) > CHECK_SLACK * sequence.check_depth))
        sequence.check_slack = ROUNDED_SLACK;
    const bool is_stuck =
        setting->is_outer &&
        gather_noise(segment_errors(segment, component) + side * SIDE_SLOTS,
                     segment_stuck(segment, component) + side * SIDE_SLOTS, &sequence);

    reading->is_check_spoilt |=
        setting->is_outer &&
        MECHANISM(drowned_check,
                  is_drowned(&sequence, segment_stuck(segment, component) + side * SIDE_SLOTS));
    const form_fit fit = form_fit_best(&sequence);
    const bool sees_layer =
        has_check(&sequence) && may_be_layer(segment, &sequence, sequence.check);
    const double own = depth * fit.error + (sees_layer ? depth * fabs(sequence.check) : 0);
    const double mass = depth * fabs(fit.integral), carried = depth * fit.gain * sequence.noise;
    const double roundoff = fit.gain * spacing(mass);
    const double misplaced = segment->point.place.is_final
                                 ? segment->point.place.radius * fabs(values[SEQUENCE_LENGTH - 1])
                                 : 0;
    const double unverified = is_deepest ? 0 : mass_below_check(segment, side, &sequence, &fit);
    account *account = &setting->scratch[component];
    *account = (struct account){.integral = depth * fit.integral,
                                .mass = mass,
                                .error = own + carried + roundoff + misplaced + unverified,
                                .carried = carried,
                                .stuck = roundoff + misplaced + (is_stuck ? carried : 0)};

    const double step = fabs(values[0] - values[1]);
    if (fit.exponent >= 0 && fit.misfit < NOISY_MISFIT * step)
        reading->rounding = larger(depth * fit.misfit / step, reading->rounding);
    if (setting->is_outer && sequence.check_depth > 0 &&
        account->error / goal > reading->worst_size)
        reading->seen = depth * form_check_distance(&sequence);
    reading->is_pole |= fit.is_pole;
    reading->diverges |= fit.diverges;
    reading->is_cut_off |= !fit.diverges && (sees_layer || may_be_cut_off(segment, &fit));
    reading->roots = fit.roots > reading->roots ? fit.roots : reading->roots;
    reading->score = larger((own + (is_stuck ? carried : 0)) / (goal + roundoff), reading->score);
    reading->worst_size = larger(account->error / goal, reading->worst_size);
    if (state->check == 0)
        reading->unseen =
            lesser(check_distance(segment, setting, depth, &sequence, &fit), reading->unseen);
}

reading read_sequence(const segment *segment, const setting *setting, int side, bool is_deepest) {
    reading result = {.is_finite = true, .seen = NAN, .unseen = INFINITY};
    for (int component = 0; result.is_finite && component < setting->ncomp; component++)
        read_component(segment, setting, side, component, is_deepest, &result);
    return result;
}
