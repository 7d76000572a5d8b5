#include "methods/locate/zoom.h"

#include <stdlib.h>

#include "methods/locate/blur.h"
#include "methods/locate/numbers.h"
#include "methods/locate/site.h"

/* Fourth differences see a faint singularity under a curved background. Once it stands out, second
 * differences follow it for half the samples. */
enum { FAINT_ORDER = 4, CLEAR_ORDER = 2, KEPT_OF_FAINT = 5, MOST_MISSES = 2 };
/* A window that has kept one edge through this many halvings may have lost the point beyond it. */
enum { SUSPICIOUS_PINNING = 3 };
/* What may be left unresolved in the window, as a share of the piece's goal. */
static const double LOCATED_SHARE = 0.05, LONE_LOCATED_SHARE = 1e-5;
/* A site that proved too vague is placed this much more thoroughly on each visit. */
static const double REVISIT_GAIN = 32;
/* The mass in the window must first have fallen this far: the flank of a narrow peak is small too,
 * but grows. */
static const double CONVINCING_FALL = 8;
/* A smooth function's fourth differences fall 16-fold in a halving, and its second differences
 * agree across the window. Those of |x|^3 fall 8-fold. */
static const double SMOOTH_FALL = 11, SMOOTH_SPREAD = 0.35;
/* A peak looks smooth once the samples are about this many times closer than its width. */
static const double PEAK_STEPS = 4;
/* A peak narrower than this share of its piece is worth stretching about. */
static const double NARROW_PEAK = 0.08;
/* Beside a peak, the opposite bend is at most half of the peak's own. */
static const double FLANK_RATIO = 0.7;
static const double NOISE_ULPS = 32;
static const double MOST_UNEVENNESS = 0.5; /* of the steps of a slope; more is a feature */
static const double PLATEAU_BLURS = 16;
static const double MISS_WIDENING = 8;
static const double FLANK_FALL = 0.9; /* of the differences, from one sample to the next */
/* The bend in the far tail of a resonance falls like this power of the distance. */
static const double STEEPEST_FLANK = 4, FEWEST_STEPS_BEYOND = 2, MOST_STEPS_BEYOND = 32;
/* Even steps in a stretched variable are even enough in x when the slopes are within this ratio. */
static const double NEARLY_PLAIN = 1.25;
/* A window around zero that is this much narrower than its piece has found zero: binary64 would
 * allow a thousand more halvings there. */
static const double ZERO_WINDOW = 0x1p-44;
/* The share of the last difference that the errors of inner lines may take. */
static const double INNER_ERROR_SHARE = 1e-4;
/* Nor need they be smaller than what would matter over this many widths of the window. */
static const double LEVERAGE_WIDTHS = 1024;

/* The roughest sample of the window, in the component that matters most. */
typedef struct view {
    int node, component;
    double difference; /* its size */
    double noise;      /* what rounding and inner lines could make of it */
    double score;      /* the size in units of the target */
    double around[3];  /* the signed differences before, at and after it; NaN outside */
} view;

static int window_size(const zoom_state *zoom) {
    return 2 * zoom->order + 1;
}

static void place_stretched(piece *piece) {
    const zoom_state *zoom = &piece->zoom;
    const int last = window_size(zoom) - 1;
    for (int i = 0; i <= last; i++) {
        const double u = zoom->u_first + (zoom->u_last - zoom->u_first) * i / last;
        const double x = stretch_to_x(&piece->map, u, &piece->weight[i]);
        piece->x[i] = piece->wanted >> i & 1 ? clamp(x, piece->a, piece->b) : piece->x[i];
    }
}

static void place_plain(piece *piece, double first, double last) {
    const int steps = window_size(&piece->zoom) - 1;
    piece->x[0] = first;
    piece->x[steps] = last;
    for (int i = 1; i < steps; i++)
        piece->x[i] = first + (last - first) * i / steps;
    piece->wanted = first_slots(steps + 1);
}

void zoom_start(piece *piece, double u_first, double u_spike, double u_last, bool matters) {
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
    piece->kind = ZOOM;
    piece->zoom = (zoom_state){.order = FAINT_ORDER,
                               .is_stretched = piece->map.roots != PLAIN_ROOTS,
                               .mattered = matters,
                               .u_first = u_first,
                               .u_last = u_last};
    piece->wanted = first_slots(window_size(&piece->zoom));
    if (piece->zoom.is_stretched)
        place_stretched(piece);
    else
        place_plain(piece, larger(u_first, piece->a), lesser(u_last, piece->b));
}

static void place_around(piece *piece, double centre, double radius) {
    const double first = larger(centre - 2 * radius, piece->a);
    const double last = lesser(centre + 2 * radius, piece->b);
    place_plain(piece, first, last);
    if (first > piece->a && last < piece->b)
        piece->x[2] = centre; /* it may be the very point */
    piece->zoom.level = piece->zoom.pinned = 0;
}

void zoom_start_at(piece *piece, double centre, double radius, bool is_predicted) {
    piece->kind = ZOOM;
    piece->zoom = (zoom_state){.order = CLEAR_ORDER,
                               .is_predicted = is_predicted,
                               .mattered = true,
                               .most_mass = is_predicted ? INFINITY : 0};
    place_around(piece, centre, radius);
}

double zoom_leverage(const piece *piece, const setting *setting) {
    const zoom_state *zoom = &piece->zoom;
    const double width = fabs(piece->x[2 * zoom->order] - piece->x[0]);
    return lesser(lesser(setting->upper - setting->lower, LEVERAGE_WIDTHS * width),
                  setting->grain / (INNER_ERROR_SHARE * zoom->difference + DBL_MIN));
}

static inline double difference_at(const double *f, int order) {
    return order == CLEAR_ORDER ? (f[-1] - f[0]) + (f[1] - f[0])
                                : (f[-2] + f[2]) - 4 * (f[-1] + f[1]) + 6 * f[0];
}

/* The samples of a component; in a stretched window, times their slopes over the middle one. */
static inline const double *window_samples(const piece *piece, int component, double *room) {
    const double *values = piece_values(piece, component);
    if (!piece->zoom.is_stretched)
        return values;
    for (int i = 0; i <= 2 * FAINT_ORDER; i++)
        room[i] = values[i] * (piece->weight[i] / piece->weight[FAINT_ORDER]);
    return room;
}

/* Looks at the window that starts at slot `first`. Returns false if a sample is not finite. */
static inline bool look(const piece *piece, const setting *setting, int order, int first,
                        view *best) {
    const int lowest = first + order / 2, highest = first + 3 * order / 2;
    *best = (view){.node = lowest, .score = -1};
    for (int component = 0; component < setting->ncomp; component++) {
        double room[MAX_NODES], difference[MAX_NODES], size = -1, total = 0;
        const double *f = window_samples(piece, component, room);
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
        for (int i = node - 1; setting->is_outer && i <= node + 1; i++)
            noise += order * fabs(piece_errors(piece, component)[i]);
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
    const double expected = order == CLEAR_ORDER ? -1.0 / 2 : -2.0 / 3, tolerance = 0.14;
    const double size = tolerance * view->difference;
    return !(fabs(view->around[0] - expected * view->around[1]) > size) &&
           !(fabs(view->around[2] - expected * view->around[1]) > size);
}

static bool is_smooth(const piece *piece, const view *view) {
    const zoom_state *zoom = &piece->zoom;
    if (zoom->order == FAINT_ORDER)
        return view->score == 0 || (zoom->level && SMOOTH_FALL * view->score < zoom->difference);
    const double *f = piece_values(piece, view->component);
    const double first = difference_at(f + 1, CLEAR_ORDER),
                 middle = difference_at(f + 2, CLEAR_ORDER),
                 last = difference_at(f + 3, CLEAR_ORDER);
    const double spread = larger(first, larger(middle, last)) - lesser(first, lesser(middle, last));
    return view->score == 0 || spread < SMOOTH_SPREAD * view->difference;
}

/* Whether the roughness only grows towards an edge of the window that is not the piece's own. */
static bool lies_beyond(const piece *piece, const view *view) {
    const double *f = piece_values(piece, view->component), edge = view->around[1];
    if (view->node == 2 || piece->x[2 * view->node - 2] == (view->node == 1 ? piece->a : piece->b))
        return false;
    const double middle = difference_at(f + 2, CLEAR_ORDER) / edge;
    const double far = difference_at(f + 4 - view->node, CLEAR_ORDER) / edge;
    return middle > 0 && far > 0 && far < middle;
}

/* How many steps beyond the edge that roughness may come from, by how fast it grows. */
static double steps_beyond(const piece *piece, const view *view) {
    const double *f = piece_values(piece, view->component);
    const double growth = view->around[1] / difference_at(f + 2, CLEAR_ORDER) - 1;
    return clamp(STEEPEST_FLANK / growth, FEWEST_STEPS_BEYOND, MOST_STEPS_BEYOND);
}

/* Whether the window shows the flank of something beside it, which may hold any mass. */
static bool shows_flank(const piece *piece, const view *view) {
    const int order = piece->zoom.order, side = view->node < order ? 0 : 1;
    const double edge = piece->x[2 * order * side], inner = view->around[side ? 0 : 2];
    return view->score > 0 && abs(view->node - order) == order / 2 && edge != piece->a &&
           edge != piece->b && inner / view->around[1] > 0 && inner / view->around[1] < FLANK_FALL;
}

/* Whether the window shows only a slope, which rounding in the integrand has made uneven. */
static bool is_rounded_slope(const piece *piece, const setting *setting, const view *view,
                             double step) {
    const double *f = piece_values(piece, view->component);
    const double share = lesser(blur_at(setting, piece->x[2]) / step, MOST_UNEVENNESS);
    return view->difference < share * lesser(fabs(f[1] - f[0]), fabs(f[4] - f[3])) &&
           (f[1] > f[0]) == (f[4] > f[3]);
}

/* The node, or an end of the piece within `radius` of it. */
static void settle(piece *piece, int node, double radius) {
    const double x = piece->x[node];
    const double end = x - piece->a < piece->b - x ? piece->a : piece->b;
    piece->centre = fabs(x - end) <= radius ? end : x;
    piece->radius = radius;
}

static zoom_finding found_singular(piece *piece, const setting *setting, bool is_final) {
    site_place(piece, setting, is_final);
    return ZOOM_SINGULAR;
}

static zoom_finding found_non_finite(piece *piece, const setting *setting) {
    int slot = piece->zoom.order; /* the middle, should only a difference have overflowed */
    bool is_at_end = false;       /* rounding may have spread a singular end over several samples */
    for (int component = 0; component < setting->ncomp; component++)
        for (int i = 0; i < window_size(&piece->zoom); i++)
            if (!isfinite(piece_values(piece, component)[i]) && !is_at_end) {
                slot = i;
                is_at_end = piece->x[i] == piece->a || piece->x[i] == piece->b;
            }
    const double step = fabs(piece->x[1] - piece->x[0]);
    site_place_at_slot(piece, setting, slot);
    /* Within the blur of a singular point, every inner line seems to diverge. */
    const double plateau = PLATEAU_BLURS * blur_at(setting, piece->centre);
    if (setting->is_outer && step < PLATEAU_BLURS * plateau && piece->a < piece->centre &&
        piece->centre < piece->b)
        piece->radius = lesser(step, plateau);
    return ZOOM_SINGULAR;
}

static zoom_finding found_zero(piece *piece, const setting *setting) {
    piece->centre = piece->radius = 0;
    for (int component = 0; component < setting->ncomp; component++)
        for (int i = 0; i < window_size(&piece->zoom); i++)
            piece->site.summit =
                larger(fabs(piece_values(piece, component)[i]), piece->site.summit);
    return found_singular(piece, setting, true);
}

/* The window holds every number there is. A one-sided singularity lies just before its peak. */
static zoom_finding found_last_digit(piece *piece, const setting *setting, const view *view) {
    const double *f = piece_values(piece, view->component) + view->node;
    const double before = fabs(f[-1] - f[0]), after = fabs(f[1] - f[0]);
    const bool is_peak = fabs(f[0]) > larger(fabs(f[-1]), fabs(f[1]));
    const int shift = !is_peak ? 0 : before > after ? -1 : 1;
    settle(piece, view->node + shift, spacing(piece->x[view->node]));
    return found_singular(piece, setting, true);
}

/* Integrates the window by Simpson's rule, for the tails of a weak site. */
static void integrate_window(piece *piece, const setting *setting) {
    const int last = window_size(&piece->zoom) - 1;
    const double first_x = piece->x[0], last_x = piece->x[last];
    const double step = (piece->zoom.is_stretched ? piece->weight[FAINT_ORDER] *
                                                        (piece->zoom.u_last - piece->zoom.u_first)
                                                  : last_x - first_x) /
                        last;
    for (int component = 0; component < setting->ncomp; component++) {
        double room[MAX_NODES];
        const double *f = window_samples(piece, component, room);
        account *account = &piece->accounts[component];
        *account = (struct account){.error = account->error};
        for (int i = 0; i <= last; i++) {
            const double weight = step / 3 * (i == 0 || i == last ? 1 : i % 2 ? 4 : 2);
            const double error = setting->is_outer ? piece_errors(piece, component)[i] : 0;
            account->integral += weight * f[i];
            account->mass += weight * fabs(f[i]);
            account->carried += weight * fabs(error);
        }
        account->error += account->carried + spacing(account->mass);
        account->stuck = piece->site.is_final ? account->error : spacing(account->mass);
    }
    piece->centre = clamp(piece->centre, lesser(first_x, last_x), larger(first_x, last_x));
    piece->site.side[0] = piece->site.side[1] = (site_side){.roots = HALF_POWER_ROOTS};
    piece->site.side[0].tail = piece->centre - lesser(first_x, last_x);
    piece->site.side[1].tail = larger(first_x, last_x) - piece->centre;
}

/* What stays unresolved is left in the accounts as the error of the site's place. */
static zoom_finding found_close_enough(piece *piece, const setting *setting, const view *view,
                                       double step) {
    const int order = piece->zoom.order;
    if (!piece->zoom.mattered)
        return ZOOM_HARMLESS;
    settle(piece, view->node, step * order / 2);
    found_singular(piece, setting, view->score == 0);
    for (int component = 0; component < setting->ncomp; component++) {
        double room[MAX_NODES];
        const double *f = window_samples(piece, component, room);
        piece->accounts[component].error = 2 * step * fabs(difference_at(f + view->node, order));
    }
    if (site_has_room(piece, setting))
        return ZOOM_SINGULAR;
    integrate_window(piece, setting);
    return ZOOM_WEAK;
}

static zoom_finding found_smooth(piece *piece, const view *view, double step) {
    const double width = PEAK_STEPS * step;
    if (width > NARROW_PEAK * (piece->b - piece->a) || view->score == 0)
        return piece->zoom.is_predicted ? ZOOM_MISSED : ZOOM_SMOOTH;
    if (piece->map.roots && width > NARROW_PEAK * fabs(piece->x[view->node] - piece->map.anchor))
        return ZOOM_SMOOTH;
    settle(piece, view->node, 2 * step);
    piece->radius = width;
    return ZOOM_PEAK;
}

static zoom_finding widen(piece *piece, double step) {
    const double radius = MISS_WIDENING * larger(step, spacing(piece->x[2]));
    if (piece->zoom.misses++ == MOST_MISSES || 4 * radius > NARROW_PEAK * (piece->b - piece->a))
        return ZOOM_MISSED;
    place_around(piece, piece->x[2], radius);
    return ZOOM_GOES_ON;
}

static void halve(piece *piece, const setting *setting, int node) {
    zoom_state *zoom = &piece->zoom;
    const int first = node - zoom->order / 2;
    piece_interleave(piece, setting, first, zoom->order + 1);
    zoom->level++;
    const int side = zoom->order == CLEAR_ORDER ? node - CLEAR_ORDER : 0;
    zoom->pinned = side * zoom->pinned > 0 ? zoom->pinned + side : side;
    if (zoom->is_stretched) {
        const double step = (zoom->u_last - zoom->u_first) / (2 * zoom->order);
        zoom->u_first += first * step;
        zoom->u_last = zoom->u_first + zoom->order * step;
        place_stretched(piece);
    } else {
        for (int i = 1; i < 2 * zoom->order; i += 2)
            piece->x[i] = midway(piece->x[i - 1], piece->x[i + 1]);
    }
}

/* Halves the window, and turns to second differences if they show the singularity by now. */
static void close_in(piece *piece, const setting *setting, const view *faint) {
    zoom_state *zoom = &piece->zoom;
    const int first = faint->node - FAINT_ORDER / 2, last = first + KEPT_OF_FAINT - 1;
    view clear;
    if (zoom->order == CLEAR_ORDER || !look(piece, setting, CLEAR_ORDER, first, &clear) ||
        clear.score > faint->score ||
        (zoom->is_stretched && piece->weight[last] > NEARLY_PLAIN * piece->weight[first])) {
        halve(piece, setting, faint->node);
        return;
    }
    zoom->order = CLEAR_ORDER;
    if (zoom->is_stretched) {
        zoom->is_stretched = false;
        place_plain(piece, lesser(piece->x[first], piece->x[last]),
                    larger(piece->x[first], piece->x[last]));
    } else {
        halve(piece, setting, clear.node);
        zoom->pinned = 0;
    }
}

static double located_goal(const piece *piece, const setting *setting, int component) {
    const int visits = piece->site.visits;
    return (setting->is_lone ? LONE_LOCATED_SHARE : LOCATED_SHARE) * setting->grain *
           setting->target[component] / (1 + REVISIT_GAIN * visits * visits);
}

zoom_finding zoom_read(piece *piece, const setting *setting) {
    zoom_state *zoom = &piece->zoom;
    view view;
    if (!(zoom->order == CLEAR_ORDER ? look(piece, setting, CLEAR_ORDER, 0, &view)
                                     : look(piece, setting, FAINT_ORDER, 0, &view)))
        return found_non_finite(piece, setting);
    const double first = piece->x[0], last = piece->x[2 * zoom->order];
    const double step = fabs(piece->x[view.node + 1] - piece->x[view.node - 1]) / 2;
    const bool smooth = is_smooth(piece, &view);
    if (zoom->is_predicted && zoom->level == 0 &&
        (smooth || lies_beyond(piece, &view) || is_rounded_slope(piece, setting, &view, step)))
        return widen(piece, step);
    if (fabs(last - first) <= zoom->order * spacing(first) + DBL_MIN)
        return found_last_digit(piece, setting, &view);
    if (first <= 0 && last >= 0 && fabs(last - first) < ZERO_WINDOW * (piece->b - piece->a))
        return found_zero(piece, setting);

    const double mass =
        2 * step * (view.difference + view.noise) / located_goal(piece, setting, view.component);
    const bool is_lone = is_lone_spike(&view, zoom->order);
    zoom->mattered |= mass > (setting->is_lone ? LOCATED_SHARE / LONE_LOCATED_SHARE : 1);
    const bool is_even = !zoom->is_stretched || !zoom->mattered ||
                         piece->weight[2 * FAINT_ORDER] < NEARLY_PLAIN * piece->weight[0];
    const bool is_enough =
        mass <= 1 && !is_lone && is_even && CONVINCING_FALL * mass < zoom->most_mass;
    if ((smooth || is_enough) && abs(zoom->pinned) >= SUSPICIOUS_PINNING &&
        lies_beyond(piece, &view)) {
        if (zoom->misses++ == MOST_MISSES)
            return zoom->is_predicted ? ZOOM_MISSED : ZOOM_SMOOTH;
        place_around(piece, zoom->pinned < 0 ? first : last, steps_beyond(piece, &view) * step);
        return ZOOM_GOES_ON;
    }
    if ((smooth || is_enough) && !zoom->mattered && shows_flank(piece, &view))
        return ZOOM_SMOOTH;
    if (smooth && zoom->mattered && step < blur_at(setting, piece->x[view.node])) {
        settle(piece, view.node, step);
        return found_singular(piece, setting, true);
    }
    if (smooth && (view.score > 0 || (mass > 1 && zoom->level < 2)))
        return zoom->mattered ? found_smooth(piece, &view, step) : ZOOM_HARMLESS;
    if (smooth || is_enough)
        return found_close_enough(piece, setting, &view, step);
    if (zoom->is_stretched && zoom->u_first <= piece->panel.u_first && zoom->level >= 2)
        return ZOOM_AT_ANCHOR;
    if (!is_lone)
        zoom->most_mass = larger(mass, zoom->most_mass);
    zoom->difference = view.score;
    close_in(piece, setting, &view);
    /* The mass must be known to have been large before its fall is left unwatched. */
    zoom->component = view.component;
    zoom->enough = zoom->mattered && zoom->most_mass > CONVINCING_FALL
                       ? 2 * located_goal(piece, setting, view.component)
                       : INFINITY;
    zoom->narrowest =
        larger(2 * CLEAR_ORDER * spacing(larger(fabs(first), fabs(last))),
               first <= 0 && last >= 0 ? ZERO_WINDOW * (piece->b - piece->a) : DBL_MIN);
    return ZOOM_GOES_ON;
}

/* Moves the three numbers from `first` on to the even slots. */
static inline void spread_three(double *numbers, int first) {
    const double left = numbers[first], middle = numbers[first + 1], right = numbers[first + 2];
    numbers[0] = left;
    numbers[2] = middle;
    numbers[4] = right;
}

bool zoom_step_routinely(piece *piece, const setting *setting) {
    zoom_state *zoom = &piece->zoom;
    double *x = piece->x;
    if (piece->wanted != HALVING_SLOTS)
        return false;
    const int component = zoom->component;
    const double *f = piece_values(piece, component), width = x[4] - x[0];
    const double first = difference_at(f + 1, CLEAR_ORDER),
                 middle = difference_at(f + 2, CLEAR_ORDER),
                 last = difference_at(f + 3, CLEAR_ORDER);
    const double inner = larger(fabs(first), fabs(middle)), size = larger(inner, fabs(last));
    const double spread = larger(first, larger(middle, last)) - lesser(first, lesser(middle, last));
    const bool is_last = fabs(last) > inner;
    const int peak = (fabs(middle) > fabs(first)) + is_last * (2 - (fabs(middle) > fabs(first)));
    const double sign = copysign(1, is_last ? last : fabs(middle) > fabs(first) ? middle : first);
    const int kept = middle * sign < -FLANK_RATIO * size ? 1 : peak;
    const bool is_routine = (first + middle + last - (first + middle + last) == 0) &
                            (size * width > zoom->enough) & (spread >= SMOOTH_SPREAD * size) &
                            (size > NOISE_ULPS * spacing(f[kept + 1])) & (width > zoom->narrowest);
    if (!is_routine)
        return false;
    for (int other = 0; other < setting->ncomp; other++)
        if (other != component &&
            !isfinite(piece_values(piece, other)[1] + piece_values(piece, other)[3]))
            return false;
    for (int other = 0; other < setting->ncomp; other++)
        spread_three(piece_values(piece, other), kept);
    spread_three(x, kept);
    x[1] = midway(x[0], x[2]);
    x[3] = midway(x[2], x[4]);
    zoom->level++;
    zoom->pinned = (kept - 1) + ((kept - 1) * zoom->pinned > 0) * zoom->pinned;
    return true;
}
