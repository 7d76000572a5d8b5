/* Edge detection by bisection, as in Pachon, Platte and Trefethen, "Piecewise-smooth chebfuns"
 * (2010):
 *   1. Sample a window evenly, and find the largest difference of the samples.
 *   2. If the differences fall as those of a smooth function do, it is a peak, or nothing.
 *   3. If the mass that the window leaves unresolved is small enough, or the window holds no more
 *      numbers, it is a singular point.
 *   4. Otherwise keep the half of the window around that difference, or leap to a far smaller
 *      window, and go back to 1. */
#include "methods/locate/line/bracket.h"

#include <stdlib.h>

#include "methods/locate/line/leap.h"
#include "methods/locate/line/point.h"
#include "methods/locate/line/rounding.h"
#include "numerics/numbers.h"

/* Fourth differences see a faint singularity under a curved background. Once it stands out, second
 * differences follow it for half the samples. */
enum { FAINT_ORDER = 4, CLEAR_ORDER = 2, KEPT_OF_FAINT = 5, MOST_MISSES = 2 };
/* A window that has kept one edge through this many halvings may have lost the point beyond it. */
enum { SUSPICIOUS_PINNING = 3 };
/* What may be left unresolved in the window, as a share of the segment's goal. An innermost line
 * that had no prediction goes much further: that is cheap, and other places are forecast from it.
 */
static const double LOCATED_SHARE = 0.05, SHARPLY_LOCATED_SHARE = 1e-5;
/* The mass in the window must first have fallen this far: the flank of a narrow peak is small too,
 * but grows. */
static const double CONVINCING_FALL = 64;
/* A smooth function's fourth differences fall 16-fold in a halving, and its second differences
 * agree across the window. Those of |x|^3 fall 8-fold. */
static const double SMOOTH_FALL = 11, SMOOTH_SPREAD = 0.35;
/* A peak looks smooth once the samples are about this many times closer than its width. */
static const double PEAK_STEPS = 4;
/* The width that is worth stretching about, in those units: as a rule, and at least and at most. */
static const double USUAL_WIDTH = 1.4, LEAST_WIDTH = 0.75, MOST_WIDTH = 2.5;
/* At the summit of (x^2 + w^2)^-q, the fourth derivative is this many times the second over w^2:
 * 6 for a logarithm, and 12 for a resonance. */
static const double SUMMIT_BEND = 9;
/* A peak narrower than this share of its segment is worth stretching about. */
static const double NARROW_PEAK = 0.2;
/* Beside a peak, the opposite bend is at most half of the peak's own. */
static const double FLANK_RATIO = 0.7;
/* The unevenness of a slope, as a share of its steps: cancellation can make the first, and more
 * than the second is a feature. */
static const double LEAST_UNEVENNESS = 1e-3, MOST_UNEVENNESS = 0.5;
static const double FLAT_SHARE = 1e-11; /* of level values, that cancellation may change */
/* Within this many widths of the rounding around a singular point, inner lines seem to diverge. */
static const double PLATEAU_ROUNDINGS = 16;
static const double MISS_WIDENING = 8; /* of a predicted window that holds nothing */
static const double FLANK_FALL = 0.9;  /* of the differences, from one sample to the next */
/* The bend in the far tail of a resonance falls like this power of the distance. */
static const double STEEPEST_FLANK = 4, FEWEST_STEPS_BEYOND = 2, MOST_STEPS_BEYOND = 32;
/* Even steps in a stretched variable are even enough in x when the slopes are within this ratio. */
static const double NEARLY_PLAIN = 1.25;
/* A window around zero that is this much narrower than its segment has found zero: binary64 would
 * allow a thousand more halvings there. */
static const double ZERO_WINDOW = 0x1p-44;
/* The share of the last difference that the errors of inner lines may take. */
static const double INNER_ERROR_SHARE = 1e-4;
/* Nor need they be smaller than what would matter over this many widths of the window. */
static const double LEVERAGE_WIDTHS = 1024;
/* The differences of a power fall by a factor that is steady to the first share. A fall that is
 * slower than the second figure may be that of a singular point just inside the line. */
static const double STEADY_FALL = 0.03, SLOWEST_FALL = 0.95;
static const double MANY_HALVINGS_MASS = 256; /* in goals: with less, halving costs no more */
/* One outlying sample gives the differences beside it a fixed ratio to its own, to within this. */
static const double LONE_TOLERANCE = 0.14;

/* The roughest sample of the window, in the component that matters most. */
typedef struct view {
    int node, component;
    double difference; /* its size */
    double noise;      /* what rounding and inner lines could make of it */
    double score;      /* the size in units of the target */
    double around[3];  /* the signed differences before, at and after it; NaN outside */
} view;

static int window_size(const bracket_state *bracket) {
    return 2 * bracket->order + 1;
}

static void place_stretched(segment *segment) {
    const bracket_state *bracket = &segment->bracket;
    const int last = window_size(bracket) - 1;
    for (int i = 0; i <= last; i++) {
        const double u = bracket->u_first + (bracket->u_last - bracket->u_first) * i / last;
        const double x = stretch_to_x(&segment->map, u, &segment->weight[i]);
        segment->x[i] = segment->wanted >> i & 1 ? clamp(x, segment->a, segment->b) : segment->x[i];
    }
}

static void place_plain(segment *segment, double first, double last) {
    const int steps = window_size(&segment->bracket) - 1;
    segment->x[0] = first;
    segment->x[steps] = last;
    for (int i = 1; i < steps; i++)
        segment->x[i] = first + (last - first) * i / steps;
    segment->wanted = first_slots(steps + 1);
}

void bracket_start(segment *segment, double u_first, double u_spike, double u_last, bool matters) {
    if (u_first < u_spike && u_spike < u_last) {
        const int steps = 2 * FAINT_ORDER;
        const int before =
            (int)clamp(steps * (u_spike - u_first) / (u_last - u_first) + 0.5, 1, steps - 1);
        const double left = (u_spike - u_first) / before,
                     right = (u_last - u_spike) / (steps - before);
        if (left < right)
            u_last = u_spike + (steps - before) * left;
        else
            u_first = u_spike - before * right;
    }
    segment->kind = BRACKET;
    segment->bracket = (bracket_state){.order = FAINT_ORDER,
                                       .is_stretched = segment->map.roots != PLAIN_ROOTS,
                                       .mattered = matters,
                                       .u_first = u_first,
                                       .u_last = u_last};
    segment->wanted = first_slots(window_size(&segment->bracket));
    if (!segment->bracket.is_stretched) {
        place_plain(segment, larger(u_first, segment->a), lesser(u_last, segment->b));
        return;
    }
    place_stretched(segment);
    /* A window that rounding kept off the end would leave a sliver there. */
    const double far = segment->map.sign < 0 ? segment->a : segment->b;
    if (u_last >= stretch_to_u(&segment->map, far))
        segment->x[2 * FAINT_ORDER] = far;
}

static void place_around(segment *segment, double centre, double radius) {
    const double first = larger(centre - 2 * radius, segment->a);
    const double last = lesser(centre + 2 * radius, segment->b);
    place_plain(segment, first, last);
    if (first > segment->a && last < segment->b)
        segment->x[2] = centre; /* it may be the very point */
    segment->bracket.level = segment->bracket.pinned = 0;
}

void bracket_start_at(segment *segment, double centre, double radius, bool is_predicted,
                      point_history history) {
    segment->kind = BRACKET;
    segment->bracket = (bracket_state){.order = CLEAR_ORDER,
                                       .is_predicted = is_predicted,
                                       .mattered = true,
                                       .most_mass = is_predicted ? INFINITY : 0,
                                       .history = history};
    place_around(segment, centre, radius);
}

double bracket_leverage(const segment *segment, const setting *setting) {
    const bracket_state *bracket = &segment->bracket;
    const double width = fabs(segment->x[2 * bracket->order] - segment->x[0]);
    return lesser(lesser(setting->length, LEVERAGE_WIDTHS * width),
                  setting->grain / (INNER_ERROR_SHARE * bracket->difference + DBL_MIN));
}

static inline double difference_at(const double *f, int order) {
    return order == CLEAR_ORDER ? (f[-1] - f[0]) + (f[1] - f[0])
                                : (f[-2] + f[2]) - 4 * (f[-1] + f[1]) + 6 * f[0];
}

/* The samples of a component; in a stretched window, times their slopes over the middle one. */
static inline const double *window_samples(const segment *segment, int component, double *room) {
    const double *values = segment_values(segment, component);
    if (!segment->bracket.is_stretched)
        return values;
    for (int i = 0; i <= 2 * FAINT_ORDER; i++)
        room[i] = values[i] * (segment->weight[i] / segment->weight[FAINT_ORDER]);
    return room;
}

/* Looks at the window that starts at slot `first`. Returns false if a sample is not finite. */
static inline bool look(const segment *segment, const setting *setting, int order, int first,
                        view *best) {
    const int lowest = first + order / 2, highest = first + 3 * order / 2;
    *best = (view){.node = lowest, .score = -1};
    for (int component = 0; component < setting->ncomp; component++) {
        double room[MAX_NODES], difference[MAX_NODES], size = -1, total = 0;
        const double *f = window_samples(segment, component, room);
        int node = lowest;
        for (int i = lowest; i <= highest; i++) {
            difference[i] = difference_at(f + i, order);
            total += difference[i] - difference[i];
            node = fabs(difference[i]) > size ? i : node;
            size = larger(fabs(difference[i]), size);
        }
        if (total != 0)
            return false;
        /* The flank of a lopsided peak can bend a little more than its summit. */
        const int middle = first + order;
        if (order == CLEAR_ORDER &&
            difference[middle] * copysign(1, difference[node]) < -FLANK_RATIO * size)
            node = middle;
        double noise = NOISE_ULPS * spacing(f[node]);
        for (int i = node - 1; i <= node + 1; i++)
            noise += order * segment_errors(segment, component)[i];
        const double score = size > noise ? size / setting->target[component] : 0;
        if (score <= best->score)
            continue;
        difference[lowest - 1] = difference[highest + 1] = NAN;
        *best = (view){node,  component,
                       size,  noise,
                       score, {difference[node - 1], difference[node], difference[node + 1]}};
    }
    return true;
}

/* Whether one sample stands alone, so that the width of what it touched is unknown. */
static bool is_lone_spike(const view *view, int order) {
    const double expected = order == CLEAR_ORDER ? -1.0 / 2 : -2.0 / 3;
    const double size = LONE_TOLERANCE * view->difference;
    return !(fabs(view->around[0] - expected * view->around[1]) > size) &&
           !(fabs(view->around[2] - expected * view->around[1]) > size);
}

static bool is_smooth(const segment *segment, const view *view) {
    const bracket_state *bracket = &segment->bracket;
    if (bracket->order == FAINT_ORDER)
        return view->score == 0 ||
               (bracket->level && SMOOTH_FALL * view->score < bracket->difference);
    const double *f = segment_values(segment, view->component);
    const double first = difference_at(f + 1, CLEAR_ORDER),
                 middle = difference_at(f + 2, CLEAR_ORDER),
                 last = difference_at(f + 3, CLEAR_ORDER);
    const double spread = larger(first, larger(middle, last)) - lesser(first, lesser(middle, last));
    return view->score == 0 || spread < SMOOTH_SPREAD * view->difference;
}

/* Whether the roughness only grows towards an edge of the window that is not the segment's own. */
static bool lies_beyond(const segment *segment, const view *view) {
    const double *f = segment_values(segment, view->component), edge = view->around[1];
    if (view->node == 2 ||
        segment->x[2 * view->node - 2] == (view->node == 1 ? segment->a : segment->b))
        return false;
    const double middle = difference_at(f + 2, CLEAR_ORDER) / edge;
    const double far = difference_at(f + 4 - view->node, CLEAR_ORDER) / edge;
    return middle > 0 && far > 0 && far < middle;
}

/* How many steps beyond the edge that roughness may come from, by how fast it grows. */
static double steps_beyond(const segment *segment, const view *view) {
    const double *f = segment_values(segment, view->component);
    const double growth = view->around[1] / difference_at(f + 2, CLEAR_ORDER) - 1;
    return clamp(STEEPEST_FLANK / growth, FEWEST_STEPS_BEYOND, MOST_STEPS_BEYOND);
}

/* The slot of the window's edge on the side of the roughest sample. */
static int nearer_edge(const bracket_state *bracket, const view *view) {
    return view->node < bracket->order ? 0 : 2 * bracket->order;
}

/* Whether the roughest sample is as far out as a difference can be taken. */
static bool is_roughest_at_edge(const bracket_state *bracket, const view *view) {
    return abs(view->node - bracket->order) == bracket->order / 2;
}

/* Whether the window shows the flank of something beside it, which may hold any mass. */
static bool shows_flank(const segment *segment, const view *view) {
    const int slot = nearer_edge(&segment->bracket, view);
    const double edge = segment->x[slot], fall = view->around[slot ? 0 : 2] / view->around[1];
    return view->score > 0 && is_roughest_at_edge(&segment->bracket, view) && edge != segment->a &&
           edge != segment->b && fall > 0 && fall < FLANK_FALL;
}

/* Whether the window shows only a slope, which rounding in the integrand has made uneven. */
static bool is_rounded_slope(const segment *segment, const setting *setting, const view *view,
                             double step) {
    const double *f = segment_values(segment, view->component);
    const double share =
        clamp(rounding_at(setting, segment->x[2]) / step, LEAST_UNEVENNESS, MOST_UNEVENNESS);
    return view->difference < FLAT_SHARE * fabs(f[2]) ||
           (view->difference < share * lesser(fabs(f[1] - f[0]), fabs(f[4] - f[3])) &&
            (f[1] > f[0]) == (f[4] > f[3]));
}

/* Places the edge at the node, or at an end of the segment within `radius` of it. */
static void settle(segment *segment, int node, double radius) {
    const double x = segment->x[node];
    const double end = x - segment->a < segment->b - x ? segment->a : segment->b;
    segment->bracket.found.centre = fabs(x - end) <= radius ? end : x;
    segment->bracket.found.radius = radius;
}

static bracket_finding found_singular(segment *segment, const setting *setting, bool is_final) {
    segment->bracket.found.is_final = is_final;
    segment_clear_accounts(segment, setting->ncomp);
    return BRACKET_SINGULAR;
}

static bracket_finding found_non_finite(segment *segment, const setting *setting) {
    int slot = segment->bracket.order; /* the middle, should only a difference have overflowed */
    bool is_at_end = false; /* rounding may have spread a singular end over several samples */
    for (int component = 0; component < setting->ncomp; component++)
        for (int i = 0; i < window_size(&segment->bracket); i++)
            if (!isfinite(segment_values(segment, component)[i]) && !is_at_end) {
                slot = i;
                is_at_end = segment->x[i] == segment->a || segment->x[i] == segment->b;
            }
    const double step = fabs(segment->x[1] - segment->x[0]);
    segment->bracket.found = edge_at_slot(segment, setting, slot);
    segment_clear_accounts(segment, setting->ncomp);
    /* Within the rounding of a singular point, every inner line seems to diverge. */
    const double plateau = PLATEAU_ROUNDINGS * rounding_at(setting, segment->bracket.found.centre);
    if (MECHANISM(plateau, setting->is_outer && step < PLATEAU_ROUNDINGS * plateau &&
                               segment->a < segment->bracket.found.centre &&
                               segment->bracket.found.centre < segment->b))
        segment->bracket.found.radius = lesser(step, plateau);
    return BRACKET_SINGULAR;
}

static bracket_finding found_zero(segment *segment, const setting *setting) {
    segment->bracket.found.centre = segment->bracket.found.radius = 0;
    for (int component = 0; component < setting->ncomp; component++)
        for (int i = 0; i < window_size(&segment->bracket); i++)
            segment->bracket.found.summit =
                larger(fabs(segment_values(segment, component)[i]), segment->bracket.found.summit);
    return found_singular(segment, setting, true);
}

/* The window holds every number there is. A one-sided singularity lies just before its peak. */
static bracket_finding found_last_digit(segment *segment, const setting *setting,
                                        const view *view) {
    const double *f = segment_values(segment, view->component) + view->node;
    const double before = fabs(f[-1] - f[0]), after = fabs(f[1] - f[0]);
    const bool is_peak = fabs(f[0]) > larger(fabs(f[-1]), fabs(f[1]));
    const int shift = !is_peak ? 0 : before > after ? -1 : 1;
    settle(segment, view->node + shift, spacing(segment->x[view->node]));
    return found_singular(segment, setting, true);
}

/* Integrates the window by Simpson's rule, for a singularity too weak to need a fitted form. */
static void integrate_window(segment *segment, const setting *setting) {
    const int last = window_size(&segment->bracket) - 1;
    const double first_x = segment->x[0], last_x = segment->x[last];
    const double step =
        (segment->bracket.is_stretched
             ? segment->weight[FAINT_ORDER] * (segment->bracket.u_last - segment->bracket.u_first)
             : last_x - first_x) /
        last;
    for (int component = 0; component < setting->ncomp; component++) {
        double room[MAX_NODES];
        const double *f = window_samples(segment, component, room);
        account *account = &segment->accounts[component];
        *account = (struct account){.error = account->error};
        for (int i = 0; i <= last; i++) {
            const double weight = step / 3 * (i == 0 || i == last ? 1 : i % 2 ? 4 : 2);
            const double error = segment_errors(segment, component)[i];
            account->integral += weight * f[i];
            account->mass += weight * fabs(f[i]);
            account->carried += weight * error;
        }
        account->error += account->carried + spacing(account->mass);
        account->stuck = segment->bracket.found.is_final ? account->error : spacing(account->mass);
    }
}

/* What stays unresolved is left in the accounts as the error of the point's place. */
static bracket_finding found_close_enough(segment *segment, const setting *setting,
                                          const view *view, double step) {
    const int order = segment->bracket.order;
    if (!segment->bracket.mattered)
        return BRACKET_HARMLESS;
    settle(segment, view->node, step * order / 2);
    /* Noise from inner lines that were given a loose tolerance is not final: tighter ones would let
     * the bracket go on. */
    const bool is_loose =
        segment_stuck(segment, view->component)[view->node] == 0 &&
        view->noise >
            2 * NOISE_ULPS * spacing(segment_values(segment, view->component)[view->node]);
    found_singular(segment, setting, view->score == 0 && !is_loose);

    for (int component = 0; component < setting->ncomp; component++) {
        double room[MAX_NODES];
        const double *f = window_samples(segment, component, room);
        segment->accounts[component].error = 2 * step * fabs(difference_at(f + view->node, order));
    }
    if (point_has_room(segment, setting, &segment->bracket.found, segment->bracket.history.reach))
        return BRACKET_SINGULAR;
    integrate_window(segment, setting);
    return BRACKET_WEAK;
}

/* The distance of a peak's poles from the line, by the parabola through its second differences. A
 * stretch for another width needs many more nodes. */
static double peak_width(const segment *segment, const view *view, double step) {
    const double *f = segment_values(segment, view->component), unit = PEAK_STEPS * step;
    const double first = difference_at(f + 1, CLEAR_ORDER),
                 middle = difference_at(f + 2, CLEAR_ORDER),
                 last = difference_at(f + 3, CLEAR_ORDER);
    const double bend = first - 2 * middle + last, summit = (first - last) / (2 * bend);
    const double square = summit * summit / 2 - middle / bend;
    return segment->bracket.order == CLEAR_ORDER && square > 0 && fabs(summit) < CLEAR_ORDER
               ? clamp(step * sqrt(SUMMIT_BEND * square), LEAST_WIDTH * unit, MOST_WIDTH * unit)
               : USUAL_WIDTH * unit;
}

static bracket_finding found_smooth(segment *segment, const view *view, double step) {
    const double width = PEAK_STEPS * step;
    if (width > NARROW_PEAK * (segment->b - segment->a) || view->score == 0)
        return segment->bracket.is_predicted ? BRACKET_MISSED : BRACKET_SMOOTH;
    if (segment->map.roots &&
        width > NARROW_PEAK * fabs(segment->x[view->node] - segment->map.anchor))
        return BRACKET_SMOOTH;
    settle(segment, view->node, 2 * step);
    segment->bracket.found.radius = peak_width(segment, view, step);
    return BRACKET_PEAK;
}

static bracket_finding widen(segment *segment, double step) {
    const double radius = MISS_WIDENING * larger(step, spacing(segment->x[2]));
    if (segment->bracket.misses++ == MOST_MISSES ||
        4 * radius > NARROW_PEAK * (segment->b - segment->a))
        return BRACKET_MISSED;
    place_around(segment, segment->x[2], radius);
    return BRACKET_GOES_ON;
}

static void halve(segment *segment, const setting *setting, int node) {
    bracket_state *bracket = &segment->bracket;
    const int first = node - bracket->order / 2;
    segment_interleave(segment, setting, first, bracket->order + 1);
    bracket->level++;
    const int side = bracket->order == CLEAR_ORDER ? node - CLEAR_ORDER : 0;
    bracket->pinned = side * bracket->pinned > 0 ? bracket->pinned + side : side;
    if (bracket->is_stretched) {
        const double step = (bracket->u_last - bracket->u_first) / (2 * bracket->order);
        bracket->u_first += first * step;
        bracket->u_last = bracket->u_first + bracket->order * step;
        place_stretched(segment);
    } else {
        for (int i = 1; i < 2 * bracket->order; i += 2)
            segment->x[i] = midway(segment->x[i - 1], segment->x[i + 1]);
    }
}

/* Halves the window, and turns to second differences if they show the singularity by now. */
static void close_in(segment *segment, const setting *setting, const view *faint) {
    bracket_state *bracket = &segment->bracket;
    const int first = faint->node - FAINT_ORDER / 2, last = first + KEPT_OF_FAINT - 1;
    view clear;
    if (bracket->order == CLEAR_ORDER || !look(segment, setting, CLEAR_ORDER, first, &clear) ||
        clear.score > faint->score ||
        (bracket->is_stretched && segment->weight[last] > NEARLY_PLAIN * segment->weight[first])) {
        halve(segment, setting, faint->node);
        return;
    }
    bracket->order = CLEAR_ORDER;
    if (bracket->is_stretched) {
        bracket->is_stretched = false;
        place_plain(segment, lesser(segment->x[first], segment->x[last]),
                    larger(segment->x[first], segment->x[last]));
    } else {
        halve(segment, setting, clear.node);
        bracket->pinned = 0;
    }
}

static double located_share(const segment *segment, const setting *setting) {
    return setting->is_outer || segment->bracket.is_predicted ? LOCATED_SHARE
                                                              : SHARPLY_LOCATED_SHARE;
}

static double located_goal(const segment *segment, const setting *setting, int component) {
    if (segment->bracket.history.is_thorough)
        return 0;
    return located_share(segment, setting) * setting->grain * setting->target[component];
}

/* Whether the window has kept to an end of the line, and each halving has lowered the roughness
 * there by the same factor. That is a power such as sqrt(x), which is taken to start at the end, as
 * an infinite one would be. */
static bool is_power_at_end(const segment *segment, const setting *setting, const view *view) {
    const bracket_state *bracket = &segment->bracket;
    const double fall = view->score / bracket->difference;
    return is_roughest_at_edge(bracket, view) &&
           setting_is_end(setting, segment->x[nearer_edge(bracket, view)]) && fall < SLOWEST_FALL &&
           fabs(fall - bracket->fall) < STEADY_FALL * fall;
}

static bracket_finding leap(segment *segment, double step) {
    const int level = segment->bracket.level;
    place_around(segment, segment->bracket.leap.centre, step);
    segment->bracket.level = level + 1;
    return BRACKET_GOES_ON;
}

/* Whether the window of a leap holds a singular point, clear of rounding. */
static bool has_landed(const segment *segment, const setting *setting, const view *view,
                       bool is_finite) {
    const double *f = segment_values(segment, view->component);
    if (is_finite)
        return !is_smooth(segment, view) && !lies_beyond(segment, view) &&
               (larger(larger(f[1], f[2]), f[3]) > larger(f[0], f[4]) ||
                lesser(lesser(f[1], f[2]), f[3]) < lesser(f[0], f[4]));
    int count = 0;
    for (int i = 0; i < CENTRE_SAMPLES; i++)
        count += !segment_is_finite(segment, setting->ncomp, i);
    return count == 1;
}

/* What the samples of a window amount to. */
typedef struct reading {
    view view;
    bool is_finite; /* if not, the rest is unset */
    double step;    /* between the samples */
    double mass;    /* that the window leaves unresolved, over what it may */
    bool is_smooth, is_lone;
} reading;

static reading read_window(const segment *segment, const setting *setting) {
    const int order = segment->bracket.order;
    reading read = {0};
    const view *view = &read.view;
    read.is_finite = order == CLEAR_ORDER ? look(segment, setting, CLEAR_ORDER, 0, &read.view)
                                          : look(segment, setting, FAINT_ORDER, 0, &read.view);
    if (!read.is_finite)
        return read;
    read.step = fabs(segment->x[view->node + 1] - segment->x[view->node - 1]) / 2;
    read.mass = 2 * read.step * (view->difference + view->noise) /
                located_goal(segment, setting, view->component);
    read.is_smooth = is_smooth(segment, view);
    read.is_lone = is_lone_spike(view, order);
    return read;
}

typedef enum window_kind {
    WINDOW_ASTRAY, /* a leap has missed */
    WINDOW_NOT_FINITE,
    WINDOW_EMPTY, /* of what was predicted */
    WINDOW_LAST_DIGIT,
    WINDOW_AT_ZERO,
    WINDOW_PASSED,       /* the roughness lies beyond the edge that it has kept */
    WINDOW_INCONCLUSIVE, /* it is the segment that must be divided */
    WINDOW_ROUNDED,      /* a singular point, smeared by rounding */
    WINDOW_SMOOTH,
    WINDOW_CLOSE_ENOUGH,
    WINDOW_AT_ANCHOR,
    WINDOW_POWER_AT_END,
    WINDOW_ROUGH
} window_kind;

static bool is_close_enough(const segment *segment, const reading *read) {
    const bracket_state *bracket = &segment->bracket;
    const bool is_even = !bracket->is_stretched || !bracket->mattered ||
                         segment->weight[2 * FAINT_ORDER] < NEARLY_PLAIN * segment->weight[0];
    return read->mass <= 1 && !read->is_lone &&
           !MECHANISM_IF(uneven_window, !is_even,
                         CONVINCING_FALL * read->mass < bracket->most_mass) &&
           !MECHANISM_IF(unconvincing_fall, !(CONVINCING_FALL * read->mass < bracket->most_mass),
                         segment->map.roots == PEAK_ROOTS);
}

/* For a window that is smooth, or close enough. */
static window_kind classify_calm(const segment *segment, const setting *setting,
                                 const reading *read) {
    const bracket_state *bracket = &segment->bracket;
    const view *view = &read->view;
    if (abs(bracket->pinned) >= SUSPICIOUS_PINNING && lies_beyond(segment, view))
        return WINDOW_PASSED;
    if (!bracket->mattered && shows_flank(segment, view))
        return WINDOW_INCONCLUSIVE;
    if (!read->is_smooth)
        return WINDOW_CLOSE_ENOUGH;
    if (MECHANISM(rounded_window,
                  bracket->mattered && read->step < rounding_at(setting, segment->x[view->node])))
        return WINDOW_ROUNDED;
    /* Even samples of a staircase can lie on a straight line. */
    if (view->score == 0 && bracket->order == FAINT_ORDER && !bracket->level && bracket->mattered)
        return WINDOW_INCONCLUSIVE;
    return view->score > 0 || (read->mass > 1 && bracket->level < 2) ? WINDOW_SMOOTH
                                                                     : WINDOW_CLOSE_ENOUGH;
}

static window_kind classify_rough(const segment *segment, const setting *setting,
                                  const reading *read) {
    const bracket_state *bracket = &segment->bracket;
    const double near = segment->map.sign < 0 ? segment->b : segment->a;
    if (bracket->is_stretched && bracket->level >= 2 &&
        bracket->u_first <= stretch_to_u(&segment->map, near))
        return WINDOW_AT_ANCHOR;
    return bracket->mattered && read->mass > MANY_HALVINGS_MASS &&
                   is_power_at_end(segment, setting, &read->view)
               ? WINDOW_POWER_AT_END
               : WINDOW_ROUGH;
}

static window_kind classify(const segment *segment, const setting *setting, const reading *read) {
    const bracket_state *bracket = &segment->bracket;
    const double first = segment->x[0], last = segment->x[2 * bracket->order];
    if (bracket->leap.step && !has_landed(segment, setting, &read->view, read->is_finite))
        return WINDOW_ASTRAY;
    if (!read->is_finite)
        return WINDOW_NOT_FINITE;
    if (bracket->is_predicted && bracket->level == 0 &&
        (read->is_smooth || lies_beyond(segment, &read->view) ||
         MECHANISM(rounded_slope, is_rounded_slope(segment, setting, &read->view, read->step))))
        return WINDOW_EMPTY;
    if (fabs(last - first) <= bracket->order * spacing(first) + DBL_MIN)
        return WINDOW_LAST_DIGIT;
    if (first <= 0 && last >= 0 && fabs(last - first) < ZERO_WINDOW * (segment->b - segment->a))
        return WINDOW_AT_ZERO;
    return read->is_smooth || is_close_enough(segment, read)
               ? classify_calm(segment, setting, read)
               : classify_rough(segment, setting, read);
}

static bracket_finding look_beyond(segment *segment, const reading *read) {
    bracket_state *bracket = &segment->bracket;
    if (bracket->misses++ == MOST_MISSES)
        return bracket->is_predicted ? BRACKET_MISSED : BRACKET_SMOOTH;
    place_around(segment, segment->x[bracket->pinned < 0 ? 0 : 2 * bracket->order],
                 steps_beyond(segment, &read->view) * read->step);
    return BRACKET_GOES_ON;
}

static bracket_finding go_deeper(segment *segment, const setting *setting, const reading *read) {
    bracket_state *bracket = &segment->bracket;
    const view *view = &read->view;
    if (!read->is_lone)
        bracket->most_mass = larger(read->mass, bracket->most_mass);
    bracket->fall = view->score / bracket->difference;
    bracket->difference = view->score;
    const bool may_leap = bracket->mattered && bracket->order == CLEAR_ORDER &&
                          leap_is_due(bracket, segment_values(segment, view->component));
    const double next_step =
        may_leap ? leap_plan(segment, setting, view->component, view->node, read->mass) : 0;
    if (next_step)
        return leap(segment, next_step);
    close_in(segment, setting, view);
    return BRACKET_GOES_ON;
}

bracket_finding bracket_read(segment *segment, const setting *setting) {
    bracket_state *bracket = &segment->bracket;
    const reading read = read_window(segment, setting);
    const view *view = &read.view;
    bracket->mattered |= read.mass > LOCATED_SHARE / located_share(segment, setting);
    const window_kind kind = classify(segment, setting, &read);
    bracket->leap.step = kind == WINDOW_ASTRAY ? bracket->leap.step : 0;
    switch (kind) {
    case WINDOW_ASTRAY:
        return leap(segment, leap_retreat(segment, view->component,
                                          read.is_finite ? view->difference + view->noise : NAN));
    case WINDOW_NOT_FINITE:
        return found_non_finite(segment, setting);
    case WINDOW_EMPTY:
        return widen(segment, read.step);
    case WINDOW_LAST_DIGIT:
        return found_last_digit(segment, setting, view);
    case WINDOW_AT_ZERO:
        return found_zero(segment, setting);
    case WINDOW_PASSED:
        return look_beyond(segment, &read);
    case WINDOW_INCONCLUSIVE:
        return BRACKET_SMOOTH;
    case WINDOW_ROUNDED:
        settle(segment, view->node, read.step);
        return found_singular(segment, setting, true);
    case WINDOW_SMOOTH:
        return bracket->mattered ? found_smooth(segment, view, read.step) : BRACKET_HARMLESS;
    case WINDOW_CLOSE_ENOUGH:
        return found_close_enough(segment, setting, view, read.step);
    case WINDOW_AT_ANCHOR:
        return BRACKET_AT_ANCHOR;
    case WINDOW_POWER_AT_END:
        bracket->found = edge_at_slot(segment, setting, nearer_edge(bracket, view));
        return found_singular(segment, setting, true);
    default:
        return go_deeper(segment, setting, &read);
    }
}
