/* A zoom closes in on the roughest point of a piece by halving a window of even samples. */
#ifndef SINGINT_LOCATE_ZOOM_H
#define SINGINT_LOCATE_ZOOM_H

#include "methods/locate/piece.h"

typedef enum zoom_finding {
    ZOOM_GOES_ON,
    ZOOM_SINGULAR,  /* the piece is placed as a site */
    ZOOM_WEAK,      /* likewise, but so weak that the accounts hold the window, as its tails */
    ZOOM_PEAK,      /* smooth, on the scale piece.radius, around piece.centre */
    ZOOM_SMOOTH,    /* on the scale of the piece */
    ZOOM_HARMLESS,  /* too faint to matter; the accounts are untouched */
    ZOOM_AT_ANCHOR, /* it ran into the singularity that the piece is stretched about */
    ZOOM_MISSED     /* a predicted window held nothing */
} zoom_finding;

/* Starts on a window between two values of the piece's stretched variable. One sample lands on
 * `u_spike`, which may be all that touched a narrow feature. Unless the piece's error `matters`,
 * the zoom may find the roughness harmless. */
void zoom_start(piece *piece, double u_first, double u_spike, double u_last, bool matters);

/* Starts on a window around `centre`. If `is_predicted`, neighbours vouch for what lies there. */
void zoom_start_at(piece *piece, double centre, double radius, bool is_predicted);

zoom_finding zoom_read(piece *piece, const setting *setting);

/* The slots that a window of five wants after a halving. */
enum { HALVING_SLOTS = 1 << 1 | 1 << 3 };

/* A short cut for innermost lines: halves the window and returns true if zoom_read would plainly do
 * the same. Otherwise changes nothing. */
bool zoom_step_routinely(piece *piece, const setting *setting);

/* The length that a sample stands for when the error allowed to it is worked out. */
double zoom_leverage(const piece *piece, const setting *setting);

#endif
