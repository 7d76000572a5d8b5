/* What the ladder, the sentinel and the probes on one side of a site say, over all components. */
#ifndef SINGINT_LOCATE_READING_H
#define SINGINT_LOCATE_READING_H

#include "methods/locate/piece.h"
#include "methods/locate/tail.h"

enum {
    PROBES = 8,                     /* between the sentinel and the ladder, on a lone line */
    SIDE_SLOTS = RUNGS + 1 + PROBES /* the ladder, its sentinel, the probes */
};
static const double TAIL_SHARE = 0.25;            /* of the piece's goal, for each side */
static const double DEEPEST_TO_SQUARE = 0x1p-500; /* without underflow */

typedef struct reading {
    bool is_finite, diverges;
    bool is_cut_off; /* the form of the rungs may end somewhere above the sentinel */
    bool underflows; /* or seems to, only because a guard such as `r * r > 0` fails there */
    int roots;
    double score; /* the worst error that a deeper ladder could lower, in units of the goal */
    double blur;
    double seen;
    double unseen;     /* the distance below which no component has mass that matters */
    double worst_size; /* the worst whole error, in those units */
} reading;

static inline double tail_goal(const setting *setting, int component) {
    return TAIL_SHARE * setting->grain * setting->target[component];
}

/* Leaves the accounts of the tail in the setting's scratch. `is_deepest` says that no sample can
 * lie below the sentinel. */
reading read_ladder(const piece *piece, const setting *setting, int side, bool is_deepest);

#endif
