/* A line is cut into segments. Each asks for samples and reads them, and holds the state of its own
 * kind alone. A slot is the room for one sample: a position, a weight and the values. transitions.c
 * shows how one kind turns into another, and line.h explains the terms. */
#ifndef SINGINT_LOCATE_SEGMENT_H
#define SINGINT_LOCATE_SEGMENT_H

#include <stddef.h>
#include <stdint.h>

#include "methods/locate/line/setting.h"
#include "numerics/edge.h"
#include "numerics/noise.h"
#include "numerics/stretch.h"

typedef enum segment_kind {
    PANEL,   /* a quadrature rule */
    SETTLED, /* a sum whose samples are gone */
    BRACKET, /* edge detection: a window that is halved around the roughest point */
    POINT,   /* a singular point, with a form fitted to the last interval on each side */
    TAIL,    /* the way to a singular point or to infinity, scale by scale */
    WAVE,    /* a tail that oscillates without end */
    POLE,    /* a principal value */
    VOID,    /* where the integrand is not finite */
    SAMPLES  /* more slots for the segment that it is attached to */
} segment_kind;

/* Why the error of a segment is stuck, if not by plain rounding. */
typedef enum obstacle {
    NO_OBSTACLE,
    NOISE,        /* in the integrand's values */
    CANCELLATION, /* noise that grows on the way to a point */
    NOT_FINITE,   /* values, where they still matter */
    SLOW_DECAY,   /* much is left where binary64 ends, and it cannot be extrapolated */
    OSCILLATION,  /* that does not die out */
    SIMPLE_POLE,
    LOST_TRACK /* a narrow feature could not be followed from one inner line to the next */
} obstacle;

/* The ratios that show a simple pole are right to within this share, despite rounding. */
static const double SIMPLE_POLE_TOLERANCE = 0.1;

/* One part of a formula overflows, which spoils its values, at no less than this share of the
 * distance at which the whole stops being finite; or, where powers overflow, at this power of it.
 */
static const double OVERFLOW_SHARE = 0.2, OVERFLOW_POWER = 0.8;

/* The mass beyond a last sample, in units of its size times its distance: enough for x^-1.07. */
static const double REST_OF_SAMPLE = 16;

/* One component over one stretch of a line. */
typedef struct account {
    double integral;
    double mass;    /* the integral of the absolute value */
    double error;   /* in all */
    double carried; /* the part of the error that inner lines brought */
    double stuck;   /* the part that no refinement removes */
} account;

typedef struct panel_state {
    int degree;
    int suspect;     /* a component that is rough above its noise, or -1 */
    int outlier;     /* a node whose inner line alone is too uncertain and cannot improve, or -1 */
    int probed;      /* the component for whose sake noise was looked for, or -1 */
    bool is_checked; /* it has been searched for a narrow peak between its nodes */
    bool matters;    /* the error of the probed component is too large, and not just suspect */
    uint64_t non_finite;    /* a bit for each node that is not */
    double u_first, u_last; /* its ends in the stretched variable */
} panel_state;

/* Where the integrand is singular: within `radius` of `centre`. */
typedef struct edge {
    double centre, radius;
    bool is_final; /* another bracket would not place it better */
    bool is_nan;   /* at the centre, where the integrand may yet have a limit */
    double summit; /* the size of the largest sample at a centre of zero, or 0 */
} edge;

/* What a point keeps while a bracket places it anew. */
typedef struct point_history {
    /* How often its sides have been measured. */
    int visits;
    bool is_thorough; /* the bracket must go on as far as it can */
    double reach;     /* the length of its shorter side before it first shrank, or 0 */
} point_history;

/* leap.h explains. */
typedef struct leap_state {
    int next_level; /* of the bracket, from which one is tried */
    double centre;
    double step;     /* of the window that was left, until a new one has shown the point; else 0 */
    double shoulder; /* the value beside the summit of that window */
} leap_state;

typedef struct bracket_state {
    int order;  /* of the differences: 4 over nine samples, or 2 over five */
    int level;  /* halvings so far */
    int misses; /* widenings of a predicted window that held nothing */
    int pinned; /* halvings in a row that kept the left edge, if negative, or the right one */
    bool is_predicted, is_stretched;
    bool mattered;     /* what the window leaves unresolved was once above the goal */
    double most_mass;  /* the most that a window has left unresolved, in units of the goal */
    double difference; /* the last one, in units of the target */
    double fall;       /* its ratio to the one before */
    double u_first, u_last;
    leap_state leap;
    edge found;
    point_history history;
} bracket_state;

/* One side of a singular point. A sequence is five samples at distances from the centre that grow
 * by 4, and a form is a model of the singularity that is fitted to them. */
typedef struct point_side {
    double depth;           /* the distance of the nearest sample of the sequence being read */
    double check;           /* the distance of the check sample below it; 0 before that is taken */
    double probe_ratio;     /* of the distances of the samples in between; 0 if there are none */
    double seen;            /* the distance of the check sample as the best form sees it, or NaN */
    double core;            /* the length that the best form covers; 0 before there is one */
    double rounding;        /* the shift of the centre that would explain the misfit of a form */
    int roots;              /* the stretch which the best form calls for */
    int attempts, setbacks; /* sequences taken, and those that did no better than the best */
    bool is_open, looks_divergent;
    bool needs_tail; /* no form will do */
} point_side;

typedef struct point_state {
    edge place;
    point_history history;
    bool is_event; /* placed where the breakpoints of inner lines meet, and not by a bracket */
    bool is_recentred;
    double doubt;       /* how far off the event may be */
    point_side side[2]; /* left and right */
} point_state;

/* The way from a point, or to it. Deeper means nearer to the point, or farther out. */
typedef struct heading {
    double anchor;
    int sign; /* of x - anchor */
    bool is_outward;
} heading;

/* A tail covers the way with shells: panels whose ends lie at distances in the ratio 4. They are
 * attached from the first to the deepest, and linked back by `next`. */
typedef struct tail_state {
    heading heading;
    double radius; /* by which the anchor is uncertain */
    double start;  /* the distance at which the first shell begins */
    struct segment *deepest;
    int nshells;
    double revival;      /* the distance of the deepest check sample that showed something, or 0 */
    double live, beyond; /* distances of the last finite, nonzero sample, and of the next */
    double undefined;    /* where the values stop being finite, or 0 */
    /* It began before the line had a total, so the target may be a poor guess. */
    bool is_first;
    bool is_scanned;  /* check samples have been asked for */
    bool is_singular; /* at the anchor */
} tail_state;

/* Lengths are in the variable s: the distance, or its inverse on the way to a point. The shells of
 * the tail that it came from stay attached. */
typedef struct wave_state {
    heading heading;
    double start; /* of the panels that it has given to the line */
    int nzones;   /* groups of such panels; each ends sqrt(2) times as far as it begins */
    double width; /* of the widest panel of the last zone */
} wave_state;

typedef struct pole_state {
    double centre;
    /* The error of f(c + t) + f(c - t) before the last shrinking, over all components; or 0. */
    double roughness;
    int steady; /* shrinkings in a row that left the roughness as it was */
} pole_state;

typedef struct void_state {
    edge_search edges[2]; /* left and right */
    double precision;     /* to which those edges are sought */
    bool is_nan;
    bool is_bounded; /* the edges are found, and the samples lie outside them */
} void_state;

/* What a tail needs of one component of one of its shells. */
typedef struct shell_summary {
    double half[2]; /* the integrals over the shallower and the deeper octave */
    double error;   /* of those */
    roughness roughness;
    double peak;     /* the size of the largest value */
    bool is_residue; /* the values are only what rounding left of terms that cancel */
    bool is_cut;     /* the values drop to zero at once */
} shell_summary;

typedef union component_state {
    account side[2]; /* of a point */
    shell_summary shell;
    double unresolved; /* of a wave: the error that refining its panels would remove */
} component_state;

typedef struct segment {
    struct segment *next;
    struct segment *attached; /* a chain that it owns, and that is sampled along with it */
    segment_kind kind;
    obstacle obstacle;
    bool is_stale; /* an inner line that it sampled has since been corrected */
    double a, b;   /* a <= b */
    stretch map;
    union {
        panel_state panel;
        bracket_state bracket;
        point_state point;
        tail_state tail;
        wave_state wave;
        void_state hole;
        pole_state pole;
    };

    uint64_t wanted; /* a bit for each slot to be sampled next */
    double x[MAX_NODES];
    double weight[MAX_NODES]; /* the length that a slot's sample stands for */
    /* The rest is by component. */
    account *accounts;
    component_state *states;
    /* Rows of MAX_NODES: the values, their errors and the stuck part of those. Where samples have
     * no errors, one row of zeros serves all components, and `error_stride` is 0. */
    double *values, *errors, *stuck;
    int error_stride;
} segment;

static inline double *segment_values(const segment *segment, int component) {
    return segment->values + component * MAX_NODES;
}

static inline double *segment_errors(const segment *segment, int component) {
    return segment->errors + component * segment->error_stride;
}

static inline double *segment_stuck(const segment *segment, int component) {
    return segment->stuck + component * segment->error_stride;
}

static inline bool segment_is_finite(const segment *segment, int ncomp, int slot) {
    bool is_finite = true;
    for (int component = 0; component < ncomp; component++)
        is_finite &= isfinite(segment_values(segment, component)[slot]) != 0;
    return is_finite;
}

static inline bool segment_is_nan(const segment *segment, int ncomp, int slot) {
    bool is_nan = false;
    for (int component = 0; component < ncomp; component++)
        is_nan |= isnan(segment_values(segment, component)[slot]) != 0;
    return is_nan;
}

static inline void segment_clear_accounts(segment *segment, int ncomp) {
    for (int component = 0; component < ncomp; component++)
        segment->accounts[component] = (account){0};
}

static inline uint64_t first_slots(int count) {
    return ((uint64_t)1 << count) - 1;
}

static inline void segment_ask(segment *segment, int slot, double x, double weight) {
    segment->x[slot] = x;
    segment->weight[slot] = weight;
    segment->wanted |= (uint64_t)1 << slot;
}

/* Spreads `count` slots from `first` on over the even slots, and asks for the odd ones between. */
static inline void segment_interleave(segment *segment, const setting *setting, int first,
                                      int count) {
    for (int row = -1; row < setting->ncomp * (segment->error_stride ? 3 : 1); row++) {
        double *numbers = row < 0 ? segment->x : segment_values(segment, row);
        /* Slots before `first` move down and the rest move up, so none is overwritten unread. */
        for (int i = 0; i < first && i < count; i++)
            numbers[2 * i] = numbers[first + i];
        for (int i = count - 1; i > first; i--)
            numbers[2 * i] = numbers[first + i];
    }
    segment->wanted = 0xaaaaaaaaaaaaaaaau & first_slots(2 * count - 1);
}

static inline double heading_place(const heading *heading, double distance) {
    return heading->anchor + heading->sign * distance;
}

static inline double heading_distance(const heading *heading, double x) {
    return fabs(x - heading->anchor);
}

/* Grows towards the end that is headed for. Its own inverse: a depth gives back its distance. */
static inline double heading_depth(const heading *heading, double distance) {
    return heading->is_outward ? distance : 1 / distance;
}

static inline bool heading_is_deeper(const heading *heading, double distance, double than) {
    return heading->is_outward ? distance > than : distance < than;
}

/* Makes the segment cover all that is deeper than `distance`. */
static inline void segment_cover_beyond(segment *segment, const heading *heading, double distance) {
    const double near = heading_place(heading, distance);
    const double end = heading_place(heading, heading->is_outward ? INFINITY : 0);
    segment->a = lesser(near, end);
    segment->b = larger(near, end);
}

#endif
