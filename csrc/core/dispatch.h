/* Calls the user's integrand on a batch: whole, or in slices for threads and prompt interrupts. */
#ifndef SINGINT_DISPATCH_H
#define SINGINT_DISPATCH_H

#include <stdatomic.h>

#include "base/memory.h"
#include "base/pool.h"
#include "core/listener.h"
#include "singint_core.h"

typedef struct dispatcher {
    const singint_problem *problem;
    const singint_options *options;
    void *listener; /* for code that the integrand calls, or NULL */
    pool *pool;
    buffer scratch; /* a share of `share` numbers for each worker */
    int64_t share;
    double last_asked; /* the time at which the interrupt hook was last called */
    atomic_int_fast64_t timed_slice;

    /* The batch in hand. */
    int64_t npoints, largest_slice;
    const double *x;
    double *values;
    atomic_int_fast64_t next;
    atomic_int status;
} dispatcher;

void dispatch_start(dispatcher *dispatcher, const singint_problem *problem,
                    const singint_options *options);
void dispatch_free(dispatcher *dispatcher);

singint_status dispatch_batch(dispatcher *dispatcher, int64_t npoints, const double *x,
                              double *values);

/* Whether it is time to ask the interrupt hook again, in which case it renews `last_asked`. */
bool dispatch_is_interrupt_due(double *last_asked);

#endif
