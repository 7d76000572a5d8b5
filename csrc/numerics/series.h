/* The sum of a series, from its first terms. */
#ifndef SINGINT_NUMERICS_SERIES_H
#define SINGINT_NUMERICS_SERIES_H

enum { MOST_TERMS = 64 };

typedef struct series_terms {
    int count;
    double value[MOST_TERMS];
    double noise[MOST_TERMS]; /* the uncertainty of each value */
    /* The terms are integrals over stretches whose distances from a point shrink by this ratio. */
    double ratio;
} series_terms;

typedef struct series_rest {
    int used;     /* the terms after these did not help, being too noisy */
    double value; /* the sum of all terms after the used ones */
    double error; /* of that; infinite unless the series is seen to converge */
} series_rest;

series_rest series_extrapolate(const series_terms *terms);

#endif
