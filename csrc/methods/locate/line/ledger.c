#include "methods/locate/line/ledger.h"

#include "methods/locate/line/panel.h"
#include "methods/locate/track/pursuit.h"

/* The relative accuracy of the inner lines that give the first estimate. */
static const double FIRST_ACCURACY = 3e-4;
/* A total that is zero within this share of its mass has cancelled. Nested lines stop sooner, as
 * their last digits are dear. */
static const double CANCELLED_SHARE = 1e-13, NESTED_CANCELLED_SHARE = 1e-10;
/* A singular point makes a segment of its own, and a panel on each side. */
enum { SEGMENTS_PER_POINT = 3 };

/* The mass of a real component, or of both parts of a complex one. */
static double pair_mass(const line *line, int component) {
    return line->ledger.total[component].mass +
           (line->input.is_complex ? line->ledger.total[component ^ 1].mass : 0);
}

static bool is_zero_within_error(const line *line, int component) {
    const account *own = &line->ledger.total[component],
                  *other = &line->ledger.total[component ^ line->input.is_complex];
    return fabs(own->integral) + fabs(other->integral) <= own->error + other->error;
}

static double cancelled_error(const line *line, int component) {
    const double share = line->setting.is_outer ? NESTED_CANCELLED_SHARE : CANCELLED_SHARE;
    return line->input.run->options.atol == 0 ? share * pair_mass(line, component) : 0;
}

static double target_of(const line *line, int component) {
    const double mass = pair_mass(line, component), allowed = line->input.allowed[component];
    if (!line->input.run && (line->input.is_first || allowed == 0))
        return FIRST_ACCURACY * mass + NEAR_UNDERFLOW;
    /* An error with no mass is a spike that has been seen, and not yet measured. */
    if (!line->input.run)
        return mass > 0 || MECHANISM(unmeasured_spike, line->ledger.total[component].error > 0)
                   ? lesser(allowed, LEAST_ACCURACY * mass + NEAR_UNDERFLOW)
                   : allowed;
    const double tolerance = run_tolerance(line->input.run, line->ledger.integral, component) +
                             (line->setting.is_lone ? 0 : NEAR_UNDERFLOW);
    if (!is_zero_within_error(line, component))
        return tolerance;
    /* While the integral is smaller than its error, the error is the better guess at its size. */
    const double guess = lesser(line->input.run->options.rtol, LEAST_ACCURACY) *
                         lesser(line->ledger.total[component].error, mass);
    return larger(tolerance, larger(guess, cancelled_error(line, component)));
}

void ledger_aim(line *line) {
    for (int component = 0; component < line->setting.ncomp; component++)
        line->ledger.integral[component] = line->ledger.total[component].integral;
    for (int component = 0; component < line->setting.ncomp; component++)
        line->ledger.target[component] = larger(target_of(line, component), DBL_TRUE_MIN);
    line->setting.grain =
        1.0 / (double)(line->tiling.count > FEWEST_SEGMENTS ? line->tiling.count : FEWEST_SEGMENTS);
    line->ledger.has_target = true;
}

void ledger_add_up(line *line) {
    for (int component = 0; component < line->setting.ncomp; component++) {
        account sum = {0};
        double lost = 0; /* by rounding the sum, which matters for many segments */
        for (const segment *segment = line->tiling.resting; segment; segment = segment->next) {
            const account *part = &segment->accounts[component];
            const double term = part->integral - lost, next = sum.integral + term;
            lost = (next - sum.integral) - term;
            sum.integral = next;
            sum.mass += part->mass;
            sum.error += part->error;
            sum.stuck += part->stuck;
        }
        line->ledger.total[component] = sum;
    }
    line->ledger.has_total = true;
}

/* A total from the first samples alone, before they are judged. */
static void guess_total(line *line) {
    for (int component = 0; component < line->setting.ncomp; component++) {
        line->ledger.total[component] = (account){0};
        for (const segment *segment = line->tiling.asking; segment; segment = segment->next)
            for (const struct segment *part = segment; part; part = part->attached)
                if (part->kind == PANEL)
                    panel_add_guess(part, &line->setting, component,
                                    &line->ledger.total[component]);
    }
}

void ledger_open(line *line) {
    line->ledger.has_total = false;
    line->ledger.has_target = !line->input.run && !line->input.is_first;
    line->setting.grain =
        1.0 / (double)(FEWEST_SEGMENTS + SEGMENTS_PER_POINT * line->input.predicted.count);
    for (int component = 0; component < line->setting.ncomp; component++) {
        line->ledger.target[component] =
            line->input.run || line->input.is_first ? 0 : line->input.allowed[component];
        line->ledger.has_target &= line->ledger.target[component] > 0;
    }
}

void ledger_guess_target(line *line) {
    if (!line->ledger.has_target) {
        guess_total(line);
        ledger_aim(line);
    }
}

int ledger_component_to_refine(const line *line, const segment *segment, int64_t nsegments) {
    int worst = -1;
    double worst_excess = 1 / (double)nsegments;
    for (int component = 0; component < line->setting.ncomp; component++) {
        const account *total = &line->ledger.total[component],
                      *part = &segment->accounts[component];
        /* What is stuck may exceed the target; the rest need then only be small beside it. */
        const double room = larger(line->ledger.target[component] - total->stuck, total->stuck / 2);
        const double excess = (part->error - part->stuck) / room;
        if (total->error - total->stuck > room && excess > worst_excess) {
            worst = component;
            worst_excess = excess;
        }
    }
    return worst;
}

line_state ledger_judge(const line *line) {
    line_state state = LINE_CONVERGED;
    for (int component = 0; component < line->setting.ncomp; component++) {
        const double error = line->ledger.total[component].error;
        const double wanted = line->input.run
                                  ? run_tolerance(line->input.run, line->ledger.integral, component)
                                  : line->ledger.target[component];
        if (error <= wanted)
            continue;
        if (!line->input.run || !is_zero_within_error(line, component) ||
            !(error <= FIRST_ACCURACY * pair_mass(line, component)))
            return LINE_STALLED;
        state = LINE_CANCELLED;
    }
    return state;
}

void ledger_add_stuck(line *line, int component, double error) {
    line->ledger.total[component].error += error;
    line->ledger.total[component].stuck += error;
}

/* Sums what has been read, on a line whose segments have never all been at rest. On an outer line,
 * unfinished inner lines have already written their partial sums into its samples. */
static void add_up_so_far(line *line) {
    bool has_any = false;
    for (int component = 0; component < line->setting.ncomp; component++) {
        account sum = {0};
        for (int list = 0; list < 2; list++)
            for (const segment *owner = list ? line->tiling.resting : line->tiling.asking; owner;
                 owner = owner->next)
                for (const segment *part = owner; part; part = part->attached) {
                    const bool is_read = list || !part->wanted;
                    if (part->kind == PANEL && is_read)
                        sum.integral += part->accounts[component].integral;
                    else if (part->kind == PANEL && line->setting.is_outer)
                        panel_add_guess(part, &line->setting, component, &sum);
                    has_any |= part->kind == PANEL && (is_read || line->setting.is_outer);
                }
        /* A guess that a nested line hands over needs a finite error to be taken. */
        line->ledger.total[component] =
            (account){.integral = has_any ? sum.integral : NAN,
                      .error = line->input.run || !has_any ? INFINITY : fabs(sum.integral)};
    }
}

void ledger_salvage(line *line) {
    if (!line->ledger.has_total)
        add_up_so_far(line);
    if (!line->input.run)
        return;
    /* Zero is not believed without a search, nor anything while a track is being followed. */
    bool is_zero = true;
    for (int component = 0; component < line->setting.ncomp; component++)
        is_zero &= line->ledger.total[component].mass == 0;
    if (is_zero || pursuit_find_open_end(&line->tracks) != NO_LINK)
        for (int component = 0; component < line->setting.ncomp; component++)
            line->ledger.total[component].error = INFINITY;
}
