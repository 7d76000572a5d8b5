/* The descent of a tail:
 *   1. Integrate shells, each four times as deep as the last, until the rest is negligible.
 *   2. Take sparse check samples on all deeper scales. If one shows mass, or rises, descend to it.
 *   3. Stop early at a floor, as nothing beyond it is evidence: a band of noise that has grown to
 *      drown the values, values that are not finite, or the end of binary64.
 *   4. Extrapolate the rest from the clean side of that floor (tail/remainder.c).
 * Shells that shrink geometrically, and the extrapolation of their sums, are those of QUADPACK's
 * QAGS (Piessens et al., 1983), which looks no further once the extrapolation agrees with itself.
 */
#include "methods/locate/line/tail.h"

#include "methods/locate/line/tail/checks.h"
#include "methods/locate/line/tail/depth.h"
#include "methods/locate/line/tail/floor.h"
#include "methods/locate/line/tail/onset.h"
#include "methods/locate/line/tail/remainder.h"
#include "methods/locate/line/tail/shell.h"

enum { FEWEST_MORE_SHELLS = 2 };
/* A live sample is finite and not zero. The last one is followed by an edge, rather than a fall, if
 * the next sample is within this share of its distance. */
static const double SHARP_EDGE = 0x1p-30;
/* The mass of a smooth integrand falls at least like the distance, to within this power. */
static const double RATE_TOLERANCE = 1e-3;

double tail_length(const setting *setting, const edge *edge, double length) {
    /* Powers of two can be added to the anchor without rounding. */
    const double exact = edge->centre == 0 || length == 0 ? length : ldexp(1, ilogb(length));
    const double least =
        pow(SHELL_RATIO, FIRST_SHELLS) * depth_nearest(setting, edge->centre, edge->radius);
    return exact >= least ? exact : 0;
}

static double deeper(const heading *heading, double distance, double ratio) {
    return heading->is_outward ? distance * ratio : distance / ratio;
}

static bool has_room_for_shell(const tail_state *state, const setting *setting) {
    return depth_is_representable(state, setting,
                                  deeper(&state->heading, depth_of(state), SHELL_RATIO));
}

static tail_finding ask_shells(segment *tail, const setting *setting, store *store, int count) {
    tail_state *state = &tail->tail;
    if (!store_reserve(store, count))
        return TAIL_NO_MEMORY;
    for (; count > 0 && has_room_for_shell(state, setting); count--) {
        segment *shell = store_take(store);
        shell_lay(shell, setting, &state->heading, depth_of(state));
        shell->next = state->deepest;
        (state->deepest ? state->deepest : tail)->attached = shell;
        state->deepest = shell;
        state->nshells++;
    }
    return TAIL_GOES_ON;
}

tail_finding tail_start(segment *tail, const setting *setting, store *store, heading heading,
                        double radius, double start, bool is_first) {
    tail->kind = TAIL;
    tail->obstacle = NO_OBSTACLE;
    tail->wanted = 0;
    tail->map = (stretch){0};
    tail->tail =
        (tail_state){.heading = heading, .radius = radius, .start = start, .is_first = is_first};
    segment_cover_beyond(tail, &heading, start);
    segment_clear_accounts(tail, setting->ncomp);
    return ask_shells(tail, setting, store, FIRST_SHELLS);
}

static bool is_live(const segment *samples, int ncomp, int slot) {
    bool is_zero = true;
    for (int component = 0; component < ncomp; component++)
        is_zero &= segment_values(samples, component)[slot] == 0;
    return !is_zero && segment_is_finite(samples, ncomp, slot);
}

/* Follows `count` slots in the order of descent, to keep the tail's last live sample. Its size
 * waits in the masses of the tail's accounts. */
static void follow_live(segment *tail, const setting *setting, const segment *samples, int first,
                        int step, int count) {
    tail_state *state = &tail->tail;
    int last = count - 1;
    while (last >= 0 && !is_live(samples, setting->ncomp, first + step * last))
        last--;
    if (last < 0)
        return;
    const int slot = first + step * last;
    state->live = heading_distance(&state->heading, samples->x[slot]);
    state->beyond =
        last + 1 < count ? heading_distance(&state->heading, samples->x[slot + step]) : 0;
    for (int component = 0; component < setting->ncomp; component++)
        tail->accounts[component].mass =
            state->live * fabs(segment_values(samples, component)[slot]);
}

/* Reads the new shells, and drops those beyond a floor. */
static void read_shells(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    const heading *heading = &state->heading;
    for (segment *shell = tail->attached; shell; shell = shell->attached) {
        if (shell->kind != PANEL || !shell->wanted)
            continue;
        shell_read(shell, setting, heading);
        follow_live(tail, setting, shell, shell_slot(shell, heading, 0),
                    heading->is_outward ? 1 : -1, shell->panel.degree + 1);
        for (int component = 0; component < setting->ncomp; component++) {
            shell->states[component].shell.is_residue = floor_is_residue(shell, component);
            if (MECHANISM(noise_band, floor_ends_band(shell, component)) ||
                shell_of(shell, component)->is_residue)
                tail->obstacle = CANCELLATION;
        }
        const double undefined = floor_undefined_from(shell, heading);
        if (undefined && state->live) {
            state->undefined = undefined;
            tail->obstacle = NOT_FINITE;
        }
        while (tail->obstacle && state->deepest != shell)
            remainder_drop_shell(tail, store);
        /* After rising noise, values that are not finite come from a denominator that was rounded
         * to zero. */
        for (int component = 0; undefined && component < setting->ncomp; component++)
            if (floor_has_band_before(shell, component)) {
                tail->obstacle = CANCELLATION;
                state->undefined = 0;
                remainder_drop_shell(tail, store);
                return;
            }
    }
}

/* How many more shells the rest needs to become negligible, by the rate at which they fall. */
static int shells_needed(const segment *tail, const setting *setting) {
    const tail_state *state = &tail->tail;
    const double distance = depth_of(state), most = larger(state->nshells, 2 * FIRST_SHELLS);
    /* Rounding ends the way to any point but zero so soon that it pays to go all of it. */
    if (!state->heading.is_outward && state->heading.anchor != 0)
        return DBL_MANT_DIG / 2;
    double needed = 0;
    for (int component = 0; component < setting->ncomp; component++) {
        const double ratio = remainder_ratio(state->deepest, component);
        const double excess = remainder_geometric(state->deepest, component) /
                              (depth_negligible(tail, setting, component, 0) + NEAR_UNDERFLOW);
        /* Noise is rising. Go on until it ends the descent, and extrapolate from the clean shells
         * now: a later descent would start without them. */
        if (floor_is_ahead(state->deepest, component))
            needed = larger(needed, 1);
        if (excess > 1)
            needed = larger(ratio < 1 ? -log(excess) / log(ratio) : state->nshells, needed);
    }
    if (state->revival && !heading_is_deeper(&state->heading, distance, state->revival))
        needed = larger(1 + fabs(log(state->revival) - log(distance)) / log(SHELL_RATIO), needed);
    if (!state->heading.is_outward && distance > setting_widest_gap(setting, state->heading.anchor))
        needed = larger(needed, 1);
    return needed > 0 ? (int)clamp(needed + 1, FEWEST_MORE_SHELLS, most) : 0;
}

static bool last_live_matters(const segment *tail, const setting *setting, int component) {
    return tail->accounts[component].mass > depth_negligible(tail, setting, component, 0);
}

static void note_underflow(segment *tail, const setting *setting) {
    tail_state *state = &tail->tail;
    for (int component = 0; component < setting->ncomp; component++)
        if (tail->obstacle != CANCELLATION && state->beyond &&
            last_live_matters(tail, setting, component) &&
            MECHANISM(underflow, floor_is_underflow(state, component))) {
            state->undefined = state->beyond;
            tail->obstacle = NOT_FINITE;
        }
}

/* Whether the values may yet die out between the last live sample and the next. */
static bool has_open_edge(const segment *tail, const setting *setting) {
    const tail_state *state = &tail->tail;
    bool matters = false;
    for (int component = 0; component < setting->ncomp; component++)
        matters |= last_live_matters(tail, setting, component);
    return matters && state->beyond && remainder_ends_in_overflow(tail, setting) &&
           fabs(state->beyond - state->live) >
               larger(SHARP_EDGE * state->live, depth_nearest(setting, state->heading.anchor, 0));
}

static void ask_edge(segment *tail) {
    const tail_state *state = &tail->tail;
    for (int slot = 0; slot < MAX_NODES; slot++) {
        const double distance = state->live + (state->beyond - state->live) * slot / FINE_DEGREE;
        segment_ask(tail, slot, heading_place(&state->heading, distance), distance);
    }
}

static bool is_singular(const segment *deepest, int ncomp) {
    bool is_singular = false;
    for (int component = 0; component < ncomp; component++) {
        const double rate = -log(remainder_ratio(deepest, component)) / log(SHELL_RATIO);
        is_singular |= rate < 1 - RATE_TOLERANCE;
    }
    return is_singular;
}

bool tail_may_be_simple_pole(const segment *tail, const setting *setting) {
    const heading *heading = &tail->tail.heading;
    if (heading->is_outward || setting_is_end(setting, heading->anchor))
        return false;
    bool is_simple = false;
    for (int component = 0; component < setting->ncomp; component++) {
        const double ratio = remainder_ratio(tail->tail.deepest, component);
        if (ratio > 1 + SIMPLE_POLE_TOLERANCE)
            return false;
        is_simple |= ratio > 1 - SIMPLE_POLE_TOLERANCE;
    }
    return is_simple;
}

static tail_finding conclude(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    int nwaves;
    if (tail->obstacle != CANCELLATION && onset_find(tail, setting, &nwaves)) {
        while (state->deepest->panel.non_finite) /* special functions give up at huge arguments */
            remainder_drop_shell(tail, store);
        return TAIL_OSCILLATES;
    }
    note_underflow(tail, setting);
    if (has_open_edge(tail, setting)) {
        ask_edge(tail);
        return TAIL_GOES_ON;
    }
    if (remainder_sum(tail, setting, store) == DIVERGES)
        return TAIL_DIVERGES;
    state->is_singular = !state->heading.is_outward && state->nshells > 1 &&
                         is_singular(state->deepest, setting->ncomp);
    segment_cover_beyond(tail, &state->heading, depth_of(state));
    return TAIL_SUMMED;
}

tail_finding tail_read(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    if (tail->wanted) {
        tail->wanted = 0;
        state->beyond = 0; /* should the integrand not repeat its value */
        follow_live(tail, setting, tail, 0, 1, MAX_NODES);
        return conclude(tail, setting, store);
    }
    if (!state->deepest) {
        tail->obstacle = SLOW_DECAY;
        return conclude(tail, setting, store);
    }
    const bool has_new_shells = state->deepest->wanted;
    read_shells(tail, setting, store);
    if (state->deepest->attached)
        checks_read(tail, setting, store);
    int nwaves;
    onset_find(tail, setting, &nwaves);
    if (tail->obstacle || nwaves >= MOST_WAVE_SHELLS)
        return conclude(tail, setting, store);
    if (has_new_shells && onset_is_passed(tail, setting))
        return TAIL_STARTS_LATE;
    const int needed = shells_needed(tail, setting);
    if (needed && has_room_for_shell(state, setting))
        return ask_shells(tail, setting, store, needed);
    if (!needed && !state->is_scanned)
        return checks_ask(tail, setting, store) ? TAIL_GOES_ON : TAIL_NO_MEMORY;
    tail->obstacle = needed ? SLOW_DECAY : NO_OBSTACLE;
    return conclude(tail, setting, store);
}
