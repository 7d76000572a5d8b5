#include "methods/locate/line/line.h"

#include <string.h>

#include "methods/locate/line/panel.h"
#include "methods/locate/line/transitions.h"
#include "numerics/numbers.h"

/* The relative accuracy of the inner lines that give the first estimate. */
static const double FIRST_ACCURACY = 3e-4;
/* Even a negligible line gets this accuracy, so that the far tail of a peak shows as one. */
static const double LEAST_ACCURACY = 1e-2;
/* A total that is zero within this share of its mass has cancelled. Nested lines stop sooner, as
 * their last digits are dear. */
static const double CANCELLED_SHARE = 1e-13, NESTED_CANCELLED_SHARE = 1e-10;
/* A line aims as if it had at least this many segments, since it soon may. */
enum { FEWEST_SEGMENTS = 4 };
/* Segments may take this much, and this much more for each component. */
static const size_t SEGMENT_BYTES = 48 << 20, SEGMENT_BYTES_PER_COMPONENT = 1 << 20;
static const size_t MOST_SEGMENT_BYTES = (size_t)1 << 31;

/* Noise looks like an unresolved oscillation until more segments fail to help. The smaller it is
 * beside the integrand, the sooner that is believed: by level, the growth in segments allowed. */
static const struct {
    double level, growth;
} PATIENCE[] = {{1e-9, 3}, {1e-5, 8}, {1e-2, 64}};
static const double OUTERMOST_PATIENCE = 32; /* it alone has no other line to waste time for */
/* Patience starts anew when the error falls this much, and a few times when it rises this much. */
static const double PROGRESS = 0.5, DISCOVERY = 16;
enum { MOST_DISCOVERIES = 3 };
/* A line that reworks its segments this often without dividing one is going round in circles. */
enum { MOST_IDLE_REVIEWS = 32 };
/* Harmless roughness is looked into this often: endless oscillations would never run out of it. */
enum { MOST_CHECKUPS = 6 };

static double pair_mass(const line *line, int component) {
    return line->total[component].mass + (line->is_complex ? line->total[component ^ 1].mass : 0);
}

static bool is_zero_within_error(const line *line, int component) {
    const account *own = &line->total[component],
                  *other = &line->total[component ^ line->is_complex];
    return fabs(own->integral) + fabs(other->integral) <= own->error + other->error;
}

static double cancelled_error(const line *line, int component) {
    const double share = line->setting.is_outer ? NESTED_CANCELLED_SHARE : CANCELLED_SHARE;
    return line->run->options.atol == 0 ? share * pair_mass(line, component) : 0;
}

static double target_of(const line *line, int component) {
    const double mass = pair_mass(line, component), allowed = line->allowed[component];
    if (!line->run && allowed == 0)
        return FIRST_ACCURACY * mass + NEAR_UNDERFLOW;
    if (!line->run)
        return mass > 0 ? lesser(allowed, LEAST_ACCURACY * mass + NEAR_UNDERFLOW) : allowed;
    const double tolerance = run_tolerance(line->run, line->integral, component);
    if (!is_zero_within_error(line, component))
        return tolerance;
    /* While the integral is smaller than its error, the error is the better guess at its size. */
    const double guess = lesser(line->run->options.rtol, LEAST_ACCURACY) *
                         lesser(line->total[component].error, mass);
    return larger(tolerance, larger(guess, cancelled_error(line, component)));
}

static void aim(line *line) {
    for (int component = 0; component < line->setting.ncomp; component++)
        line->integral[component] = line->total[component].integral;
    for (int component = 0; component < line->setting.ncomp; component++)
        line->target[component] = larger(target_of(line, component), DBL_TRUE_MIN);
    line->setting.grain =
        1.0 / (double)(line->nsegments > FEWEST_SEGMENTS ? line->nsegments : FEWEST_SEGMENTS);
    line->has_target = true;
}

static void add_up(line *line) {
    for (int component = 0; component < line->setting.ncomp; component++) {
        account sum = {0};
        double lost = 0; /* by rounding the sum, which matters for many segments */
        for (const segment *segment = line->resting; segment; segment = segment->next) {
            const account *part = &segment->accounts[component];
            const double term = part->integral - lost, next = sum.integral + term;
            lost = (next - sum.integral) - term;
            sum.integral = next;
            sum.mass += part->mass;
            sum.error += part->error;
            sum.stuck += part->stuck;
        }
        line->total[component] = sum;
    }
    line->has_total = true;
}

/* A total from the first samples alone, before they are judged. */
static void guess_total(line *line) {
    for (int component = 0; component < line->setting.ncomp; component++) {
        line->total[component] = (account){0};
        for (const segment *segment = line->asking; segment; segment = segment->next)
            if (segment->kind == PANEL)
                panel_add_guess(segment, &line->setting, component, &line->total[component]);
    }
}

static bool has_stalled(line *line) {
    line->idle_reviews = line->nsegments > line->most_nsegments ? 0 : line->idle_reviews + 1;
    line->most_nsegments = line->idle_reviews ? line->most_nsegments : line->nsegments;
    if (line->idle_reviews > MOST_IDLE_REVIEWS)
        return true;
    double level = 0;
    for (int component = 0; component < line->setting.ncomp; component++)
        if (line->total[component].error > line->target[component])
            level = larger(line->total[component].error / pair_mass(line, component), level);
    /* Resolving the steps of a rounded integrand one by one is no progress. */
    const double effort = level * (double)line->nsegments;
    if (effort < PROGRESS * line->least_effort ||
        (effort > DISCOVERY * line->least_effort && line->discoveries++ < MOST_DISCOVERIES)) {
        line->least_effort = effort;
        line->best_nsegments = line->nsegments + FEWEST_SEGMENTS;
    }
    for (size_t i = 0; i < sizeof PATIENCE / sizeof *PATIENCE; i++)
        if (level < PATIENCE[i].level)
            return (double)line->nsegments >
                   PATIENCE[i].growth * (double)line->best_nsegments *
                       (line->run && !line->setting.is_outer ? OUTERMOST_PATIENCE : 1);
    return false;
}

static bool is_full(const line *line) {
    const size_t bytes = SEGMENT_BYTES + (size_t)line->setting.ncomp * SEGMENT_BYTES_PER_COMPONENT;
    return store_bytes_in_use(line->store) >
               (bytes < MOST_SEGMENT_BYTES ? bytes : MOST_SEGMENT_BYTES) &&
           line->nsegments > FEWEST_SEGMENTS * FEWEST_SEGMENTS;
}

/* The component in which the segment has most beyond its share of the removable error, or -1. */
static int component_to_refine(const line *line, const segment *segment, int64_t nsegments) {
    int worst = -1;
    double worst_excess = 1 / (double)nsegments;
    for (int component = 0; component < line->setting.ncomp; component++) {
        const account *total = &line->total[component], *part = &segment->accounts[component];
        /* What is stuck may exceed the target; the rest need then only be small beside it. */
        const double room = larger(line->target[component] - total->stuck, total->stuck / 2);
        const double excess = (part->error - part->stuck) / room;
        if (total->error - total->stuck > room && excess > worst_excess) {
            worst = component;
            worst_excess = excess;
        }
    }
    return worst;
}

static line_state final_state(const line *line) {
    line_state state = LINE_CONVERGED;
    for (int component = 0; component < line->setting.ncomp; component++) {
        const double error = line->total[component].error;
        const double wanted = line->run ? run_tolerance(line->run, line->integral, component)
                                        : line->target[component];
        if (error <= wanted)
            continue;
        if (!line->run || !is_zero_within_error(line, component) ||
            !(error <= FIRST_ACCURACY * pair_mass(line, component)))
            return LINE_STALLED;
        state = LINE_CANCELLED;
    }
    return state;
}

static void find_worst_segment(line *line) {
    double worst = -1;
    for (const segment *segment = line->resting; segment; segment = segment->next)
        for (int component = 0; component < line->setting.ncomp; component++)
            if (segment->accounts[component].error / line->target[component] > worst) {
                worst = segment->accounts[component].error / line->target[component];
                line->where =
                    segment->kind == POINT ? segment->centre : midway(segment->a, segment->b);
            }
}

static bool reserve_transition(line *line) {
    if (line->state == LINE_ASKING && !store_reserve(line->store, SEGMENTS_PER_TRANSITION))
        line->state = LINE_NO_MEMORY;
    return line->state == LINE_ASKING;
}

static void keep_unread(line *line, segment *segment) {
    segment->next = line->resting;
    line->resting = segment;
}

/* With every segment at rest: adds them up, and sets to work those that must improve. */
static void review(line *line) {
    add_up(line);
    aim(line);
    if (line->run)
        find_worst_segment(line);
    line->checkups = final_state(line) == LINE_CONVERGED ? line->checkups + 1 : 0;
    if (line->checkups > MOST_CHECKUPS || has_stalled(line) || is_full(line)) {
        line->state = is_full(line) ? LINE_FULL : final_state(line);
        return;
    }
    const int64_t nsegments = line->nsegments;
    segment *segments = line->resting;
    line->resting = NULL;
    for (segment *segment = segments, *next; segment; segment = next) {
        next = segment->next;
        const int component = component_to_refine(line, segment, nsegments);
        if (!reserve_transition(line))
            keep_unread(line, segment);
        else if (component >= 0)
            transition_refine(line, segment, component);
        else
            transition_check(line, segment);
    }
    if (line->state == LINE_ASKING && !line->asking)
        line->state = final_state(line);
}

void line_start(line *line, const double *breaks, int64_t nbreaks) {
    line->state = LINE_ASKING;
    line->asking = line->resting = NULL;
    line->nsegments = line->breakpoints.count = 0;
    line->least_effort = INFINITY;
    line->most_nsegments = 0;
    line->checkups = line->discoveries = line->false_forecasts = 0;
    line->where = NAN;
    line->has_total = false;
    line->has_target = !line->run;
    line->setting.grain = 1.0 / (double)(FEWEST_SEGMENTS + 3 * line->predicted.count);
    for (int component = 0; component < line->setting.ncomp; component++) {
        line->target[component] = line->run ? 0 : line->allowed[component];
        line->has_target &= line->target[component] > 0;
    }
    /* A bracket needs a target, so without one the predictions serve only as breaks. */
    const breakpoint *breakpoint = line->predicted.items;
    int64_t breakpoints_left = line->has_target ? line->predicted.count : 0;
    for (int64_t i = 1; i < nbreaks && reserve_transition(line); i++) {
        for (; breakpoints_left && breakpoint->position < breaks[i - 1]; breakpoints_left--)
            breakpoint++;
        transition_open(line, breaks[i - 1], breaks[i],
                        breakpoints_left && breakpoint->position <= breaks[i] ? breakpoint : NULL);
    }
}

bool line_advance(line *line) {
    if (!line->has_target) {
        guess_total(line);
        aim(line);
    }
    segment *segments = line->asking;
    line->asking = NULL;
    for (segment *segment = segments, *next; segment; segment = next) {
        next = segment->next;
        if (reserve_transition(line))
            transition_read(line, segment);
        else
            keep_unread(line, segment);
    }
    if (line->state != LINE_ASKING || line->asking)
        return false;
    review(line);
    return true;
}

void line_salvage(line *line) {
    line->state = LINE_STALLED;
    for (int component = 0; !line->has_total && component < line->setting.ncomp; component++)
        line->total[component] = (account){.integral = NAN, .error = INFINITY};
    /* The inner lines of an outer one have handed over what they had. */
    if (!line->has_total && !line->has_target && line->setting.is_outer)
        guess_total(line);
}

void line_doubt(line *line, double position, const segment *spared) {
    for (segment *segment = line->resting; segment; segment = segment->next)
        segment->is_stale |= segment->a <= position && position <= segment->b;
    for (segment *segment = line->asking; segment; segment = segment->next)
        segment->is_stale |= segment != spared && segment->a <= position && position <= segment->b;
}

static int by_position(const void *one, const void *other) {
    const double a = ((const breakpoint *)one)->position, b = ((const breakpoint *)other)->position;
    return (a > b) - (a < b);
}

/* Sorts the breakpoints, and merges those that are one thing seen from two segments. */
static void tidy_breakpoints(breakpoint_list *breakpoints, double resolution) {
    if (breakpoints->count > 1)
        qsort(breakpoints->items, (size_t)breakpoints->count, sizeof *breakpoints->items,
              by_position);
    int64_t kept = 0;
    for (int64_t i = 0; i < breakpoints->count; i++) {
        const breakpoint next = breakpoints->items[i];
        breakpoint *last = kept ? &breakpoints->items[kept - 1] : NULL;
        if (!last || next.position - last->position > 2 * (next.radius + last->radius) + resolution)
            breakpoints->items[kept++] = next;
        else if (last->is_peak ? !next.is_peak || last->is_flank
                               : !next.is_peak && next.radius < last->radius)
            *last = (breakpoint){
                .position = next.position, .radius = next.radius, .is_peak = next.is_peak};
    }
    breakpoints->count = 0;
    for (int64_t i = 0; i < kept; i++)
        if (!breakpoints->items[i].is_flank)
            breakpoints->items[breakpoints->count++] = breakpoints->items[i];
}

/* A steep slope at the end of a segment can pass for a point that is too weak for sequences. */
static bool is_flank(const line *line, const segment *point) {
    return !point->point.side[0].attempts && !point->point.side[1].attempts &&
           ((point->centre == point->a && point->a > line->setting.lower) ||
            (point->centre == point->b && point->b < line->setting.upper));
}

bool line_finish(line *line) {
    const bool has_room =
        ARRAY_RESERVE(&line->breakpoints, line->breakpoints.count + line->nsegments);
    for (int list = 0; list < 2; list++)
        for (segment *segment = list ? line->resting : line->asking, *next; segment;
             segment = next) {
            next = segment->next;
            if (has_room && segment->kind == POINT)
                line->breakpoints.items[line->breakpoints.count++] =
                    (breakpoint){.position = segment->centre,
                                 .radius = segment->radius,
                                 .is_flank = is_flank(line, segment)};
            store_give(line->store, segment);
        }
    line->asking = line->resting = NULL;
    tidy_breakpoints(
        &line->breakpoints,
        line->run ? 0 : BREAKPOINT_RESOLUTION * (line->setting.upper - line->setting.lower));
    for (int64_t i = 0; i < line->breakpoints.count; i++) {
        breakpoint *breakpoint = &line->breakpoints.items[i];
        const struct breakpoint *inner = tracks_sharpest_near(&line->tracks, breakpoint->position);
        breakpoint->inner = inner ? inner->position : NAN;
        breakpoint->below = i + 1 < line->breakpoints.count
                                ? tracks_chord_near(&line->tracks, midway(breakpoint->position,
                                                                          breakpoint[1].position))
                                : NAN;
    }
    return has_room;
}
