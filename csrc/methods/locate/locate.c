/* The method locate: nested lines, each of which finds its own singular points. */
#include <string.h>

#include "core/memory.h"
#include "methods/locate/nest/lockstep.h"
#include "methods/locate/search.h"
#include "methods/methods.h"

singint_status locate_integrate(run *run) {
    const singint_options *options = &run->options;
    bool saw_only_zeros;
    run->method = SINGINT_LOCATE;
    if (run->ndim == 1)
        run_unmap(run);
    singint_status status =
        lockstep_integrate(run, options->points, options->npoints, &saw_only_zeros);
    if (status != SINGINT_SUCCESS || !saw_only_zeros)
        return status;

    /* Zero is believed only after a wider search. What that finds serves as hints. */
    const int64_t given = options->npoints * run->ndim;
    buffer hints = {0};
    if (!buffer_reserve(&hints, given + MOST_SEARCH_HITS * run->ndim))
        return SINGINT_NO_MEMORY;
    memcpy(hints.data, options->points, (size_t)given * sizeof *hints.data);
    int hits;
    status = search_for_support(run, hints.data + given, &hits);
    if (status == SINGINT_SUCCESS && hits)
        status = lockstep_integrate(run, hints.data, options->npoints + hits, &saw_only_zeros);
    free(hints.data);
    return status;
}
