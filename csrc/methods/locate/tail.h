/* The integral from a singular point to a distance t, extrapolated from a ladder of samples at t,
 * 4t, 16t, 64t and 256t. Distances and integrals are in units of t. */
#ifndef SINGINT_LOCATE_TAIL_H
#define SINGINT_LOCATE_TAIL_H

#include <stdbool.h>

enum { RUNGS = 5, RUNG_RATIO = 4, LADDER_SPAN = 256 };

typedef struct probe {
    double value, depth;
    double shift; /* by which the distance is uncertain */
    double span;  /* the length that it stands for */
} probe;

typedef struct ladder {
    double rung[RUNGS];
    double noise;          /* the uncertainty of a sample */
    double sentinel;       /* a sample far below the ladder, which tests the extrapolation */
    double sentinel_depth; /* its distance; 0 if there is none */
    double sentinel_slack; /* the factor by which that distance is uncertain */
    double sentinel_noise;
    int nprobes; /* further samples, from the sentinel up */
    const probe *probes;
    double goal; /* an error that is good enough */
} ladder;

typedef struct tail {
    double integral, error;
    double misfit;   /* of a sample, as far as the error of the fit tells */
    double gain;     /* by which errors of the samples enter the integral */
    double exponent; /* p, if the integrand grows like t^-p */
    int roots;       /* the stretch that suits it */
    bool is_pole;    /* p >= 1 on every rung */
    bool diverges;   /* and the sentinel does not say otherwise */
} tail;

tail tail_fit(const ladder *ladder);

/* Whether the lowest rungs step like a logarithm or an integrable power, clear of rounding. */
bool tail_grows_integrably(const ladder *ladder);

/* The distance at which the power law of the rungs takes the sentinel's value, or NaN. */
double tail_sentinel_distance(const ladder *ladder);

#endif
