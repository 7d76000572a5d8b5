/* What the finished inner lines of one outer line found. A line is an integral over one variable,
 * and each inner line lies at a position on the outer one. The rest of this folder reads it:
 * - guide.h predicts the breakpoints of a new line, which saves finding them;
 * - event.h finds where breakpoints meet or leave, and so where the outer line is singular;
 * - chain.h links the footprints of one feature into a track, and tells new lines of it;
 * - pursuit.h follows each track until its end is explained;
 * - summary.h turns each track into one footprint, for the line outside.
 *
 * The words of this folder:
 * - record: what is kept of one inner line. The guides of a forecast are the records it rests on.
 * - breakpoint: a singular point or a sharp peak of a line.
 * - chord: the interval between two breakpoints. It closes like a square root at a tangent, where
 *   the lines touch a curve, and linearly at a tip, where two curves meet.
 * - mass: the integral of |f|, or of the part by which a feature stands out.
 * - footprint: the place, width and mass of a feature on one line. It is narrow if nodes could miss
 * it.
 * - half: half the width of a feature, the unit in which it is searched for.
 * - track: the footprints of one feature on consecutive lines, as in numerical continuation.
 * - errand: an inner line that is done only to follow a track. A scout is one at a new position.
 * - plane: an inner line that has inner lines of its own. */
#ifndef SINGINT_LOCATE_TRACKS_H
#define SINGINT_LOCATE_TRACKS_H

#include "methods/locate/track/breakpoint.h"
#include "methods/locate/track/footprint.h"

/* The breakpoints that a line lacks if its nodes miss a chord. A narrow peak counts the same. */
enum { MISSABLE = 2 };

/* Consecutive items of one of the lists in `tracks`, its pools. */
typedef struct slice {
    int first, count;
} slice;

/* An inner line's totals, summed over the components. */
typedef struct line_sum {
    double integral, error, mass;
} line_sum;

/* What a real or complex line came to, so that it need not be done again. */
enum { KEPT_COMPONENTS = 2 };
typedef struct line_value {
    bool is_known; /* it converged, and has no more components */
    double integral[KEPT_COMPONENTS], error[KEPT_COMPONENTS];
} line_value;

typedef struct record {
    double position;
    double leverage; /* the length that its value stood for, which set its accuracy */
    double opening;  /* the growth rate of its chords that it assumed; used until one is measured */
    line_sum sum;
    double footprint_mass;
    slice breakpoints, footprints;
    slice searches; /* the footprints that it was told to look for */
    int inside;     /* the breakpoints that are not at an end */
    int hidden;     /* those, with a narrow peak counted as MISSABLE and a wide one not at all */
    int repeats;    /* times that it was done again */
    int failures;   /* of scouts between it and the next record */
    bool is_blind;  /* doing it again failed, so it counts as searched everywhere */
    bool has_lost_track;
    line_value value;
} record;

/* The part of the box that the tracks lie in. */
typedef struct frame {
    int ncomp;
    int depth;                   /* the number of inner axes */
    const double *lower, *upper; /* by axis, from that of the outer line on */
    const double *target;        /* the error allowed to the outer line, by component */
    double resolution;           /* the widest gap between nodes, as a share of a line */
} frame;

typedef struct tracks {
    frame frame;
    ARRAY_OF(record) records; /* by position */
    breakpoint_list breakpoints;
    footprint_list footprints, searches;
    int64_t kept; /* the size of the pools when they were last thinned */
    bool has_narrow;
    bool is_closing; /* the outer line has converged once, so every track is followed to its end */
} tracks;

/* What a finished inner line hands in. */
typedef struct record_draft {
    double position, leverage, opening;
    line_sum sum;
    const breakpoint_list *breakpoints;
    const footprint_list *footprints; /* in the order of their centres */
    const footprint_list *searches;
    bool has_lost_track; /* among its own inner lines */
    line_value value;
} record_draft;

void tracks_reset(tracks *tracks, frame frame);
void tracks_free(tracks *tracks);

/* Records a line, in place of any earlier one there. `is_correction` tells whether it contradicts
 * that one. Returns false if memory ran out. */
bool tracks_add(tracks *tracks, const record_draft *report, bool *is_correction);

/* Notes that a line which was done to follow a track gave nothing that can be believed. */
void tracks_add_failure(tracks *tracks, double position);

/* The index of the first record at or after `position`. */
int64_t tracks_find(const tracks *tracks, double position);

/* The record of the line at `position`, or NULL. */
record *tracks_record_at(const tracks *tracks, double position);

/* The length of the outer line that a new line's value should stand for, so that it is as accurate
 * as the records around `position`. */
double tracks_leverage(const tracks *tracks, double position);

/* Axis 0 is that of the outer line. */
static inline double tracks_length(const tracks *tracks, int axis) {
    return tracks->frame.upper[axis] - tracks->frame.lower[axis];
}

/* The slope of the box's diagonal: a guess at that of a curve which was seen only once. */
static inline double tracks_slope(const tracks *tracks, int axis) {
    return tracks_length(tracks, axis) / tracks_length(tracks, 0);
}

/* Half of chord i of an inner line. */
static inline double tracks_half_chord(const tracks *tracks, const breakpoint *breakpoints,
                                       int count, int i) {
    return i == 0       ? breakpoints[0].position - tracks->frame.lower[1]
           : i == count ? tracks->frame.upper[1] - breakpoints[i - 1].position
                        : (breakpoints[i].position - breakpoints[i - 1].position) / 2;
}

/* Whether a breakpoint is far enough from the ends not to stand for something outside the box. */
bool tracks_is_inside(const tracks *tracks, const breakpoint *breakpoint);

#endif
