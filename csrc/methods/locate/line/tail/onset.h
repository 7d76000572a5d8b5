/* Where the shells of a tail show waves that do not end. */
#ifndef SINGINT_LOCATE_ONSET_H
#define SINGINT_LOCATE_ONSET_H

#include "methods/locate/line/segment.h"

/* More shells of waves would add nothing to what is known of their envelope. */
enum { MOST_WAVE_SHELLS = 32 };

/* The first of a long run of shells that matter and are not resolved, or NULL. */
segment *onset_find(const segment *tail, const setting *setting, int *nwaves);

/* Whether the first shells of a way out already hold more waves than they resolve. */
bool onset_is_passed(const segment *tail, const setting *setting);

#endif
