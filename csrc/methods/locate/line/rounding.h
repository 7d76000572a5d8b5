/* Rounding inside an integrand smears its singularities. These functions say by how much. */
#ifndef SINGINT_LOCATE_ROUNDING_H
#define SINGINT_LOCATE_ROUNDING_H

#include "methods/locate/line/segment.h"

/* Roughness below this many ulps of the values means nothing. */
static const double NOISE_ULPS = 64;
/* A panel this few ulps wide has coinciding nodes, and its halves would tell no more. */
static const double NARROWEST_ULPS = 64;
/* Errors of the samples show in a rule's own error at up to this multiple. */
static const double INNER_NOISE = 4;
/* No sample comes closer to a singular point than so many radii of its place, or than DEEPEST. */
static const double FLOOR_RADII = 16, DEEPEST = 0x1p-1000;

/* How far rounding inside the integrand may smear a singularity at `centre`. */
double rounding_at(const setting *setting, double centre);

/* The least step of a window that is laid around `centre`, in a segment of that length. A finer one
 * may miss the singular point, and take a step of rounding for it. */
double rounding_finest_step(const setting *setting, double centre, double length);

/* A line that crosses a curve twice within a short distance, the chord, crosses it at a small
 * angle, so the rounding of the curve's equation moves the crossings by more. Widens the rounding
 * to match, but by no more than `opening`, the rate at which the chord grows from line to line: two
 * curves that touch or cross also make short chords, which grow slowly. */
void rounding_allow_for_chord(setting *setting, double chord, double opening);

#endif
