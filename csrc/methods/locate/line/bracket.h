/* Edge detection. A bracket is a window of even samples that is halved around the roughest point of
 * a segment, until that proves to be a singular point, a peak or nothing. */
#ifndef SINGINT_LOCATE_BRACKET_H
#define SINGINT_LOCATE_BRACKET_H

#include "methods/locate/line/segment.h"

typedef enum bracket_finding {
    BRACKET_GOES_ON,
    BRACKET_SINGULAR,  /* at the edge found; the errors of the accounts say what that leaves open */
    BRACKET_WEAK,      /* likewise, but so weak that the accounts hold the whole window */
    BRACKET_PEAK,      /* smooth around the edge found, on the scale of its radius */
    BRACKET_SMOOTH,    /* on the scale of the segment */
    BRACKET_HARMLESS,  /* too faint to matter; the accounts are untouched */
    BRACKET_AT_ANCHOR, /* it ran into the singularity that the segment is stretched about */
    BRACKET_MISSED     /* a predicted window held nothing */
} bracket_finding;

/* Starts on a window between two values of the segment's stretched variable. One sample lands on
 * `u_spike`, which may be all that touched a narrow feature. Unless the segment's error `matters`,
 * the bracket may find the roughness harmless. */
void bracket_start(segment *segment, double u_first, double u_spike, double u_last, bool matters);

/* Starts on a window around `centre`. If `is_predicted`, neighbouring lines have a breakpoint
 * there, so an empty window is widened before it is given up. */
void bracket_start_at(segment *segment, double centre, double radius, bool is_predicted,
                      point_history history);

bracket_finding bracket_read(segment *segment, const setting *setting);

/* The length that a sample stands for when the error allowed to it is worked out. */
double bracket_leverage(const segment *segment, const setting *setting);

#endif
