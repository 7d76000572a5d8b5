/* Edge detection along a line: finds the jump, kink, singularity or peak that is sharpest. */
#ifndef SINGINT_SEARCH_ZOOM_H
#define SINGINT_SEARCH_ZOOM_H

#include <stdbool.h>

#include "singint_core.h"

enum { MOST_ZOOM_NODES = 33 };

typedef struct difference_test {
    int nodes, order; /* an even order, and some four times as many nodes up to MOST_ZOOM_NODES */
    /* Halving the spacing shrinks a smooth function's differences 2^order times, and a kink's
     * twice. Those that shrink less than this are rough, */
    double shrinkage;
    double noise; /* unless they are below this share of the largest value. */
} difference_test;

/* The node at which the largest difference of even samples starts if that is rough, or else -1. */
int zoom_find_roughness(const difference_test *test, const double *values);

/* Gives finite values at the nodes of a window. */
typedef singint_status line_fn(void *data, int count, const double *places, double *values);

typedef struct zoom_window {
    double lower, upper;
    double finest, finest_at_end; /* the zoom stops at this width, inside and against an end */
    double grain;                 /* places are rounded at least this coarsely, even near zero */
    /* An end may be singular. Open nodes stand in the middles of cells, and the next window takes
     * in one more cell on each side. Others see closer to the ends, but keep `clearance` of a cell
     * from them; which is uneven, and so makes a very smooth function look rough there. */
    bool is_open;
    double clearance;
} zoom_window;

typedef struct sharpest_spot {
    double position;
    double width;     /* of the last window: the whole first one if that is smooth */
    double sharpness; /* the logarithm of the derivative of the test's order */
    int end;          /* -1 or 1 if it lies against that end, else 0 */
    bool is_rough;    /* even in the last window */
} sharpest_spot;

singint_status zoom_in(const difference_test *test, line_fn *sample, void *data,
                       const zoom_window *window, sharpest_spot *found);

#endif
