/* The centre c of a + b |x - c|^-p, or of a + b log |x - c|, from five even samples around it. A
 * power may also be missing on one side. */
#ifndef SINGINT_NUMERICS_POWER_CENTRE_H
#define SINGINT_NUMERICS_POWER_CENTRE_H

#include <stdbool.h>

enum { CENTRE_SAMPLES = 5 };

typedef struct power_centre {
    double centre;
    double error; /* a guess, from the misfit of the fifth sample; infinite if there is no fit */
    double exponent;
} power_centre;

/* Whether the samples rise to one summit, or fall to one trough, which such a fit needs. */
static inline bool has_one_summit(const double *f) {
    const double first = f[1] - f[0], second = f[2] - f[1], third = f[3] - f[2], last = f[4] - f[3];
    return (first > 0 && last < 0 && (second > 0 || third < 0)) ||
           (first < 0 && last > 0 && (second < 0 || third > 0));
}

power_centre power_centre_fit(const double *x, const double *f);

#endif
