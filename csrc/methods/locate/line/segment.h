/* A line is cut into segments. Each is a small machine that asks for samples and reads them. */
#ifndef SINGINT_LOCATE_SEGMENT_H
#define SINGINT_LOCATE_SEGMENT_H

#include <stdint.h>

#include "numerics/chebyshev.h"
#include "numerics/stretch.h"

/* What a segment may know of its line. */
typedef struct setting {
    int ncomp;
    bool is_outer; /* its samples are integrals over inner lines, and have errors */
    bool is_lone;  /* the only line: it is cheap, and no neighbour checks it */
    bool lower_is_infinite, upper_is_infinite;
    double lower, upper;
    double widest_gap;    /* between the nodes of a finished panel */
    double least_spacing; /* of the numbers that positions stand for, if the axis is shifted */
    double rounding_gain; /* by which a tangent nearby amplifies rounding in the integrand */
    double rounding;      /* how far that rounding may move a crossing; 0 away from tangents */
    double first_depth;   /* of a tail, as a share of its side */

    const double *target; /* the error allowed to the line, by component */
    double grain;         /* the share of that error which one segment should aim at */
    const chebyshev_rule *coarse, *fine;
    struct account *scratch; /* ncomp of them */
} setting;

static inline bool setting_is_at_infinity(const setting *setting, double x) {
    return (setting->lower_is_infinite && x == setting->lower) ||
           (setting->upper_is_infinite && x == setting->upper);
}

/* One component over one stretch of a line. */
typedef struct account {
    double integral;
    double mass;    /* the integral of the absolute value */
    double error;   /* in all */
    double carried; /* the part of the error that inner lines brought */
    double stuck;   /* the part that no refinement removes */
} account;

typedef struct panel_state {
    int degree;  /* of the samples held; 0 once a bracket has overwritten them */
    int suspect; /* a component that is rough above its noise, or -1 */
    int outlier; /* a node whose inner line alone is too uncertain and cannot improve, or -1 */
    double u_first, u_last;
} panel_state;

typedef struct bracket_state {
    int order;  /* of the differences: 4 over nine samples, or 2 over five */
    int level;  /* halvings so far */
    int misses; /* widenings of a predicted window that held nothing */
    int pinned; /* halvings in a row that kept the left edge, if negative, or the right one */
    bool is_predicted, is_stretched;
    bool mattered; /* its mass was once above the goal */
    int component; /* that it follows */
    double enough,
        narrowest;     /* the difference times the width, and the width, at which routine ends */
    double most_mass;  /* in units of the goal */
    double difference; /* the last one, in units of the target */
    double u_first, u_last;
} bracket_state;

typedef struct point_side {
    double depth;        /* the first sample of the sequence being read */
    double check;        /* the distance of the deepest sample; 0 before it is taken */
    double probe_ratio;  /* of the distances of successive probes; 0 if there are none */
    double seen;         /* the distance of the check as the best sequence sees it, or NaN */
    double tail;         /* the first sample of the best sequence; 0 before there is one */
    double rounding;     /* the shift of the centre that would explain the misfit of a sequence */
    double above_cutoff; /* the first sample of the first sequence whose form was cut off, or 0 */
    int roots;           /* the stretch which the best sequence calls for */
    int attempts, setbacks;
    bool is_open, looks_divergent;
    bool underflows; /* a check met a guard against a square that is zero */
} point_side;

typedef struct point_state {
    bool is_nan;      /* at the centre, where the integrand may yet have a limit */
    bool is_final;    /* bracketing again would not place it better */
    bool is_foreseen; /* from the breakpoints of inner lines, and not by a bracket */
    bool is_recentred;
    double doubt; /* how far off the foreseen place may be */
    int visits;
    double reach;  /* the length of the shorter side before the point shrank to its tails, or 0 */
    double summit; /* the size of the largest sample at a centre of zero, or 0 */
    point_side side[2]; /* left and right */
} point_state;

typedef enum segment_kind { PANEL, BRACKET, POINT } segment_kind;

typedef struct segment {
    struct segment *next;
    segment_kind kind;
    bool is_stale; /* an inner line that it sampled has since been corrected */
    double a, b;   /* a < b */
    stretch map;
    double centre, radius; /* of what a bracket found */
    panel_state panel;
    bracket_state bracket;
    point_state point;

    uint64_t wanted; /* a bit for each slot to be sampled next */
    double x[MAX_NODES];
    double weight[MAX_NODES]; /* the length that a slot's sample stands for */
    account *accounts;        /* ncomp for the segment, then ncomp for each side of a point */
    double *values;           /* MAX_NODES for each component */
    /* Likewise on outer lines, right after the values; negative if no better is to be had. */
    double *errors;
} segment;

static inline double *segment_values(const segment *segment, int component) {
    return segment->values + component * MAX_NODES;
}

static inline double *segment_errors(const segment *segment, int component) {
    return segment->errors + component * MAX_NODES;
}

static inline uint64_t first_slots(int count) {
    return ((uint64_t)1 << count) - 1;
}

/* Spreads `count` slots from `first` on over the even slots, and asks for the odd ones between. */
static inline void segment_interleave(segment *segment, const setting *setting, int first,
                                      int count) {
    for (int row = -1; row < setting->ncomp * (setting->is_outer ? 2 : 1); row++) {
        double *numbers = row < 0 ? segment->x : segment_values(segment, row);
        /* Slots before `first` move down and the rest move up, so none is overwritten unread. */
        for (int i = 0; i < first && i < count; i++)
            numbers[2 * i] = numbers[first + i];
        for (int i = count - 1; i > first; i--)
            numbers[2 * i] = numbers[first + i];
    }
    segment->wanted = 0xaaaaaaaaaaaaaaaau & first_slots(2 * count - 1);
}

#endif
