/* The signs that a tail has reached a floor: a depth beyond which its samples are no evidence. A
 * band is a run of shells (the tail's panels) through which the noise of cancellation rises. */
#ifndef SINGINT_LOCATE_FLOOR_H
#define SINGINT_LOCATE_FLOOR_H

#include "methods/locate/line/segment.h"

/* Whether noise dominates the shell, and has risen up to it as that of cancellation does. */
bool floor_ends_band(const segment *shell, int component);

/* Whether such noise was rising in the shells just before this one. */
bool floor_has_band_before(const segment *shell, int component);

/* Whether it has begun to rise. */
bool floor_is_ahead(const segment *shell, int component);

/* Whether the shell holds only the rounding of terms that cancel, and that would go on adding up.
 */
bool floor_is_residue(const segment *shell, int component);

/* Whether the shells end as they do when a factor underflows: in teeth that grow from rounding to
 * the size of the values, and then in zeros. A real cut-off has no such teeth before it. */
bool floor_is_underflow(const tail_state *state, int component);

/* The distance from which the shell is not finite to its deep end, or 0. One such node is no run.
 */
double floor_undefined_from(const segment *shell, const heading *heading);

#endif
