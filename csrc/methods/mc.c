/* Plain quasi-Monte Carlo: uniform points over the whole box until the error is small enough. */
#include "methods/methods.h"
#include "sampling/staged.h"

singint_status mc_integrate(run *run) {
    staged_sample sample;
    singint_status status = staged_init(&sample, run);
    if (status == SINGINT_SUCCESS) {
        staged_start(&sample, 0);
        status = staged_advance(&sample, INT64_MAX);
    }
    staged_free(&sample);
    return status;
}
