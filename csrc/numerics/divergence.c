#include "numerics/divergence.h"

#include "numerics/numbers.h"

/* An exponent this close to 1 leaves nearly all the mass beyond the reach of binary64. */
static const double MARGIN = 1e-7;
/* However rough the measurement, 1/t is told from t^-0.99, which people do integrate. */
static const double WIDEST_MARGIN = 0.005;
/* An exponent that is less certain than this share of itself is still drifting. */
static const double STEADY_SHARE = 0.02;

verdict divergence_verdict(double exponent, double uncertainty) {
    if (exponent + uncertainty < 1 - MARGIN)
        return CONVERGES;
    const bool is_steady = uncertainty < STEADY_SHARE * exponent;
    return is_steady && exponent >= 1 - MARGIN - lesser(uncertainty, WIDEST_MARGIN) ? DIVERGES
                                                                                    : UNDECIDED;
}
