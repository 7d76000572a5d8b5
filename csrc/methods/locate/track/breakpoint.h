/* Where a line is singular or sharply peaked, and the chords between such places. */
#ifndef SINGINT_LOCATE_BREAKPOINT_H
#define SINGINT_LOCATE_BREAKPOINT_H

#include "base/memory.h"

typedef struct breakpoint {
    double position;
    double radius; /* its uncertainty, or the width of the peak */
    double inner;  /* where the inner line at this position has a breakpoint; NaN if nowhere */
    double step;   /* the most by which the values jump there */
    double middle; /* in a prediction: midway to the next breakpoint */
    /* In a prediction: how fast the chords before and after it grow, over the diagonal's slope.
     * Only the first breakpoint keeps the one before. */
    double opening[2];
    bool is_peak;
    bool is_flank; /* at the end of a segment: the feature itself may lie beyond */
} breakpoint;

typedef ARRAY_OF(breakpoint) breakpoint_list;

/* Breakpoints closer than this share of an inner line are one, or the noise around one. */
#define BREAKPOINT_RESOLUTION 1e-9

/* Chord i lies before breakpoint i. The first and the last reach to the mirror image of their
 * breakpoint in the end of the line, because a symmetric integrand that was cut in half has its
 * tangents there. So those have the same breakpoint at both ends. */
static inline int chord_first_end(int i) {
    return i ? i - 1 : 0;
}

static inline int chord_last_end(int count, int i) {
    return i < count ? i : i - 1;
}

static inline bool chord_is_beside_peak(const breakpoint *breakpoints, int count, int i) {
    return breakpoints[chord_first_end(i)].is_peak || breakpoints[chord_last_end(count, i)].is_peak;
}

/* How fast chord i of a prediction grows. */
static inline double chord_opening(const breakpoint *breakpoints, int i) {
    return breakpoints[chord_first_end(i)].opening[i > 0];
}

#endif
