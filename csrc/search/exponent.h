/* The exponent of a power law, from a ladder of distances that shrink by a constant ratio. */
#ifndef SINGINT_SEARCH_EXPONENT_H
#define SINGINT_SEARCH_EXPONENT_H

typedef struct exponent_estimate {
    double exponent;    /* the sizes go as distance^exponent, or NaN */
    double uncertainty; /* its change from one rung to the next */
} exponent_estimate;

/* Each local exponent is freed of the term that a smooth factor adds, and the steadiest is taken.
 * That needs four rungs. Short of those, it is the innermost, with an infinite uncertainty.
 *
 * A background spoils the law. Where there may be one, the sizes should be differences. */
exponent_estimate ladder_exponent(int rungs, const double *distances, const double *sizes);

#endif
