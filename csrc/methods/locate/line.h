/* One integral over one variable, the outer ones being fixed. A line never evaluates: its pieces
 * ask for samples, and line_advance reads them. */
#ifndef SINGINT_LOCATE_LINE_H
#define SINGINT_LOCATE_LINE_H

#include "methods/locate/atlas.h"
#include "methods/locate/store.h"

typedef enum line_state {
    LINE_ASKING,
    LINE_CONVERGED,
    LINE_STALLED,   /* on noise or rounding */
    LINE_CANCELLED, /* to zero, which no relative tolerance allows */
    LINE_FULL,      /* it may hold no more pieces */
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
    double extent; /* of the piece that ended it there */
    piece *asking, *resting;
    int64_t npieces;
    double least_effort; /* the relative error times the pieces, and those pieces */
    int64_t best_npieces;
    int idle_reviews; /* in a row, with no more pieces than `most_npieces` */
    int64_t most_npieces;
    int checkups; /* reviews in a row at which no error was too large */
    int discoveries, false_forecasts;

    mark_list marks;     /* its peaks while it runs; all its marks once it has ended */
    mark_list predicted; /* what the neighbours let it expect */
    guidance guidance;
    atlas atlas; /* of its inner lines */
} line;

/* Starts on pieces between the increasing `breaks`, zooming first where a mark is predicted. */
void line_start(line *line, const double *breaks, int64_t nbreaks);

/* Reads the samples that were asked for, and asks for more unless the line ends. Returns whether
 * the totals are new. */
bool line_advance(line *line);

/* Gives a line that ends early a total, from whatever samples it has. */
void line_salvage(line *line);

/* Has the pieces that sampled `position` start again, except `spared`. */
void line_doubt(line *line, double position, const piece *spared);

/* Gathers the marks in order, and gives the pieces back. Returns false if memory ran out. */
bool line_finish(line *line);

#endif
