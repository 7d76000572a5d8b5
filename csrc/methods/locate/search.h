/* Looks for points where an integrand that has shown only zeros is not zero. */
#ifndef SINGINT_LOCATE_SEARCH_H
#define SINGINT_LOCATE_SEARCH_H

#include "core/run.h"

enum { MOST_SEARCH_HITS = 8 };

/* Writes up to MOST_SEARCH_HITS such points to `rows`. Returns SINGINT_BUDGET if it finds none and
 * could not finish. */
singint_status search_for_support(run *run, double *rows, int *hits);

#endif
