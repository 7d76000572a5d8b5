#include "methods/cross/searches.h"

#include <float.h>

/* A mesh must find what spoils its last digits, so all but plain rounding counts. */
static const difference_test FIBRE_TEST = {
    .nodes = 17, .order = 4, .shrinkage = 7, .noise = 4 * DBL_EPSILON};
static const double END_CLEARANCE = 0x1p-20; /* keeps the value at a singular end finite */

typedef struct slice {
    tensor *tensor;
    int component;
} slice;

static singint_status score_sizes(void *data, int count, scored_point *points) {
    const slice *slice = data;
    for (int i = 0; i < count; i++) {
        const entry asked = entry_at(slice->tensor->run->ndim, points[i].at, slice->component);
        tensor_ask(slice->tensor, &asked, &points[i].score);
    }
    const singint_status status = tensor_flush(slice->tensor);
    for (int i = 0; i < count; i++)
        points[i].score = fabs(points[i].score);
    return status;
}

singint_status tensor_find_modes(tensor *tensor, int component, const best_points *sample,
                                 scored_point modes[MOST_MODES], int *count) {
    double lower[SINGINT_MAX_DIMENSIONS], upper[SINGINT_MAX_DIMENSIONS];
    for (int axis = 0; axis < tensor->run->ndim; axis++) {
        lower[axis] = tensor->chart.axes[axis].lower;
        upper[axis] = tensor->chart.axes[axis].upper;
    }
    slice slice = {tensor, component};
    const objective sizes = objective_in_box(score_sizes, &slice, tensor->run->ndim, lower, upper);
    return modes_find(&sizes, sample, modes, count);
}

typedef struct fibre {
    tensor *tensor;
    const entry *through;
    int axis;
} fibre;

static singint_status sample_fibre(void *data, int count, const double *places, double *values) {
    const fibre *fibre = data;
    for (int i = 0; i < count; i++)
        tensor_ask_along(fibre->tensor, fibre->through, fibre->axis, places[i], &values[i]);
    return tensor_flush(fibre->tensor);
}

singint_status tensor_zoom(tensor *tensor, const entry *through, int axis, zoom_window window,
                           sharpest_spot *found) {
    window.grain = interval_grain(&tensor->chart.axes[axis], 0);
    window.clearance = END_CLEARANCE;
    return zoom_in(&FIBRE_TEST, sample_fibre, &(fibre){tensor, through, axis}, &window, found);
}
