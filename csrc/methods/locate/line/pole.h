/* Cauchy's principal value over a stretch that has a simple pole in its middle. */
#ifndef SINGINT_LOCATE_POLE_H
#define SINGINT_LOCATE_POLE_H

#include "methods/locate/line/segment.h"
#include "numerics/divergence.h"

/* The largest half-width up to `most` for which both ends are exact. */
double pole_half_width(double centre, double most);

/* Covers the stretch of that half-width around the pole's centre, and asks for samples. */
void pole_lay(segment *pole, const setting *setting, double half_width);

/* Fills the accounts. */
verdict pole_read(segment *pole, const setting *setting);

#endif
