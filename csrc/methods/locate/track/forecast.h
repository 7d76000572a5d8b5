/* Polynomial extrapolation of a number from the lines nearby, with an error. */
#ifndef SINGINT_LOCATE_FORECAST_H
#define SINGINT_LOCATE_FORECAST_H

#include <stdbool.h>

enum {
    MOST_GUIDES = 5,  /* the lines that a forecast rests on */
    MOST_SCANNED = 48 /* in looking for them */
};

/* Where the guides lie, nearest first, as offsets from the place of the forecast. */
typedef struct stencil {
    int count;
    double offset[MOST_GUIDES];
    double basis[MOST_GUIDES][MOST_GUIDES]; /* row k gives the change from a (k + 1)th guide */
} stencil;

typedef struct forecast {
    double value, error;
} forecast;

/* Whether a guide there would stand far enough from the others not to amplify their errors. */
bool stencil_admits(const stencil *stencil, double offset);

void stencil_add(stencil *stencil, double offset);

/* Follows the guides' values to offset zero, stopping at the order that is most certain. A lone
 * guide may drift at `slope`. Each value is uncertain by `noise`. */
forecast extrapolate(const stencil *stencil, const double *values, double slope, double noise);

/* The slope at offset zero, of the parabola through the first three guides, or the line through
 * two. */
double extrapolate_slope(const stencil *stencil, const double *values);

#endif
