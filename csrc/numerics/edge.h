/* The edge of a region on which a formula is not finite. */
#ifndef SINGINT_NUMERICS_EDGE_H
#define SINGINT_NUMERICS_EDGE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* An edge is sought to this share of the way that leads to it. So many samples then lie outside it,
 * each this many times as far as the last. */
static const double EDGE_PRECISION = 0x1p-30, EDGE_RATIO = 4;
enum { EDGE_SAMPLES = 7 };
/* An integrand has died out at an edge if all that lies beyond would hold this share of the
 * tolerance, were it at that level. */
static const double EDGE_SHARE = 1e-3;

/* Places that are tried at once. As many samples outside an edge reach past the second node of the
 * next panel. */
enum { EDGE_TRIALS = 14 };

/* The edge lies between these two places. */
typedef struct edge_search {
    double finite, undefined;
} edge_search;

static inline bool edge_is_open(const edge_search *search, double precision) {
    return fabs(search->undefined - search->finite) > precision;
}

/* The trials lie evenly between them, in order from the finite one. */
static inline double edge_trial(const edge_search *search, int index) {
    return search->finite + (search->undefined - search->finite) * (index + 1) / (EDGE_TRIALS + 1);
}

/* Takes the trials, with a bit for each that was finite. */
static inline void edge_narrow(edge_search *search, uint64_t are_finite) {
    const int count = __builtin_ctzll(~are_finite | 1u << EDGE_TRIALS);
    *search = (edge_search){count ? edge_trial(search, count - 1) : search->finite,
                            count < EDGE_TRIALS ? edge_trial(search, count) : search->undefined};
}

/* The place of a sample outside the edge. `step` is the first distance, with its sign. */
static inline double edge_outside(const edge_search *search, double step, int index) {
    return search->finite + step * pow(EDGE_RATIO, index);
}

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
