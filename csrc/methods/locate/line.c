#include "methods/locate/line.h"

#include <string.h>

#include "methods/locate/moves.h"
#include "methods/locate/numbers.h"
#include "methods/locate/panel.h"

/* The relative accuracy of the inner lines that give the first estimate. */
static const double FIRST_ACCURACY = 3e-4;
/* Even a negligible line gets this accuracy, so that the far tail of a peak shows as one. */
static const double LEAST_ACCURACY = 1e-2;
/* A total that is zero within this share of its mass has cancelled. Nested lines stop sooner, as
 * their last digits are dear. */
static const double CANCELLED_SHARE = 1e-13, NESTED_CANCELLED_SHARE = 1e-10;
/* A line aims as if it had at least this many pieces, since it soon may. */
enum { FEWEST_PIECES = 4 };
/* Pieces may take this much, and this much more for each component. */
static const size_t PIECE_BYTES = 48 << 20, PIECE_BYTES_PER_COMPONENT = 1 << 20;
static const size_t MOST_PIECE_BYTES = (size_t)1 << 31;

/* Noise looks like an unresolved oscillation until more pieces fail to help. The smaller it is
 * beside the integrand, the sooner that is believed: by level, the growth in pieces allowed. */
static const struct {
    double level, growth;
} PATIENCE[] = {{1e-9, 3}, {1e-5, 8}, {1e-2, 64}};
static const double OUTERMOST_PATIENCE = 32; /* it alone has no other line to waste time for */
/* Patience starts anew when the error falls this much, and a few times when it rises this much. */
static const double PROGRESS = 0.5, DISCOVERY = 16;
enum { MOST_DISCOVERIES = 3 };
/* A line that reworks its pieces this often without dividing one is going round in circles. */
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
        1.0 / (double)(line->npieces > FEWEST_PIECES ? line->npieces : FEWEST_PIECES);
    line->has_target = true;
}

static void add_up(line *line) {
    for (int component = 0; component < line->setting.ncomp; component++) {
        account sum = {0};
        double lost = 0; /* by rounding the sum, which matters for many pieces */
        for (const piece *piece = line->resting; piece; piece = piece->next) {
            const account *part = &piece->accounts[component];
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
        for (const piece *piece = line->asking; piece; piece = piece->next)
            if (piece->kind == PANEL)
                panel_add_guess(piece, &line->setting, component, &line->total[component]);
    }
}

static bool has_stalled(line *line) {
    line->idle_reviews = line->npieces > line->most_npieces ? 0 : line->idle_reviews + 1;
    line->most_npieces = line->idle_reviews ? line->most_npieces : line->npieces;
    if (line->idle_reviews > MOST_IDLE_REVIEWS)
        return true;
    double level = 0;
    for (int component = 0; component < line->setting.ncomp; component++)
        if (line->total[component].error > line->target[component])
            level = larger(line->total[component].error / pair_mass(line, component), level);
    /* Resolving the steps of a rounded integrand one by one is no progress. */
    const double effort = level * (double)line->npieces;
    if (effort < PROGRESS * line->least_effort ||
        (effort > DISCOVERY * line->least_effort && line->discoveries++ < MOST_DISCOVERIES)) {
        line->least_effort = effort;
        line->best_npieces = line->npieces + FEWEST_PIECES;
    }
    for (size_t i = 0; i < sizeof PATIENCE / sizeof *PATIENCE; i++)
        if (level < PATIENCE[i].level)
            return (double)line->npieces >
                   PATIENCE[i].growth * (double)line->best_npieces *
                       (line->run && !line->setting.is_outer ? OUTERMOST_PATIENCE : 1);
    return false;
}

static bool is_full(const line *line) {
    const size_t bytes = PIECE_BYTES + (size_t)line->setting.ncomp * PIECE_BYTES_PER_COMPONENT;
    return store_bytes_in_use(line->store) >
               (bytes < MOST_PIECE_BYTES ? bytes : MOST_PIECE_BYTES) &&
           line->npieces > FEWEST_PIECES * FEWEST_PIECES;
}

/* The component in which the piece has most beyond its share of the removable error, or -1. */
static int component_to_refine(const line *line, const piece *piece, int64_t npieces) {
    int worst = -1;
    double worst_excess = 1 / (double)npieces;
    for (int component = 0; component < line->setting.ncomp; component++) {
        const account *total = &line->total[component], *part = &piece->accounts[component];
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

static void find_worst_piece(line *line) {
    double worst = -1;
    for (const piece *piece = line->resting; piece; piece = piece->next)
        for (int component = 0; component < line->setting.ncomp; component++)
            if (piece->accounts[component].error / line->target[component] > worst) {
                worst = piece->accounts[component].error / line->target[component];
                line->where = piece->kind == SITE ? piece->centre : midway(piece->a, piece->b);
            }
}

static bool reserve_move(line *line) {
    if (line->state == LINE_ASKING && !store_reserve(line->store, PIECES_PER_MOVE))
        line->state = LINE_NO_MEMORY;
    return line->state == LINE_ASKING;
}

static void keep_unread(line *line, piece *piece) {
    piece->next = line->resting;
    line->resting = piece;
}

/* With every piece at rest: adds them up, and sets to work those that must improve. */
static void review(line *line) {
    add_up(line);
    aim(line);
    if (line->run)
        find_worst_piece(line);
    line->checkups = final_state(line) == LINE_CONVERGED ? line->checkups + 1 : 0;
    if (line->checkups > MOST_CHECKUPS || has_stalled(line) || is_full(line)) {
        line->state = is_full(line) ? LINE_FULL : final_state(line);
        return;
    }
    const int64_t npieces = line->npieces;
    piece *pieces = line->resting;
    line->resting = NULL;
    for (piece *piece = pieces, *next; piece; piece = next) {
        next = piece->next;
        const int component = component_to_refine(line, piece, npieces);
        if (!reserve_move(line))
            keep_unread(line, piece);
        else if (component >= 0)
            move_refine(line, piece, component);
        else
            move_check(line, piece);
    }
    if (line->state == LINE_ASKING && !line->asking)
        line->state = final_state(line);
}

void line_start(line *line, const double *breaks, int64_t nbreaks) {
    line->state = LINE_ASKING;
    line->asking = line->resting = NULL;
    line->npieces = line->marks.count = 0;
    line->least_effort = INFINITY;
    line->most_npieces = 0;
    line->checkups = line->discoveries = line->false_forecasts = 0;
    line->where = NAN;
    line->has_total = false;
    line->has_target = !line->run;
    line->setting.grain = 1.0 / (double)(FEWEST_PIECES + 3 * line->predicted.count);
    for (int component = 0; component < line->setting.ncomp; component++) {
        line->target[component] = line->run ? 0 : line->allowed[component];
        line->has_target &= line->target[component] > 0;
    }
    /* A zoom needs a target, so without one the predictions serve only as breaks. */
    const mark *mark = line->predicted.items;
    int64_t marks_left = line->has_target ? line->predicted.count : 0;
    for (int64_t i = 1; i < nbreaks && reserve_move(line); i++) {
        for (; marks_left && mark->position < breaks[i - 1]; marks_left--)
            mark++;
        move_open(line, breaks[i - 1], breaks[i],
                  marks_left && mark->position <= breaks[i] ? mark : NULL);
    }
}

bool line_advance(line *line) {
    if (!line->has_target) {
        guess_total(line);
        aim(line);
    }
    piece *pieces = line->asking;
    line->asking = NULL;
    for (piece *piece = pieces, *next; piece; piece = next) {
        next = piece->next;
        if (reserve_move(line))
            move_read(line, piece);
        else
            keep_unread(line, piece);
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

void line_doubt(line *line, double position, const piece *spared) {
    for (piece *piece = line->resting; piece; piece = piece->next)
        piece->is_stale |= piece->a <= position && position <= piece->b;
    for (piece *piece = line->asking; piece; piece = piece->next)
        piece->is_stale |= piece != spared && piece->a <= position && position <= piece->b;
}

static int by_position(const void *one, const void *other) {
    const double a = ((const mark *)one)->position, b = ((const mark *)other)->position;
    return (a > b) - (a < b);
}

/* Sorts the marks, and merges those that are one thing seen from two pieces. */
static void tidy_marks(mark_list *marks, double resolution) {
    if (marks->count > 1)
        qsort(marks->items, (size_t)marks->count, sizeof *marks->items, by_position);
    int64_t kept = 0;
    for (int64_t i = 0; i < marks->count; i++) {
        const mark next = marks->items[i];
        mark *last = kept ? &marks->items[kept - 1] : NULL;
        if (!last || next.position - last->position > 2 * (next.radius + last->radius) + resolution)
            marks->items[kept++] = next;
        else if (last->is_peak ? !next.is_peak || last->is_flank
                               : !next.is_peak && next.radius < last->radius)
            *last =
                (mark){.position = next.position, .radius = next.radius, .is_peak = next.is_peak};
    }
    marks->count = 0;
    for (int64_t i = 0; i < kept; i++)
        if (!marks->items[i].is_flank)
            marks->items[marks->count++] = marks->items[i];
}

/* A steep slope at the end of a piece can pass for a site that is too weak for ladders. */
static bool is_flank(const line *line, const piece *site) {
    return !site->site.side[0].attempts && !site->site.side[1].attempts &&
           ((site->centre == site->a && site->a > line->setting.lower) ||
            (site->centre == site->b && site->b < line->setting.upper));
}

bool line_finish(line *line) {
    const bool has_room = ARRAY_RESERVE(&line->marks, line->marks.count + line->npieces);
    for (int list = 0; list < 2; list++)
        for (piece *piece = list ? line->resting : line->asking, *next; piece; piece = next) {
            next = piece->next;
            if (has_room && piece->kind == SITE)
                line->marks.items[line->marks.count++] = (mark){.position = piece->centre,
                                                                .radius = piece->radius,
                                                                .is_flank = is_flank(line, piece)};
            store_give(line->store, piece);
        }
    line->asking = line->resting = NULL;
    tidy_marks(&line->marks,
               line->run ? 0 : MARK_RESOLUTION * (line->setting.upper - line->setting.lower));
    for (int64_t i = 0; i < line->marks.count; i++) {
        mark *mark = &line->marks.items[i];
        const struct mark *inner = atlas_mark_near(&line->atlas, mark->position);
        mark->inner = inner ? inner->position : NAN;
        mark->below = i + 1 < line->marks.count
                          ? atlas_chord_near(&line->atlas, midway(mark->position, mark[1].position))
                          : NAN;
    }
    return has_room;
}
