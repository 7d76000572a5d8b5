/* What the core knows about each method. */
#ifndef SINGINT_CATALOG_H
#define SINGINT_CATALOG_H

#include "core/stepper.h"

typedef struct method_entry {
    const char *name;
    singint_status (*integrate)(run *run);
    int max_dimensions;
    bool samples;                     /* converges slowly, so its default tolerance is loose */
    int64_t (*least_evals)(int ndim); /* a smaller budget is misuse; NULL for any */
    /* It samples whole lines: it takes a resolution and principal values, searches before it
     * believes a zero, and in 1-D covers all scales without a map. */
    bool searches_range;
    const stepper *stepper; /* NULL if it cannot be paused */
} method_entry;

/* NULL if there is no such method. */
const method_entry *catalog_find(int method);

#endif
