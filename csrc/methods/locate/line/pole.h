/* Cauchy's principal value over a stretch that has a simple pole in its middle. */
#ifndef SINGINT_LOCATE_POLE_H
#define SINGINT_LOCATE_POLE_H

#include "methods/locate/line/segment.h"

/* The largest half-width up to `most` for which both ends are exact. */
double pole_half_width(double centre, double most);

/* Covers the stretch of that half-width around `centre`, and asks for samples. */
void pole_lay(segment *pole, const setting *setting, double centre, double half_width);

/* Fills the accounts. */
void pole_read(segment *pole, const setting *setting);

#endif
