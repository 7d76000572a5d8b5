#include "numerics/singular_form.h"

#include "numerics/divergence.h"
#include "numerics/numbers.h"
#include "numerics/stretch.h"

/* The forms tried, simplest first:
 *   REGULAR     c0 + c1 t + c2 t^2 + c3 t^3
 *   HALF_POWER  (c0 + c1 s + c2 s^2 + c3 s^3) / s, with s = sqrt(t)
 *   LOGARITHM   c0 + c1 j + (c2 + c3 j) t, with j = log4(t)
 *   POWER       c0 + c1 (t^-p - 1) / (1 - 4^-p), with c2 = 4^-p and c3 = p
 *   TWO_POWERS  a t^-p + b t^-q, or its limit (a + b j) t^-p: see fit_two_powers
 * Each is fitted to the lowest samples, and again one sample up: the difference gives the error. */
typedef enum form { REGULAR, HALF_POWER, LOGARITHM, POWER, TWO_POWERS } form;

typedef struct model {
    form form;
    double c[4];
} model;

static const double LOG_4 = 1.3862943611198906;
/* By form: the sum of the weights of the samples in the integral, the growth, and the stretch. */
static const double GAIN[] = {2, 12, 6, 4};
static const double EXPONENT[] = {-1, 0.5, 0};
static const int ROOTS[] = {PLAIN_ROOTS, HALF_POWER_ROOTS, WEAK_ROOTS};
/* A form that explains the samples to this share of their first step ends the search. */
static const double CONVINCING_SHARE = 1e-3;
static const double REGULAR_MISFIT = 1e-2; /* of that step; t log t has ten times as much */
/* A later form must do this much better than a likelier one. */
static const double CLEAR_GAIN = 0.5;
/* The second pair of power fits is expected to differ about this much more than the first. */
static const double SECOND_PAIR = 16;
static const double DRIFT_FOLDS = 5;                        /* a drift also grows on the way down */
static const double STEEP_STEP = 2.02, MOST_STEEPNESS = 30; /* the steps of a half power double */
static const double REGULAR_STEP = 0.5; /* those of a slope are a quarter of the next */
static const double CLEAR_STEP_ULPS = 64;
/* Powers up to this one are stretched like a logarithm. */
static const double WEAK_EXPONENT = 0.15;
static const double NEARLY_HALF = 2e-3; /* what a misplaced centre adds to an exponent */
/* A logarithm makes the fitted exponent fall steadily on the way down: by more than the first
 * figure a step, with a whole drift below the second figure times that step. */
static const double LOGARITHMIC_DRIFT = 1e-3, LOGARITHMIC_SPREAD = 4;
static const double LOGARITHMIC_STEPS = 25; /* from the sequence down to the last digit */
static const double POLE_STEP = 3.84; /* steps that grow by 4 are a pole's, to within rounding */

/* Two powers are fitted up to this exponent, and this far into waves in the logarithm. */
static const double STEEPEST_PAIR = 0.9, MOST_TURNING = 1e-2;
static const double NUDGE = 1e-9; /* of a sample, to measure the gain of a fit */

/* The cubic through (1, g0), (r, g1), (r^2, g2) and (r^3, g3). */
static inline void fit_cubic(double g0, double g1, double g2, double g3, double r, double *c) {
    const double z1 = r, z2 = r * r, z3 = r * r * r;
    const double d01 = (g1 - g0) * (1 / (z1 - 1)), d12 = (g2 - g1) * (1 / (z2 - z1));
    const double d23 = (g3 - g2) * (1 / (z3 - z2));
    const double d012 = (d12 - d01) * (1 / (z2 - 1)), d123 = (d23 - d12) * (1 / (z3 - z1));
    c[3] = (d123 - d012) * (1 / (z3 - 1));
    c[2] = d012 - (1 + z1 + z2) * c[3];
    c[1] = d01 - (1 + z1) * d012 + (z1 + z2 + z1 * z2) * c[3];
    c[0] = g0 - d01 + z1 * d012 - z1 * z2 * c[3];
}

static inline model fit_linear(form form, const double *f) {
    model m = {.form = form};
    if (form == REGULAR) {
        fit_cubic(f[0], f[1], f[2], f[3], 4, m.c);
    } else if (form == HALF_POWER) {
        fit_cubic(f[0], 2 * f[1], 4 * f[2], 8 * f[3], 2, m.c);
    } else {
        const double bend = (f[2] - f[1]) - (f[1] - f[0]), next = (f[3] - f[2]) - (f[2] - f[1]);
        m.c[3] = (next / 4 - bend) * (1.0 / 9);
        m.c[2] = (bend - 24 * m.c[3]) * (1.0 / 9);
        m.c[1] = f[1] - f[0] - 3 * m.c[2] - 4 * m.c[3];
        m.c[0] = f[0] - m.c[2];
    }
    return m;
}

/* The mean of a linear form over [0, 1], or over [0, 1/4] if it was fitted one sample up. */
static inline double linear_mean(const model *m, int samples_up) {
    const double *c = m->c, t = samples_up ? 0.25 : 1, s = samples_up ? 0.5 : 1;
    if (m->form == REGULAR)
        return c[0] + t * (c[1] / 2 + t * (c[2] * (1.0 / 3) + t * c[3] / 4));
    if (m->form == HALF_POWER)
        return 2 * c[0] / s + c[1] + s * (c[2] * (2.0 / 3) + s * c[3] / 2);
    return c[0] - c[1] * (samples_up + 1 / LOG_4) +
           t / 2 * (c[2] - c[3] * (samples_up + 0.5 / LOG_4));
}

static model fit_power(const double *f) {
    const double ratio = (f[1] - f[2]) / (f[0] - f[1]);
    return (model){POWER, {f[0], f[0] - f[1], ratio, log(ratio) * (-1 / LOG_4)}};
}

/* Written so that a logarithm, where p = 0 and the ratio is 1, is no special case. */
static double power_mean(const model *m, int samples_up) {
    const double ratio = m->c[2], p = m->c[3];
    double sum = ratio == 1 ? 1 / LOG_4 : p / (1 - ratio), term = 1;
    for (int i = 0; i < samples_up; i++)
        sum += term /= ratio;
    return m->c[0] + m->c[1] * sum / (1 - p);
}

/* Prony's method. Each step down multiplies the two terms by c2 exp(+-angle), where c3 is the
 * square of that angle. Rounding can make it negative if the powers are equal. */
static model fit_two_powers(const double *f) {
    const double determinant = f[2] * f[2] - f[1] * f[3];
    const double mean = (f[1] * f[2] - f[0] * f[3]) / determinant / 2,
                 product = (f[1] * f[1] - f[0] * f[2]) / determinant;
    const double ratio = sqrt(product), cosine = mean / ratio;
    const double angle = cosine > 1 ? acosh(cosine) : acos(cosine);
    const double sine = angle == 0 ? 1 : (cosine > 1 ? sinh(angle) : sin(angle)) / angle;
    return (model){
        TWO_POWERS,
        {f[0], (cosine * f[0] - ratio * f[1]) / sine, ratio, copysign(angle * angle, cosine - 1)}};
}

/* The two coefficients of a model, `steps` further down. */
static model descend_two_powers(const model *m, double steps) {
    const double *c = m->c, angle = sqrt(fabs(c[3])), growth = pow(c[2], steps);
    const double even = c[3] > 0 ? cosh(steps * angle) : cos(steps * angle);
    const double odd =
        angle == 0 ? steps : (c[3] > 0 ? sinh(steps * angle) : sin(steps * angle)) / angle;
    return (model){TWO_POWERS,
                   {growth * (c[0] * even + c[1] * odd), growth * (c[1] * even + c[0] * odd * c[3]),
                    c[2], c[3]}};
}

static double two_powers_mean(const model *m) {
    const double rate = LOG_4 - log(m->c[2]);
    return LOG_4 * (m->c[0] * rate + m->c[1]) / (rate * rate - m->c[3]);
}

static inline double value_at(const model *m, double t) {
    const double *c = m->c;
    if (m->form == REGULAR)
        return c[0] + t * (c[1] + t * (c[2] + t * c[3]));
    if (m->form == HALF_POWER)
        return c[0] / sqrt(t) + c[1] + sqrt(t) * (c[2] + sqrt(t) * c[3]);
    const double j = log(t) * (1 / LOG_4);
    if (m->form == TWO_POWERS)
        return descend_two_powers(m, -j).c[0];
    if (m->form == LOGARITHM)
        return c[0] + c[1] * j + (c[2] + c[3] * j) * t;
    return c[0] + c[1] * (c[2] == 1 ? -j : expm1(-c[3] * LOG_4 * j) / (1 - c[2]));
}

/* How far a sample lies outside the values that the model takes between two distances. */
static double excess_over(double value, double near, double far) {
    return larger(value - larger(near, far), lesser(near, far) - value);
}

static double probe_error(const model *m, const form_samples *sequence) {
    double error = 0;
    for (const probe *p = sequence->probes; p < sequence->probes + sequence->nprobes; p++)
        error += p->span * larger(excess_over(p->value, value_at(m, p->depth - p->shift),
                                              value_at(m, p->depth + p->shift)),
                                  0);
    return error;
}

/* The error that the check reveals: the integrand may level off, or steepen, below the samples. */
static double check_error(const model *m, const form_samples *sequence, double exponent) {
    const double depth = sequence->check_depth, f = sequence->check, slack = sequence->check_slack;
    if (depth == 0 || !isfinite(f))
        return 0;
    const double near = value_at(m, depth / slack), far = value_at(m, depth * slack);
    const double excess = excess_over(f, near, far) - sequence->check_noise;
    if (excess <= 0)
        return 0;
    const double spread = 1 / larger(1 - exponent, LEAST_RATE);
    const bool falls_short = !isfinite(far) || (f < far) == (far < near);
    /* A form that was fitted to noise says nothing of how soon the values collapse. */
    if (fabs(sequence->sample[0] - sequence->sample[1]) <= SAFETY * sequence->noise &&
        MECHANISM(collapse, fabs(f) < fabs(sequence->sample[0]) / SAFETY))
        return SAFETY * excess;
    /* Only a form that grows by more than the mismatch can blame it on the deepest part. */
    if (!falls_short)
        return exponent > WEAK_EXPONENT && excess < SAFETY * fabs(near - sequence->sample[0])
                   ? SAFETY * spread * excess * depth * slack
                   : SAFETY * excess * (exponent > WEAK_EXPONENT ? pow(depth, exponent) : 1);
    double t = depth * slack, above = far, next;
    for (; t < 1; t *= SEQUENCE_RATIO, above = next)
        if ((f < (next = value_at(m, SEQUENCE_RATIO * t))) != (f < far))
            break;
    const double lost =
        larger(fabs(above - f), exponent > 0 ? fabs(f - sequence->sample[0]) / SAFETY : 0);
    return SAFETY * spread * SEQUENCE_RATIO * lesser(t, 1.0 / SEQUENCE_RATIO) * lost;
}

/* If the samples rise faster than any linear form, its fits converge slowly as they descend, and
 * their error is this many times their difference. */
static double steepness(const form_samples *sequence) {
    const double *f = sequence->sample;
    if (!(fabs(f[0] - f[1]) > STEEP_STEP * fabs(f[1] - f[2])))
        return 1;
    const double ratio = (f[1] - f[2]) / (f[0] - f[1]), next = (f[2] - f[3]) / (f[1] - f[2]);
    if (!(ratio > 0 && next > 0 && next < 0.5 && fabs(f[2] - f[3]) > sequence->noise))
        return 1;
    const double factor = 1 / larger(SEQUENCE_RATIO * ratio - 1, 1 / MOST_STEEPNESS);
    return factor * factor;
}

/* Only a form whose error is below `to_beat` is worth the checks further down. */
static form_fit try_linear(form form, const form_samples *sequence, double to_beat) {
    const model low = fit_linear(form, sequence->sample),
                high = fit_linear(form, sequence->sample + 1);
    form_fit result = {.integral = linear_mean(&low, 0),
                       .gain = GAIN[form],
                       .exponent = EXPONENT[form],
                       .roots = ROOTS[form]};
    result.error = SAFETY * fabs(result.integral - linear_mean(&high, 1));
    result.misfit = result.error / result.gain;
    result.error *= steepness(sequence);

    if (result.error < to_beat)
        result.error += check_error(&low, sequence, result.exponent) + probe_error(&low, sequence);
    return result;
}

static form_fit try_power(const form_samples *sequence) {
    const double *f = sequence->sample;
    const model fit[] = {fit_power(f), fit_power(f + 1), fit_power(f + 2)};
    const double p = fit[0].c[3], drift = fabs(p - fit[1].c[3]) + fabs(p - fit[2].c[3]);
    form_fit result = {.integral = f[0],
                       .error = INFINITY,
                       .gain = 1,
                       .exponent = p,
                       .roots = fabs(fabs(p) - 0.5) < NEARLY_HALF ? HALF_POWER_ROOTS
                                : p > WEAK_EXPONENT               ? STRONG_ROOTS
                                                                  : WEAK_ROOTS};
    if (!isfinite(drift))
        return result;
    const verdict verdict = divergence_verdict(p, drift);
    if (verdict != CONVERGES) {
        result.is_pole = verdict == DIVERGES;
        /* A logarithm adds to the exponent a part that fades too slowly to show in the drift. */
        const double fall = fit[1].c[3] - p;
        const bool may_converge = fall > LOGARITHMIC_DRIFT && drift < LOGARITHMIC_SPREAD * fall &&
                                  p - LOGARITHMIC_STEPS * fall < 1;
        result.diverges = result.is_pole && !may_converge && check_error(&fit[0], sequence, p) == 0;
        return result;
    }
    const double mean[] = {power_mean(&fit[0], 0), power_mean(&fit[1], 1), power_mean(&fit[2], 2)};
    /* A drifting exponent has 1 / (1 - p) e-folds of t in which to do harm. */
    const double reach = larger(1, DRIFT_FOLDS / ((1 - p) * LOG_4));
    result.integral = mean[0];
    result.gain = GAIN[POWER] * (1 + 1 / ((1 - p) * (1 - p)));
    const double apart = larger(fabs(mean[0] - mean[1]), fabs(mean[1] - mean[2]) / SECOND_PAIR);
    result.misfit = SAFETY * apart / result.gain;
    result.error =
        SAFETY * reach * apart + check_error(&fit[0], sequence, p) + probe_error(&fit[0], sequence);
    return result;
}

static form_fit try_two_powers(const form_samples *sequence) {
    const double *f = sequence->sample;
    const model low = fit_two_powers(f), up = fit_two_powers(f + 1),
                high = descend_two_powers(&up, 1);
    const double p = (log(low.c[2]) + sqrt(larger(low.c[3], 0))) / LOG_4;
    form_fit result = {
        .integral = two_powers_mean(&low), .error = INFINITY, .exponent = p, .roots = STRONG_ROOTS};
    if (!(p > WEAK_EXPONENT && p < STEEPEST_PAIR && low.c[3] > -MOST_TURNING))
        return result;
    for (int i = 0; i + 1 < SEQUENCE_LENGTH; i++) {
        double nudged[] = {f[0], f[1], f[2], f[3]};
        nudged[i] += NUDGE * f[i];
        const model moved = fit_two_powers(nudged);
        /* Errors are as a rule in proportion to the samples, and the lowest has the largest. */
        result.gain += fabs((two_powers_mean(&moved) - result.integral) / (NUDGE * f[0]));
    }
    const double apart = fabs(result.integral - two_powers_mean(&high));
    result.misfit = SAFETY * apart / result.gain;
    result.error = SAFETY * apart / (1 - p) + check_error(&low, sequence, p);
    return result;
}

/* No bounded error may be claimed for an integrand that steadily grows like 1/t or faster. Noise
 * can mimic that on a sample or two, but not on all of them and at the check. */
static bool grows_steeply(const form_samples *sequence) {
    const double *f = sequence->sample, step = f[0] - f[1];
    bool is_steep = fabs(step) > sequence->noise &&
                    (sequence->check_depth == 0 || !((sequence->check - f[0]) / step < 1));
    for (int i = 0; i + 2 < SEQUENCE_LENGTH; i++) {
        const double ratio = (f[i] - f[i + 1]) / (f[i + 1] - f[i + 2]);
        is_steep &= ratio > (i ? STEEP_STEP : POLE_STEP);
    }
    return is_steep;
}

static inline void keep_better(form_fit *best, form_fit rival) {
    if (rival.error < CLEAR_GAIN * best->error)
        *best = rival;
}

form_fit form_fit_best(const form_samples *sequence) {
    const double *f = sequence->sample;
    const double enough = lesser(sequence->goal, CONVINCING_SHARE * fabs(f[0] - f[1])) +
                          SAFETY * GAIN[REGULAR] * (sequence->noise + spacing(f[0]));
    /* The first step is a quarter of the next for a slope, half of it for a square root, the same
     * for a logarithm, and twice as much for an inverse square root. */
    const double step = fabs(f[0] - f[1]), next_step = fabs(f[1] - f[2]);
    const form likeliest = 2 * M_SQRT2 * step <= next_step                            ? REGULAR
                           : M_SQRT2 * step < next_step || step > M_SQRT2 * next_step ? HALF_POWER
                                                                                      : LOGARITHM;
    form_fit best = try_linear(likeliest, sequence, INFINITY);
    for (form rival = REGULAR; rival <= LOGARITHM && best.error > enough; rival++)
        if (rival != likeliest)
            keep_better(&best, try_linear(rival, sequence, CLEAR_GAIN * best.error));
    /* A polynomial may be good enough and yet not fit. What it misses would roughen a plain panel.
     */
    if (best.roots == PLAIN_ROOTS &&
        best.misfit > REGULAR_MISFIT * step + CLEAR_STEP_ULPS * spacing(f[0]))
        best.roots = HALF_POWER_ROOTS;
    if (best.error <= enough)
        return best;
    const form_fit power = try_power(sequence);
    if (!isfinite(power.error) && grows_steeply(sequence))
        return power;
    keep_better(&best, power);
    if (sequence->is_integral && best.error > enough) {
        const form_fit pair = try_two_powers(sequence);
        if (pair.error + pair.gain * sequence->noise < CLEAR_GAIN * best.error)
            best = pair;
    }
    best.is_pole = power.is_pole;
    return best;
}

bool form_grows(const form_samples *sequence) {
    const double *f = sequence->sample, ratio = (f[0] - f[1]) / (f[1] - f[2]);
    return ratio > REGULAR_STEP && ratio < SEQUENCE_RATIO &&
           fabs(f[0] - f[1]) > CLEAR_STEP_ULPS * spacing(f[0]);
}

double form_check_distance(const form_samples *sequence) {
    const model m = fit_power(sequence->sample);
    const double growth = 1 + (sequence->check - m.c[0]) / m.c[1] * (1 - m.c[2]);
    return m.c[3] > WEAK_EXPONENT && growth > 0 ? pow(growth, -1 / m.c[3]) : NAN;
}
