/* Tells noise from features that narrower panels would resolve, by a close look at one spot. */
#ifndef SINGINT_LOCATE_PROBE_H
#define SINGINT_LOCATE_PROBE_H

#include "methods/locate/line/segment.h"

/* Has `probe` ask for samples inside the rough panel that it is attached to. */
void probe_lay(segment *probe, const segment *panel, const setting *setting, int component);

/* Returns whether noise explains the panel's error, and then marks that error as stuck. */
bool probe_finds_noise(const segment *probe, segment *panel, const setting *setting);

#endif
