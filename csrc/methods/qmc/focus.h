/* A map of the unit cube that crowds points around a singular set. It preserves the integral
 * wherever the set is taken to lie, so a poor fit costs only speed. */
#ifndef SINGINT_FOCUS_H
#define SINGINT_FOCUS_H

#include "singint_core.h"

typedef enum focus_shape { FOCUS_NONE, FOCUS_FLAT, FOCUS_QUADRIC } focus_shape;

/* The coefficients apply to y = (u[0] - 1/2, ..., u[ndim - 1] - 1/2, 1). */
typedef struct focus {
    focus_shape shape;
    int ndim;
    int codim;                        /* 1 for a surface, ndim for a point */
    int axes[SINGINT_MAX_DIMENSIONS]; /* the `codim` axes along which points move */
    /* A flat has y[axes[j]] = rows[j] . y, where rows[j] is zero at each of `axes`. A quadric is
     * the zero set of the sum of rows[j][k] y[j] y[k], with `rows` symmetric. */
    double rows[SINGINT_MAX_DIMENSIONS + 1][SINGINT_MAX_DIMENSIONS + 1];
    double power;    /* the integrand grows as distance^-power; 0 for a logarithm */
    double softness; /* within this distance of the set the points are even */
} focus;

/* Moves a batch of points, and multiplies their weights by the Jacobian. */
void focus_warp(const focus *focus, int64_t count, double *u, double *weights);

/* The distance along axes[0] from a point to a quadric. */
double focus_quadric_distance(const focus *focus, const double *u);

#endif
