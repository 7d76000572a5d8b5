/* How a line ends. */
#ifndef SINGINT_LOCATE_ENDING_H
#define SINGINT_LOCATE_ENDING_H

#include "methods/locate/line/segment.h"

/* A line starts in the first state, returns to it from the second, and ends in any other. */
typedef enum line_state {
    LINE_ASKING,
    LINE_REOPENS, /* to start again: around new poles, with a smaller unit, or with a break moved */
    LINE_CONVERGED,
    LINE_STALLED,   /* its error is stuck, for the reason in `obstacle` */
    LINE_CANCELLED, /* to zero, which no relative tolerance allows */
    LINE_FULL,      /* it may hold no more segments */
    LINE_DIVERGES,  /* at `where` */
    LINE_INFINITE,  /* the integrand is infinite on an interval around `where` */
    LINE_NAN,       /* likewise */
    LINE_NO_MEMORY
} line_state;

typedef struct ending {
    line_state state;
    obstacle obstacle;
    double where; /* NaN for nowhere */
} ending;

static inline ending ending_as(line_state state) {
    return (ending){state, NO_OBSTACLE, NAN};
}

static inline bool line_is_finite(line_state state) {
    return state != LINE_DIVERGES && state != LINE_INFINITE && state != LINE_NAN;
}

#endif
