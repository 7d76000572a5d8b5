/* One integral over one variable, the outer ones being fixed. A line never evaluates: its segments
 * ask for samples, and line_advance reads them. */
#ifndef SINGINT_LOCATE_LINE_H
#define SINGINT_LOCATE_LINE_H

#include "methods/locate/line/audit.h"
#include "methods/locate/line/store.h"
#include "methods/locate/track/tracks.h"

/* A line starts in the first state, returns to it from the second, and ends in any other. */
typedef enum line_state {
    LINE_ASKING,
    LINE_REOPENS, /* around new poles, with a smaller unit, or without a break */
    LINE_CONVERGED,
    LINE_STALLED,   /* its error is stuck, for the reason in `obstacle` */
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

    /* By component. */
    double *allowed; /* to an inner line; 0 while the outer one has no estimate */
    double *target;
    double *integral;
    account *total;
    bool has_target, has_total;

    number_list breaks; /* increasing, from the lower end to the upper */
    number_list poles;  /* increasing */
    number_list cuts;   /* room for the opening */
    double unit;        /* the distance from the origin at which tails part */
    bool has_new_poles, has_waves, has_straddled;

    line_state state;
    obstacle obstacle;
    double where;
    double undefined; /* a place where values that are not finite were passed over, or NaN */
    segment *asking, *resting;
    int64_t nsegments, most_nsegments;
    int64_t npoints;  /* singular ones that it has found close to an end or zero */
    int idle_reviews; /* in a row, with no more segments than the most so far */
    int checkups;     /* reviews in a row at which no error was too large */

    breakpoint_list breakpoints; /* its peaks while it runs; all of them once it has ended */
    breakpoint_list predicted;   /* what the neighbours let it expect */
    seed_list told;              /* what they make it look for */
    seed_list seeds;             /* what it found, once it has ended */
    witness_list witnesses;

    tracks tracks;     /* of its inner lines */
    seed_list errands; /* inner lines that no segment asks for, but a track does */
    bool is_closing;   /* it has converged once, and from then on no track may wait */
} line;

static inline void line_rest(line *line, segment *segment) {
    segment->next = line->resting;
    line->resting = segment;
}

/* Forgets all that the line was told, and all that it found. */
void line_clear(line *line, frame frame);

/* Starts on the line's breaks and predictions. */
void line_start(line *line);

/* Gives a line that has no target yet one from its first samples. */
void line_guess_target(line *line);

/* Reads the samples that were asked for, and asks for more unless the line ends. Returns whether
 * the totals are new. */
bool line_advance(line *line);

/* Gives a line that ends early a total, from whatever samples it has. */
void line_salvage(line *line);

/* Puts the totals of an inner line that was done again in the place of the old ones. Segments other
 * than `spared` that have already acted on those start again. */
void line_correct(line *line, double position, const struct line *inner, const segment *spared);

/* Writes the totals of an inner line into a slot. Only one that diverges has an infinite error. */
void line_hand_over(const line *inner, segment *segment, int slot);

static inline bool line_is_finite(const line *line) {
    return line->state != LINE_DIVERGES && line->state != LINE_INFINITE && line->state != LINE_NAN;
}

/* Notes a simple pole for the line to reopen around. Returns false if memory ran out. */
bool line_add_pole(line *line, double centre);

/* Gathers the breakpoints and seeds, and gives the segments back. Returns false if memory ran out.
 */
bool line_finish(line *line);

void line_free(line *line);

#endif
