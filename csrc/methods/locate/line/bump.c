/* Around each local extreme, for distances d that double:
 *   1. Take the straight line through the values at -2d and 2d as the background.
 *   2. Measure how far the samples between d and 2d stand out from it.
 *   3. That times d is the mass on this scale. A bump has ended where it falls far enough. */
#include "methods/locate/line/bump.h"

static const double ENDED_SHARE = 0.01; /* of the mass on its heaviest scale */
/* Under a concave summit no sample stands out more than twice as far as the middle one. Those that
 * pass this ratio belong to something else. */
static const double RIVAL_RATIO = 2.5;
/* Among more samples, only the extreme that stands out most goes on. In noise all would, at a cost
 * that grows as the square. */
enum { CROWDED_SAMPLES = 256 };
/* A bump stands higher than what rounding and inner lines could make over many samples. */
static const double RIPPLE_ULPS = 1024, RIPPLE_ERRORS = 8;
static const double CENTRE_ERROR = 0.1; /* of the half width: what the trapezoid rule leaves */
/* The least power of the distance that is told from a constant. */
static const double VANISHING_POWER = 0.05;
enum { FEW_SEGMENTS = 16 };

static int by_start(const void *one, const void *other) {
    return by_value(&(*(const segment *const *)one)->a, &(*(const segment *const *)other)->a);
}

static void sort_segments(const segment **segments, int64_t count) {
    if (count > FEW_SEGMENTS)
        qsort(segments, (size_t)count, sizeof *segments, by_start);
    for (int64_t i = 1; i < count; i++) {
        const segment *moved = segments[i];
        int64_t k = i;
        for (; k && segments[k - 1]->a > moved->a; k--)
            segments[k] = segments[k - 1];
        segments[k] = moved;
    }
}

profile_sample profile_mean(const segment *segment, int component, double x) {
    const account *part = &segment->accounts[component];
    double length = segment->b - segment->a, place = midway(segment->a, segment->b);
    if (segment->kind == POINT &&
        segment->point.side[0].attempts + segment->point.side[1].attempts) {
        const double centre = segment->point.place.centre;
        part = &segment->states[component].side[x > centre];
        length = x > centre ? segment->b - centre : centre - segment->a;
        place = nextafter(centre, x);
    }
    return (profile_sample){place, part->integral / length, part->error / length};
}

/* The list has room. */
static void add_sample(profile *profile, profile_sample sample) {
    profile_sample *end = profile->samples.items + profile->samples.count;
    if (isfinite(sample.value) && (!profile->samples.count || sample.x > end[-1].x)) {
        *end = sample;
        profile->samples.count++;
    }
}

static void add_nodes(profile *profile, const segment *panel, int component) {
    const double *values = segment_values(panel, component);
    const int degree = panel->panel.degree, step = panel->map.sign < 0 ? -1 : 1;
    const double *errors = segment_errors(panel, component);
    for (int i = 0, node = step < 0 ? degree : 0; i <= degree; i++, node += step)
        add_sample(profile, (profile_sample){panel->x[node], values[node], errors[node]});
}

static void add_blind_end(profile *profile, const setting *setting, int component, int side) {
    const segment *own = profile->segments.items[side ? profile->segments.count - 1 : 0];
    const int node = (own->map.sign < 0) == side ? 0 : own->panel.degree;
    const double end = side ? setting->upper : setting->lower;
    profile->is_blind[side] =
        own->kind == POINT ? own->point.place.is_nan && own->point.place.centre == end
                           : own->kind == PANEL && isnan(segment_values(own, component)[node]);
    if (profile->is_blind[side])
        add_sample(profile, (profile_sample){end, 0, 0});
}

bool profile_start(profile *profile, const segment *segments) {
    profile->segments.count = 0;
    profile->component = -1;
    for (; segments; segments = segments->next) {
        if (!ARRAY_RESERVE(&profile->segments, profile->segments.count + 1))
            return false;
        profile->segments.items[profile->segments.count] = segments;
        profile->segments.count += segments->a < segments->b;
    }
    if (!ARRAY_RESERVE(&profile->samples, profile->segments.count * MAX_NODES + 2))
        return false;
    sort_segments(profile->segments.items, profile->segments.count);
    return true;
}

int64_t profile_find(const profile *profile, double x) {
    int64_t first = 0;
    for (int64_t last = profile->segments.count - 1; first < last;) {
        const int64_t middle = (first + last) / 2;
        if (profile->segments.items[middle]->b < x)
            first = middle + 1;
        else
            last = middle;
    }
    return first;
}

/* The mean over a point's core stands for an end of the line, though the value there may be zero.
 */
static bool vanishes_at_end(const profile *profile, int side) {
    const int64_t count = profile->samples.count;
    if (count < 2 || profile->segments.items[side ? profile->segments.count - 1 : 0]->kind != POINT)
        return false;
    const profile_sample *end = &profile->samples.items[side ? count - 1 : 0];
    return fabs(end[side ? -1 : 1].value) > (1 + VANISHING_POWER) * fabs(end->value);
}

void profile_draw(profile *profile, const setting *setting, int component) {
    if (profile->component == component)
        return;
    profile->component = component;
    profile->samples.count = 0;
    add_blind_end(profile, setting, component, 0);
    for (int64_t k = 0; k < profile->segments.count; k++) {
        const segment *own = profile->segments.items[k];
        if (own->kind != PANEL) {
            add_sample(profile, profile_mean(own, component, own->a));
            add_sample(profile, profile_mean(own, component, own->b));
            continue;
        }
        add_nodes(profile, own, component);
    }
    add_blind_end(profile, setting, component, 1);
    for (int side = 0; side < 2; side++)
        profile->is_blind[side] |= MECHANISM(vanishing_end, vanishes_at_end(profile, side));
}

/* The samples from `first` to `last` lie within `half` of the summit. */
typedef struct window {
    int64_t first, last;
    double half;
    double edge[2]; /* the values at its ends */
    double slope;   /* between those */
} window;

static double between(const profile_sample *one, const profile_sample *other, double x) {
    return one->value + (other->value - one->value) * ((x - one->x) / (other->x - one->x));
}

/* The first sample from `low` up to `high` that lies beyond x, or else `high`. */
static int64_t first_beyond(const profile_sample *samples, int64_t low, int64_t high, double x) {
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (samples[middle].x <= x)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Beyond an end of the line, the background is taken to be level. */
static inline void widen(const profile *profile, double summit, double half, window *window) {
    const profile_sample *samples = profile->samples.items;
    const int64_t end = profile->samples.count - 1;
    window->first = first_beyond(samples, 1, window->first, nextafter(summit - half, -INFINITY));
    window->last = first_beyond(samples, window->last + 1, end, summit + half) - 1;
    const double before =
                     between(&samples[window->first - 1], &samples[window->first], summit - half),
                 after = between(&samples[window->last + 1], &samples[window->last], summit + half);
    window->half = half;
    window->edge[0] = summit - half < samples[0].x ? after : before;
    window->edge[1] = summit + half > samples[end].x ? before : after;
    window->slope = (window->edge[1] - window->edge[0]) / (2 * half);
}

static double excess(const window *window, double offset, double value) {
    return fabs(value - midway(window->edge[0], window->edge[1]) - window->slope * offset);
}

static double excess_at_edges(const window *inner, const window *outer) {
    return larger(excess(outer, -inner->half, inner->edge[0]),
                  excess(outer, inner->half, inner->edge[1]));
}

static double largest_excess_between(const profile_sample *samples, double summit,
                                     const window *inner, const window *outer) {
    double largest = excess_at_edges(inner, outer);
    for (int64_t i = outer->first; i < inner->first; i++)
        largest = larger(excess(outer, samples[i].x - summit, samples[i].value), largest);
    for (int64_t i = inner->last + 1; i <= outer->last; i++)
        largest = larger(excess(outer, samples[i].x - summit, samples[i].value), largest);
    return largest;
}

static bool is_overtopped(const profile_sample *samples, const profile_sample *top,
                          const window *window) {
    const double sign = top->value > top[-1].value ? 1 : -1;
    for (int64_t i = window->first; i <= window->last; i++)
        if (sign * samples[i].value > sign * top->value ||
            (samples[i].value == top->value && samples + i < top))
            return true;
    return false;
}

/* What stands out at an end of the line cannot be missed, as every line samples its ends. */
static bool shows_at_end(const profile *profile, double summit, const window *window,
                         double least) {
    for (int side = 0; side < 2; side++) {
        const profile_sample *end =
            profile->samples.items + (side ? profile->samples.count - 1 : 0);
        if (!profile->is_blind[side] && fabs(end->x - summit) < window->half &&
            excess(window, 0, end->value) > least)
            return true;
    }
    return false;
}

static double mass_at(const profile_sample *sample, double summit, const window *outer) {
    return excess(outer, sample->x - summit, sample->value) * (sample[1].x - sample[-1].x) / 2;
}

static double mass_between(const profile_sample *samples, double summit, const window *inner,
                           const window *outer) {
    double mass = 0;
    for (int64_t i = outer->first; i < inner->first; i++)
        mass += mass_at(&samples[i], summit, outer);
    for (int64_t i = inner->last + 1; i <= outer->last; i++)
        mass += mass_at(&samples[i], summit, outer);
    return mass;
}

/* By the quartiles of the mass, as long tails would swamp its moments. */
static bump measure(const profile_sample *samples, double summit, const window *inner,
                    const window *outer) {
    double mass = 0, passed = 0, quartile[3] = {0};
    for (int64_t i = inner->first; i <= inner->last; i++)
        mass += mass_at(&samples[i], summit, outer);
    int k = 0;
    for (const profile_sample *own = samples + inner->first; own <= samples + inner->last; own++) {
        const double part = mass_at(own, summit, outer);
        for (; k < 3 && passed + part > (k + 1) * mass / 4; k++)
            quartile[k] = midway(own[-1].x, own->x) +
                          ((k + 1) * mass / 4 - passed) / part * (own[1].x - own[-1].x) / 2;
        passed += part;
    }
    const double half = quartile[2] - quartile[0];
    return (bump){quartile[1], CENTRE_ERROR * half, half, inner->half, mass};
}

/* The extreme is level from sample `first` to `last`. */
static bool is_bump(const profile *profile, int64_t first, int64_t last, double widest,
                    bump *bump) {
    const profile_sample *samples = profile->samples.items, *top = &samples[first];
    const double summit = midway(top->x, samples[last].x);
    const double noise =
        RIPPLE_ULPS * spacing(top->value) + RIPPLE_ERRORS * top->error + NEAR_UNDERFLOW;
    window inner = {.first = first, .last = last}, outer;
    const double start = larger(summit - top[-1].x, samples[last + 1].x - summit);
    widen(profile, summit, start, &inner);
    /* The wider gap may be the unsampled interval around a singular point, which the extreme says
     * nothing about. */
    const double breadth = lesser(summit - top[-1].x, samples[last + 1].x - summit);
    double most = 0;
    for (outer = inner; inner.half <= widest; inner = outer) {
        widen(profile, summit, 2 * inner.half, &outer);
        const double own = excess(&outer, 0, top->value);
        const double around = largest_excess_between(samples, summit, &inner, &outer);
        /* On a noisy plateau, only the highest ripple goes on. */
        if (own <= noise && is_overtopped(samples, top, &outer))
            return false;
        if (own <= noise)
            continue;
        if (around > (outer.last - outer.first < CROWDED_SAMPLES ? RIVAL_RATIO : 1) * own)
            return false;
        /* A second spike stands out far, but not over the whole of this scale. */
        const double mass =
            lesser(around * inner.half, mass_between(samples, summit, &inner, &outer));
        most = larger(own * breadth, larger(mass, most));
        if (around * inner.half < ENDED_SHARE * most) {
            *bump = measure(samples, summit, &inner, &outer);
            return bump->half > 0 &&
                   !shows_at_end(profile, summit, &outer, RIVAL_RATIO * around + noise);
        }
    }
    return false;
}

bool bump_flanks_end(const profile *profile, const bump *bump, double widest) {
    const profile_sample *samples = profile->samples.items;
    const int64_t first =
        first_beyond(samples, 1, profile->samples.count - 2, nextafter(bump->centre, -INFINITY));
    window inner = {.first = first, .last = first - 1}, outer;
    widen(profile, bump->centre, bump->reach, &inner);
    for (outer = inner; inner.half <= widest; inner = outer) {
        widen(profile, bump->centre, 2 * inner.half, &outer);
        if (excess_at_edges(&inner, &outer) * inner.half < ENDED_SHARE * bump->mass)
            return true;
    }
    return false;
}

bool bump_find_next(const profile *profile, double widest, int64_t *cursor, bump *bump) {
    const profile_sample *samples = profile->samples.items;
    const int64_t count = profile->samples.count;
    for (int64_t first = *cursor + 1, last; first + 1 < count; first = last + 1) {
        const double value = samples[first].value;
        for (last = first; last + 2 < count && samples[last + 1].value == value;)
            last++;
        const double before = samples[first - 1].value, after = samples[last + 1].value;
        if (!((value > before && value > after) || (value < before && value < after)) ||
            !is_bump(profile, first, last, widest, bump))
            continue;
        for (*cursor = last;
             *cursor + 1 < count && samples[*cursor].x < bump->centre + bump->reach;)
            ++*cursor;
        return true;
    }
    return false;
}
