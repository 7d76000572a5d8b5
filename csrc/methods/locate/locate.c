/* The method locate: iterated integration. A line is an adaptive integral over one variable, which
 * finds its own singular points, and each sample of an outer line is an inner line.
 * - line/ integrates one line; line.h explains its terms.
 * - track/ follows singular points and narrow features from one inner line to the next; tracks.h
 *   explains its terms.
 * - nest/ runs many lines at once, so that their samples make wide batches. */

#include "base/mechanism.h"
#include "methods/locate/nest/lockstep.h"
#include "methods/methods.h"
#include "search/support.h"

singint_status locate_integrate(run *run) {
    bool saw_only_zeros;
    run->method = SINGINT_LOCATE;
    singint_status status = lockstep_integrate(run, NULL, 0, &saw_only_zeros);
    if (!MECHANISM(doubted_zeros, saw_only_zeros))
        return status;

    /* Zero is believed only after a wider search. */
    support support;
    status = support_search(run, &support);
    if (status != SINGINT_SUCCESS || !support.count)
        return status;
    run_fail_unbounded(run, SINGINT_SUCCESS, NULL, NULL);
    status = lockstep_integrate(run, support.points, support.count, &saw_only_zeros);
    /* Values that all underflow may be the foot of something large. */
    return saw_only_zeros && status == SINGINT_ROUNDOFF
               ? run_fail_unbounded(run, status,
                                    "Every value that was found is close to underflow. Scale the "
                                    "integrand up, or say where it is largest with points.",
                                    NULL)
               : status;
}
