/* As in Chebfun's edge detection (Pachon, Platte and Trefethen, 2010):
 *   1. Sample a window evenly, and find the largest high difference.
 *   2. Stop if it has shrunk from that at twice the spacing as a smooth function's does.
 *   3. Otherwise its stencil is the next window. */
#include "search/zoom.h"

#include "numerics/differences.h"
#include "numerics/numbers.h"

static bool is_rough(const difference_test *test, const double *values, double largest) {
    double coarse[MOST_ZOOM_NODES], size = DBL_MIN / DBL_EPSILON;
    for (int i = 0; i < test->nodes; i++)
        size = larger(size, fabs(values[i]));
    const int first = largest_difference(test->nodes, values, test->order, 2, coarse);
    return largest > test->noise * size && test->shrinkage * largest > fabs(coarse[first]);
}

int zoom_find_roughness(const difference_test *test, const double *values) {
    double fine[MOST_ZOOM_NODES] = {0};
    const int first = largest_difference(test->nodes, values, test->order, 1, fine);
    return is_rough(test, values, fabs(fine[first])) ? first : -1;
}

/* Where the parabola through three differences has its top, in last from the middle one. */
static double top_offset(const double *differences, int peak, int last) {
    if (peak == 0 || peak == last)
        return 0;
    const double before = differences[peak - 1], after = differences[peak + 1];
    const double bend = 2 * differences[peak] - before - after;
    return bend != 0 ? (after - before) / (2 * bend) : 0;
}

/* A high difference has side lobes, and of a peak on an end only those may show. */
static int end_of_peak(const double *f, int last, int order, int peak) {
    double bends[MOST_ZOOM_NODES];
    const int sharpest = largest_difference(last + 1, f, 2, 1, bends);
    return (peak == last - order || (peak >= last - 2 * order && sharpest == last - 2)) -
           (peak == 0 || (peak <= order && sharpest == 0));
}

singint_status zoom_in(const difference_test *test, line_fn *sample, void *data,
                       const zoom_window *window, sharpest_spot *found) {
    const int order = test->order, last = test->nodes - 1, margin = window->is_open;
    for (double lower = window->lower, upper = window->upper;;) {
        const double cell = (upper - lower) / (last + margin), clearance = window->clearance * cell;
        double x[MOST_ZOOM_NODES], places[MOST_ZOOM_NODES], f[MOST_ZOOM_NODES],
            fine[MOST_ZOOM_NODES];
        for (int i = 0; i <= last; i++) {
            x[i] = window->is_open ? lower + (i + 0.5) * cell : i < last ? lower + i * cell : upper;
            places[i] = clamp(x[i], window->lower + clearance, window->upper - clearance);
        }
        const singint_status status = sample(data, last + 1, places, f);
        if (status != SINGINT_SUCCESS)
            return status;
        const int peak = largest_difference(last + 1, f, order, 1, fine);
        const int side = end_of_peak(f, last, order, peak);
        const bool is_at_end = side && (side < 0 ? lower == window->lower : upper == window->upper);
        *found = (sharpest_spot){
            .position = is_at_end
                            ? (side < 0 ? lower : upper) - side * cell / 2
                            : x[peak + order / 2] + cell * top_offset(fine, peak, last - order),
            .width = upper - lower,
            .sharpness = log(fabs(fine[peak])) - order * log(cell),
            .end = is_at_end ? side : 0,
            .is_rough = is_rough(test, f, fabs(fine[peak])),
        };
        if (!found->is_rough ||
            found->width <= (found->end ? window->finest_at_end : window->finest) ||
            order * cell <= larger(window->grain, spacing(found->position)))
            return SINGINT_SUCCESS;
        lower = peak > margin ? x[peak - margin] - margin * cell / 2 : lower;
        upper = peak + order + margin < last ? x[peak + order + margin] + margin * cell / 2 : upper;
    }
}
