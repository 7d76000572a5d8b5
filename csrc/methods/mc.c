/* Plain quasi-Monte Carlo: uniform points over the whole box until the error is small enough. */
#include "methods/methods.h"
#include "sampling/series.h"

singint_status mc_integrate(run *run) {
    series series;
    singint_status status = series_init(&series, run);
    if (status == SINGINT_SUCCESS) {
        series_start(&series, 0);
        status = series_advance(&series, INT64_MAX);
    }
    series_free(&series);
    return status;
}
