/* What the finished inner lines of one line found, to guide the next ones. */
#ifndef SINGINT_LOCATE_TRACKS_H
#define SINGINT_LOCATE_TRACKS_H

#include <stdbool.h>
#include <stdint.h>

#include "core/memory.h"

/* A singular point or narrow peak of a line. */
typedef struct breakpoint {
    double position;
    double radius; /* its uncertainty, or the width of the peak */
    double inner;  /* where the inner line at this position has a breakpoint; NaN if nowhere */
    double below; /* where the inner line midway to the next breakpoint crosses an island, or NaN */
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

/* How well a line was told what to look for. */
typedef struct guidance {
    int hidden;      /* the guide's count of breakpoints that nodes could miss */
    double distance; /* to the guide */
} guidance;

typedef struct record {
    double position;
    int first, count; /* of its breakpoints */
    int inside;       /* the breakpoints that are not at an end */
    int hidden;
    guidance guidance;
} record;

typedef struct tracks {
    ARRAY_OF(record) records; /* by position */
    breakpoint_list breakpoints;
    double inner_lower, inner_upper;
    double slope;       /* of the box's diagonal: a guess at that of a curve seen only once */
    double narrow_peak; /* nodes could miss a peak of less than this width */
    bool has_doubts;    /* two neighbours may disagree */
} tracks;

void tracks_reset(tracks *tracks, double outer_length, double inner_lower, double inner_upper);
void tracks_free(tracks *tracks);

/* Records a line. `is_correction` tells whether it found what an earlier one there had missed. */
bool tracks_add(tracks *tracks, double position, const breakpoint_list *breakpoints,
                guidance guidance, bool *is_correction);

/* Predicts the breakpoints of the line at `position`; a radius is then the uncertainty. */
bool tracks_predict(const tracks *tracks, double position, breakpoint_list *breakpoints,
                    guidance *guidance);

/* The next line after index *cursor that may have missed what its neighbour found, or NaN. */
double tracks_next_doubt(tracks *tracks, int64_t *cursor);

/* The length between the neighbours of the line at `position`. */
double tracks_span(const tracks *tracks, double position);

/* Where, between two lines in [lower, upper], breakpoints meet or leave the box; NaN if nowhere. */
double tracks_locate_event(const tracks *tracks, double lower, double upper, double *error);

/* The sharpest breakpoint of the lines next to `position`, or NULL. */
const breakpoint *tracks_sharpest_near(const tracks *tracks, double position);

/* The middle of the shortest chord on the lines next to `position`, or NaN. */
double tracks_chord_near(const tracks *tracks, double position);

/* Chord i lies before breakpoint i. The first and the last reach to the mirror image of their
 * breakpoint in the end of the line, because a symmetric integrand that was cut in half has its
 * tangents there. */
double tracks_half_chord(const tracks *tracks, const breakpoint *breakpoints, int count, int i);
bool tracks_is_beside_peak(const breakpoint *breakpoints, int count, int i);

/* How fast chord i of a prediction grows. */
double tracks_opening(const breakpoint *breakpoints, int i);

#endif
