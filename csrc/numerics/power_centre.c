/* Ratios of differences are free of a and b. Newton's method matches two of them, in the exponent p
 * and the distance t of the summit from the centre. The third ratio is the check. Distances are in
 * steps of the samples. */
#include "numerics/power_centre.h"

#include "numerics/numbers.h"

/* The roles of the samples, from the highest down. */
enum { SUMMIT, NEAR, FAR, CHECK, OUTERMOST };
enum { MOST_ITERATIONS = 8 };
static const double FIRST_EXPONENT = 0.3; /* between a logarithm and a half power */
/* An iteration that leaves these exponents has met something else. */
static const double LEAST_EXPONENT = -1.5, MOST_EXPONENT = 1.5;
/* Below this size of the exponent, differences of powers cancel, and a series serves. */
static const double NEARLY_LOGARITHM = 1e-4;
/* By how much a tilt moves the centre, over the misfit that it causes: if the check lies on the
 * same side as the outermost sample, and if the power has only one side. */
static const double LOPSIDED_GAIN = 4, ONE_SIDED_GAIN = 48;

/* A number with its slopes in t and p. */
typedef struct jet {
    double value, by_distance, by_exponent;
} jet;

typedef struct fit {
    double offset[CENTRE_SAMPLES]; /* by role, from the summit towards the centre */
    double height[CENTRE_SAMPLES]; /* above FAR, over how far that is above OUTERMOST */
    double summit, step, gain;
    double t, p;
} fit;

/* (d^-p - 1) / p, at the distance d = |offset - t|. */
static jet shape(double offset, double t, double p) {
    if (isinf(offset))
        return (jet){-1 / p, 0, 1 / (p * p)};
    const double logarithm = log(fabs(offset - t)), z = p * logarithm;
    if (fabs(p) < NEARLY_LOGARITHM)
        return (jet){-logarithm * (1 - z / 2 + z * z / 6), (1 - z) / (offset - t),
                     logarithm * logarithm / 2};
    const double power = exp(-z), value = (power - 1) / p;
    return (jet){value, power / (offset - t), -(logarithm * power + value) / p};
}

static jet height(const jet *shapes, int role) {
    const jet own = shapes[role], far = shapes[FAR], last = shapes[OUTERMOST];
    const double scale = 1 / (far.value - last.value), value = (own.value - far.value) * scale;
    return (jet){
        value,
        (own.by_distance - far.by_distance - value * (far.by_distance - last.by_distance)) * scale,
        (own.by_exponent - far.by_exponent - value * (far.by_exponent - last.by_exponent)) * scale};
}

static fit assign_roles(const double *x, const double *f, const int *samples, int towards) {
    fit fit = {.summit = x[samples[SUMMIT]], .step = x[towards] - x[samples[SUMMIT]]};
    for (int role = 0; role < CENTRE_SAMPLES; role++) {
        fit.offset[role] = (x[samples[role]] - fit.summit) / fit.step;
        fit.height[role] =
            (f[samples[role]] - f[samples[FAR]]) / (f[samples[FAR]] - f[samples[OUTERMOST]]);
    }
    return fit;
}

static fit start_two_sided(const double *x, const double *f, int summit, int side) {
    const int inward = summit == 2 ? -side : 2 - summit, last = 2 + 2 * inward;
    const int samples[] = {summit, summit + side, summit - side,
                           summit == 2 ? 4 - last : last - inward, last};
    fit fit = assign_roles(x, f, samples, summit + side);
    fit.gain = summit == 2 ? 1 : LOPSIDED_GAIN;
    fit.p = FIRST_EXPONENT;
    /* Right for small t and for t = 1/2, to within a third. */
    fit.t = fit.height[NEAR] / (2 * fit.height[NEAR] + 3 / (fabs(fit.offset[OUTERMOST]) - 1));
    return fit;
}

/* Beyond the centre lies the background alone, as if from infinitely far away. */
static fit start_one_sided(const double *x, const double *f, int summit) {
    const int inward = 2 - summit;
    const int samples[] = {summit, 2, 2 + inward, 2 + 2 * inward, summit - inward};
    fit fit = assign_roles(x, f, samples, summit - inward);
    const double ratio = (1 + fit.height[SUMMIT]) / (1 + fit.height[NEAR]);
    fit.offset[OUTERMOST] = INFINITY;
    fit.gain = ONE_SIDED_GAIN;
    fit.p = 0.5; /* that of a threshold, for which the next line is exact */
    fit.t = lesser(1 / (ratio * ratio - 1), 1);
    return fit;
}

/* Takes one step. Returns the error of t, or infinity while further steps would lower that. */
static double improve(fit *fit) {
    jet shapes[CENTRE_SAMPLES];
    for (int role = 0; role < CENTRE_SAMPLES; role++)
        shapes[role] = shape(fit->offset[role], fit->t, fit->p);
    const jet top = height(shapes, SUMMIT), near = height(shapes, NEAR),
              check = height(shapes, CHECK);
    /* The summit's height is nearly exponential in the exponent. */
    const double top_gap = top.value * log(fit->height[SUMMIT] / top.value),
                 near_gap = fit->height[NEAR] - near.value;
    const double determinant =
        near.by_distance * top.by_exponent - near.by_exponent * top.by_distance;
    const double dt = (near_gap * top.by_exponent - near.by_exponent * top_gap) / determinant,
                 dp = (near.by_distance * top_gap - near_gap * top.by_distance) / determinant;
    const double misfit =
        fabs(fit->height[CHECK] - check.value - check.by_distance * dt - check.by_exponent * dp);
    /* What Newton's step leaves is of the order of its square. */
    const double t = fit->t, left = dt * dt / t + t * dp * dp;
    fit->t = clamp(t + dt, t / 4, isinf(fit->offset[OUTERMOST]) ? 2 * t : midway(t, 1));
    fit->p += dp;
    return left < misfit / 4 + DBL_EPSILON ? fit->gain * misfit + left : INFINITY;
}

power_centre power_centre_fit(const double *x, const double *f) {
    const power_centre none = {.error = INFINITY};
    if (!has_one_summit(f))
        return none;
    const double up = copysign(1, f[1] - f[0]);
    const int summit = up * f[1] > up * f[2] ? 1 : up * f[3] > up * f[2] ? 3 : 2;
    fit fit = summit != 2 && up * f[2 * summit - 2] < up * f[6 - 2 * summit]
                  ? start_one_sided(x, f, summit)
                  : start_two_sided(x, f, summit, up * f[summit + 1] > up * f[summit - 1] ? 1 : -1);
    if (!(fit.height[SUMMIT] > 0 && fit.height[NEAR] > 0))
        return none;
    for (int iteration = 0;
         iteration < MOST_ITERATIONS && fit.p > LEAST_EXPONENT && fit.p < MOST_EXPONENT;
         iteration++) {
        const double error = improve(&fit);
        if (isfinite(error))
            return (power_centre){fit.summit + fit.t * fit.step, error * fabs(fit.step), fit.p};
    }
    return none;
}
