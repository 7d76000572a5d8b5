/* A logarithm and an arctangent without branches or calls. Loops over them vectorise anywhere, and
 * a value has the same bits in a vector lane as in a scalar remainder, which libmvec's would not.
 *
 * Each is reduced to `offset + series(numerator / denominator)`, and the two series differ only in
 * a sign, so a point that needs one or the other pays for a single division and polynomial. */
#ifndef SINGINT_ONELOOP_ARCS_H
#define SINGINT_ONELOOP_ARCS_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#define ALWAYS_INLINE static inline __attribute__((always_inline))

static const double PI = 3.14159265358979323846, HALF_LN_2 = 0.34657359027997265471;

typedef struct reduced_arc {
    double offset, numerator, denominator; /* the quotient is within tan(pi / 16) of zero */
} reduced_arc;

ALWAYS_INLINE uint64_t to_bits(double x) {
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

ALWAYS_INLINE double from_bits(uint64_t bits) {
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* log(1 + u) / 2 for finite u >= 0, through 1 + u = 2^e m with m between sqrt(1/2) and sqrt(2). */
ALWAYS_INLINE reduced_arc reduce_half_log1p(double u) {
    const uint64_t bits = to_bits(1 + u), e = (bits - to_bits(0.70710678118654752440)) >> 52;
    const double m = from_bits(bits - (e << 52));
    const double exponent = from_bits(e | to_bits(0x1p52)) - 0x1p52;
    const double excess = exponent == 0 ? u : m - 1;
    return (reduced_arc){exponent * HALF_LN_2, excess, 2 + excess};
}

/* atan2(y, x) for y >= 0, through a rotation by the nearest multiple of pi / 8. */
ALWAYS_INLINE reduced_arc reduce_atan2(double y, double x) {
    const double tan_1_16 = 0.19891236737965800691, tan_2_16 = 0.41421356237309504880,
                 tan_3_16 = 0.66817863791929891999;
    const double across = fabs(x);
    const double low = y < across ? y : across, high = y < across ? across : y;
    double tangent = low > tan_1_16 * high ? tan_2_16 : 0, angle = tangent > 0 ? PI / 8 : 0;
    tangent = low > tan_3_16 * high ? 1 : tangent;
    angle = low > tan_3_16 * high ? PI / 4 : angle;
    reduced_arc arc = {angle, low - tangent * high, high + tangent * low};
    arc.offset = y < across ? arc.offset : PI / 2 - arc.offset;
    arc.numerator = y < across ? arc.numerator : -arc.numerator;
    arc.offset = x < 0 ? PI - arc.offset : arc.offset;
    arc.numerator = x < 0 ? -arc.numerator : arc.numerator;
    return arc;
}

/* The series is atanh for `sign` 1, and atan for -1. The first term left out is below 2e-17. */
ALWAYS_INLINE double sum_arc(reduced_arc arc, double sign) {
    const double t = arc.numerator / arc.denominator, z = sign * t * t, z2 = z * z, z4 = z2 * z2;
    const double first = (1. / 3 + z * (1. / 5)) + z2 * (1. / 7 + z * (1. / 9));
    const double second = (1. / 11 + z * (1. / 13)) + z2 * (1. / 15 + z * (1. / 17));
    const double third = 1. / 19 + z * (1. / 21);
    return arc.offset + (t + t * z * (first + z4 * (second + z4 * third)));
}

#endif
