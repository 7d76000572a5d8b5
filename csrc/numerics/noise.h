/* Measures the noise in samples of a function, whatever its cause. */
#ifndef SINGINT_NUMERICS_NOISE_H
#define SINGINT_NUMERICS_NOISE_H

#include "numerics/chebyshev.h"

/* The standard deviation of the noise in samples at the nodes of the rule, or 0 if the function's
 * own variation hides it. An oscillation that the nodes do not resolve counts as noise. */
double noise_level(const chebyshev_rule *rule, const double *samples);

/* Likewise, as a share of the size of the samples. */
double noise_share(const chebyshev_rule *rule, const double *samples);

#endif
