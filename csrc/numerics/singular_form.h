/* The integral from a singular point to a distance t, extrapolated from a sequence of samples at t,
 * 4t, 16t, 64t and 256t by fitting a form: a polynomial, half powers, a logarithm or free powers.
 * Distances and integrals are in units of t, and a depth is such a distance below 1. */
#ifndef SINGINT_NUMERICS_SINGULAR_FORM_H
#define SINGINT_NUMERICS_SINGULAR_FORM_H

#include <stdbool.h>

/* The rate at which mass falls is taken to be at least this, so that errors stay finite. */
static const double LEAST_RATE = 1e-7;

enum { SEQUENCE_LENGTH = 5, SEQUENCE_RATIO = 4, SEQUENCE_SPAN = 256 };

typedef struct probe {
    double value, depth;
    double shift; /* by which the distance is uncertain */
    double span;  /* the length that it stands for */
} probe;

typedef struct form_samples {
    double sample[SEQUENCE_LENGTH];
    double noise;       /* the uncertainty of a sample */
    double check;       /* a sample far below the sequence, which tests the extrapolation */
    double check_depth; /* its distance; 0 if there is none */
    double check_slack; /* the factor by which that distance is uncertain */
    double check_noise;
    int nprobes; /* further samples, from the check up */
    const probe *probes;
    bool is_integral; /* the samples are integrals across a crossing, maybe, where two powers mix */
    double goal;      /* an error that is good enough */
} form_samples;

typedef struct form_fit {
    double integral, error;
    double misfit;   /* of a sample, as far as the error of the fit tells */
    double gain;     /* by which errors of the samples enter the integral */
    double exponent; /* p, if the integrand grows like t^-p */
    int roots;       /* the change of variable that suits it, as the number of square roots taken */
    bool is_pole;    /* p >= 1 on every sample */
    bool diverges;   /* and the check does not say otherwise */
} form_fit;

form_fit form_fit_best(const form_samples *sequence);

/* Whether the lowest samples step like a logarithm or an integrable power, clear of rounding. */
bool form_grows(const form_samples *sequence);

/* The distance at which the power law of the samples takes the check's value, or NaN. */
double form_check_distance(const form_samples *sequence);

#endif
