/* Lines in lock-step: what all the running lines of one axis ask for goes into one batch. On the
 * innermost axis the batch is evaluated; on an outer one, each of its points is a line of the next.
 */
#ifndef SINGINT_LOCATE_LOCKSTEP_H
#define SINGINT_LOCATE_LOCKSTEP_H

#include "core/run.h"

/* Integrates the box, with all that is connected to the `nhits` rows of `hits`. `saw_only_zeros`
 * tells whether the result rests on nothing else. */
singint_status lockstep_integrate(run *run, const double *hits, int64_t nhits,
                                  bool *saw_only_zeros);

#endif
