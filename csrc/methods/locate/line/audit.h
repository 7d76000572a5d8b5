/* Refinement throws samples away, and one of them may be all that touched a narrow feature. Such
 * samples are kept as witnesses, and the line's panels must agree with them before it ends. */
#ifndef SINGINT_LOCATE_AUDIT_H
#define SINGINT_LOCATE_AUDIT_H

#include "base/memory.h"
#include "methods/locate/line/segment.h"

typedef struct witness {
    double x;
    double value, error;
    int component;
} witness;

typedef ARRAY_OF(witness) witness_list;

/* These return false if memory ran out. */
bool audit_keep(witness_list *witnesses, witness witness);

/* Keeps the local extremes of a panel that is about to be replaced. */
bool audit_keep_extremes(witness_list *witnesses, const segment *panel, const setting *setting);

/* Drops the witnesses at x, whose inner line has been done again with another result. */
void audit_withdraw(witness_list *witnesses, double x);

static inline void audit_clear(witness_list *witnesses) {
    witnesses->count = 0;
}

void audit_sort(witness_list *witnesses);

/* The place of a witness that contradicts the segment, or NaN. The list must be sorted. Each
 * witness is returned at most once. */
double audit_segment(witness_list *witnesses, const segment *segment, const setting *setting);

#endif
