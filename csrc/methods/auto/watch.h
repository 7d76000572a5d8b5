/* Watches whether a rule's nodes crowd the places where something narrow is known to be. A rule
 * that has not felt such a feature converges without it. */
#ifndef SINGINT_WATCH_H
#define SINGINT_WATCH_H

#include "methods/auto/texture.h"
#include "methods/ir/ir.h"

enum { MOST_WATCHED = 64 }; /* each costs time at every node; with more, no rule is believed */

typedef struct watch {
    run *run;
    const double *places; /* rows of coordinates in the run's box; NaN stands for any */
    int64_t count;
    int visits[MOST_WATCHED];
} watch;

/* Watches the caller's hints, or else the spike of `texture`, which must outlive the watch. */
watch watch_start(run *run, const texture *texture);

/* Its context is a watch. */
ir_evaluate_fn watch_evaluate;

bool watch_is_satisfied(const watch *watch);

#endif
