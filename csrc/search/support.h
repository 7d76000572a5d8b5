/* Looks for points where an integrand that has shown only zeros is not zero. */
#ifndef SINGINT_SEARCH_SUPPORT_H
#define SINGINT_SEARCH_SUPPORT_H

#include "core/run.h"

enum { MOST_SUPPORT_POINTS = 8 };

typedef struct support {
    int count;
    double points[MOST_SUPPORT_POINTS * SINGINT_MAX_DIMENSIONS]; /* rows of ndim coordinates */
} support;

/* Takes at most half of the budget that is left, and fails if it finds nothing and that was too
 * little. No search covers an infinite range, so there a
 * caller who has named an absolute tolerance and a resolution gets none. */
singint_status support_search(run *run, support *found);

#endif
