/* One integral over one variable, the outer ones being fixed. A line never evaluates: its segments
 * ask for samples, and line_advance reads them. */
#ifndef SINGINT_LOCATE_LINE_H
#define SINGINT_LOCATE_LINE_H

#include "methods/locate/line/store.h"
#include "methods/locate/track/tracks.h"

typedef enum line_state {
    LINE_ASKING,
    LINE_CONVERGED,
    LINE_STALLED,   /* on noise or rounding */
    LINE_CANCELLED, /* to zero, which no relative tolerance allows */
    LINE_FULL,      /* it may hold no more segments */
    LINE_DIVERGES,  /* at `where` */
    LINE_INFINITE,  /* on a stretch around `where` */
    LINE_NAN,       /* likewise */
    LINE_NO_MEMORY
} line_state;

typedef struct line {
    setting setting;
    store *store;
    const run *run; /* on the outermost line, whose tolerance is the user's; else NULL */
    bool is_complex;
    double fixed[SINGINT_MAX_DIMENSIONS];
    double *allowed; /* to an inner line, by component; 0 while the outer one has no estimate */
    double *target;
    double *integral;
    account *total;
    bool has_target, has_total;

    line_state state;
    double where;
    double extent; /* of the segment that ended it there */
    segment *asking, *resting;
    int64_t nsegments;
    double least_effort; /* the relative error times the segments, and those segments */
    int64_t best_nsegments;
    int idle_reviews; /* in a row, with no more segments than `most_nsegments` */
    int64_t most_nsegments;
    int checkups; /* reviews in a row at which no error was too large */
    int discoveries, false_forecasts;

    breakpoint_list
        breakpoints;           /* its peaks while it runs; all its breakpoints once it has ended */
    breakpoint_list predicted; /* what the neighbours let it expect */
    guidance guidance;
    tracks tracks; /* of its inner lines */
} line;

/* Starts on segments between the increasing `breaks`, bracketing first where a breakpoint is
 * predicted. */
void line_start(line *line, const double *breaks, int64_t nbreaks);

/* Reads the samples that were asked for, and asks for more unless the line ends. Returns whether
 * the totals are new. */
bool line_advance(line *line);

/* Gives a line that ends early a total, from whatever samples it has. */
void line_salvage(line *line);

/* Has the segments that sampled `position` start again, except `spared`. */
void line_doubt(line *line, double position, const segment *spared);

/* Gathers the breakpoints in order, and gives the segments back. Returns false if memory ran out.
 */
bool line_finish(line *line);

#endif
