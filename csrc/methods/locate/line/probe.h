/* Tells noise from features that narrower panels would resolve, by a close look at one spot. */
#ifndef SINGINT_LOCATE_PROBE_H
#define SINGINT_LOCATE_PROBE_H

#include "methods/locate/line/segment.h"

/* Has `probe` ask for samples inside the rough panel that it is attached to: at `spike`, if that is
 * a node and faint, and else at a place that is typical of the panel. */
void probe_lay(segment *probe, const segment *panel, const setting *setting, int component,
               int spike);

/* Returns whether noise explains the error of the component that was probed. It marks as stuck the
 * error of any component that it explains. */
bool probe_finds_noise(const segment *probe, segment *panel, const setting *setting);

#endif
