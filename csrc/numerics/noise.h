/* Measures the noise in samples of a function, whatever its cause. */
#ifndef SINGINT_NUMERICS_NOISE_H
#define SINGINT_NUMERICS_NOISE_H

#include "numerics/chebyshev.h"

/* The standard deviation of the noise in samples at the nodes of the rule, or 0 if the function's
 * own variation hides it. An oscillation that the nodes do not resolve counts as noise. */
double noise_level(const chebyshev_rule *rule, const double *samples);

/* What the nodes do not resolve, be it noise or not. */
typedef struct roughness {
    double share;    /* of the size of the samples, as a standard deviation */
    double flatness; /* about 1 for noise, and small for a smooth function */
} roughness;

roughness noise_roughness(const chebyshev_rule *rule, const double *samples);

#endif
