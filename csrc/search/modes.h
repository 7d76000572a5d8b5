/* Finds the separate peaks of an objective that is nowhere negative. */
#ifndef SINGINT_SEARCH_MODES_H
#define SINGINT_SEARCH_MODES_H

#include "search/climb.h"

enum { MOST_MODES = 16 };

/* Climbs from some of the best points of a sample, whatever scores those have. Each mode is near
 * enough to its top to be about as high. */
singint_status modes_find(const objective *objective, const best_points *sample,
                          scored_point modes[MOST_MODES], int *count);

#endif
