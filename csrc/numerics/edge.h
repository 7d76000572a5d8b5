/* The edge of a region on which a formula is not finite. */
#ifndef SINGINT_NUMERICS_EDGE_H
#define SINGINT_NUMERICS_EDGE_H

#include <math.h>
#include <stdbool.h>

/* An edge is sought to this share of the way that leads to it. So many samples then lie outside it,
 * each this many times as far as the last. */
static const double EDGE_PRECISION = 0x1p-30, EDGE_RATIO = 4;
enum { EDGE_SAMPLES = 7 };
/* An integrand has died out at an edge if all that lies beyond would hold this share of the
 * tolerance, were it at that level. */
static const double EDGE_SHARE = 1e-3;

/* An overflow strikes without warning, so the values are level there, whereas those of sqrt(1 - x)
 * shrink up to the end of its domain. */
static inline bool edge_ends_domain(const double *outside) {
    const double least_growth = 1.05; /* at every step: neither level nor noise */
    for (int i = 1; i < EDGE_SAMPLES; i++)
        if (!(fabs(outside[i]) > least_growth * fabs(outside[i - 1])))
            return false;
    return true;
}

#endif
