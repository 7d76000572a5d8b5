/* The map of an infinite axis resolves distances up to about 1e11. An integrand that dies out only
 * further away looks divergent until the map is stretched. */
#ifndef SINGINT_FAR_SCALES_H
#define SINGINT_FAR_SCALES_H

#include "core/domain.h"
#include "core/run.h"

enum { FAR_SCALE_HINTS = 9 };

/* Scans each constant infinite axis, and stretches its map to where the integrand dies out, if that
 * is far. Nothing is stretched unless the scan succeeds. */
singint_status far_scales_stretch(run *run, bool *is_stretched);

/* Writes the hints that keep the old scale of stretched maps in sight, and returns their number:
 * zero or FAR_SCALE_HINTS. */
int far_scales_hints(const domain *domain, double *rows);

#endif
