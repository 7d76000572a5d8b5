/* Small arithmetic for the hot paths, where fmax and fmin would be library calls. */
#ifndef SINGINT_NUMERICS_NUMBERS_H
#define SINGINT_NUMERICS_NUMBERS_H

#include <float.h>
#include <math.h>
#include <stdbool.h>

#include "base/mechanism.h"

/* Below this, a result may have passed through numbers that underflow had robbed of digits. */
#define NEAR_UNDERFLOW (0x1p10 * DBL_MIN)

/* Scales are sought this far on both sides of the unit, which is beyond those of physics in any
 * system of units. */
enum { FARTHEST_DOUBLINGS = 128 };
static const double FARTHEST_SCALE = 0x1p128;

/* A place at this share of a length is no simple fraction, where symmetry or people put features.
 */
static const double GOLDEN_SHARE = 0.382;
/* An error that is estimated from a difference counts so many times. */
static const double SAFETY = 2;

static inline double larger(double a, double b) {
    return a > b ? a : b;
}

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double clamp(double value, double lowest, double highest) {
    return lesser(larger(value, lowest), highest);
}

static inline double midway(double a, double b) {
    return a + 0.5 * (b - a);
}

/* Between one and two ulps of x. */
static inline double spacing(double x) {
    return DBL_EPSILON * fabs(x);
}

#endif
