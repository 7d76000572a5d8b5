/* What a segment may know of its line. */
#ifndef SINGINT_LOCATE_SETTING_H
#define SINGINT_LOCATE_SETTING_H

#include "numerics/chebyshev.h"
#include "numerics/numbers.h"

/* On an infinite range, the resolution holds out to this many units from the origin. */
static const double RESOLVED_UNITS = 1e8;

/* The share of a line over which rounding can smear a singular point. Near a tangent, rounding
 * reaches as far as the square root of an ulp. */
static const double SMEAR_SHARE = 0x1p-22;

typedef struct setting {
    int ncomp;
    bool is_outer; /* its samples are integrals over inner lines, and have errors */
    bool is_lone;  /* the only line: it is cheap, and no neighbour checks it */
    /* It guards against cancellation: always if it is lone, and else after signs of that. */
    bool is_careful;
    bool takes_principal_value;

    double lower, upper;                   /* infinite only on a lone line */
    bool lower_is_mapped, upper_is_mapped; /* the end stands for infinity */
    double origin;                         /* the point of the range that is nearest to zero */
    double length;                         /* of a finite range; else the unit, max(1, |origin|) */

    double resolution; /* the widest gap between samples, as a share: see setting_widest_gap */
    double coarse_gap; /* the widest share for which a panel may stay at its coarse degree */

    /* The spacing of the caller's numbers near zero, if a map has shifted the axis; else 0. */
    double least_spacing;
    /* A tangent is where the line nearly touches a singular curve, and crosses it at a small
     * angle. */
    double rounding_gain; /* by which a tangent nearby amplifies rounding in the integrand */
    double rounding;      /* how far that rounding may move a crossing; 0 away from tangents */

    double accuracy; /* that the run asks for, relative if it can be */
    /* How far from a singular point its first samples lie, as a share of the length beside it. */
    double first_depth;
    const double *target; /* the error allowed to the line, by component */
    double grain;         /* the share of that error which one segment should aim at */

    const chebyshev_rule *coarse, *fine;
    struct account *scratch; /* ncomp of them */
} setting;

static inline double setting_goal(const setting *setting, int component) {
    return setting->grain * setting->target[component];
}

static inline bool setting_is_infinite(const setting *setting) {
    return isinf(setting->lower) || isinf(setting->upper);
}

static inline bool setting_is_end(const setting *setting, double x) {
    return x == setting->lower || x == setting->upper;
}

/* An end of the line, or zero, is where formulas break down. */
static inline bool setting_is_special(const setting *setting, double x) {
    return x == 0 || setting_is_end(setting, x);
}

static inline bool setting_is_careful_at(const setting *setting, double x) {
    return setting->is_lone || (setting->is_careful && setting_is_special(setting, x));
}

/* Rounding can smear a singular point into so short a stretch of a nested line. */
static inline bool setting_is_smear(const setting *setting, double width) {
    return !setting->is_lone && width < SMEAR_SHARE * setting->length;
}

static inline bool setting_is_mapped(const setting *setting) {
    return setting->lower_is_mapped || setting->upper_is_mapped;
}

static inline bool setting_is_mapped_end(const setting *setting, double x) {
    return (setting->lower_is_mapped && x == setting->lower) ||
           (setting->upper_is_mapped && x == setting->upper);
}

/* The length that shares are taken of at x: the range, or on an infinite one the distance. */
static inline double setting_scale(const setting *setting, double x) {
    if (!setting_is_infinite(setting))
        return setting->length;
    const double distance = larger(fabs(x - setting->origin), setting->length);
    return distance < RESOLVED_UNITS * setting->length ? distance : INFINITY;
}

static inline double setting_widest_gap(const setting *setting, double x) {
    return setting->resolution * setting_scale(setting, x);
}

#endif
