/* Rounding inside an integrand smears its singularities. These functions say by how much. */
#ifndef SINGINT_LOCATE_ROUNDING_H
#define SINGINT_LOCATE_ROUNDING_H

#include "methods/locate/line/segment.h"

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
