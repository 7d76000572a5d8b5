/* Lines in lock-step: what all the running lines of one axis ask for goes into one batch. On the
 * innermost axis the batch is evaluated; on an outer one, each of its points is a line of the next.
 *
 * The words of this folder:
 * - line: an adaptive integral over one variable. Its parent is the line that it is a sample of.
 * - level: the lines of one axis. A job is a line to be done, and a task one that is running.
 * - footprint: the place, width and mass of a narrow feature, which neighbouring lines must look
 * for.
 * - track: the footprints of one feature, linked across the inner lines of one parent.
 * - errand: an inner line that is done to follow a track, and not as a sample of its parent.
 * - hit: a point at which a search found the integrand nonzero, after the lines had seen only
 *   zeros.
 * - stalled: a line has ended above its tolerance, with an error that it cannot lower. */
#ifndef SINGINT_LOCATE_LOCKSTEP_H
#define SINGINT_LOCATE_LOCKSTEP_H

#include "core/run.h"

/* Integrates the box, with all that is connected to the `nhits` rows of `hits`. `saw_only_zeros`
 * tells whether the result rests on nothing else. */
singint_status lockstep_integrate(run *run, const double *hits, int64_t nhits,
                                  bool *saw_only_zeros);

#endif
