#include "methods/locate/line/tail/checks.h"

#include "methods/locate/line/tail/depth.h"
#include "methods/locate/line/tail/shell.h"

/* Out to the end of the resolved range, check samples are a factor of 1 + resolution apart. Beyond
 * it, and at first on the way in, they are FAR_STEPS such factors apart, and deeper in DEEP_STEPS.
 * On an infinite range that is by default a factor of 2, and of 16. */
static const double FAR_STEPS = 10, DEEP_STEPS = 40;
static const double LONGEST_STEP = 0x1p32; /* on the way in, past the farthest scale */
/* Masses that keep this share through the last few check samples may diverge, however small. */
static const double LASTING_SHARE = 0.9;
/* A check sample rises if its mass is this many times that of each of the last few. */
static const double RISE = 4;
enum { RISE_MEMORY = 6 };

static double next_check(const tail_state *state, const setting *setting, double distance) {
    const double step = 1 + setting->resolution;
    const bool is_far = depth_is_far(state, setting, distance);
    if (!state->heading.is_outward && is_far)
        return distance / LONGEST_STEP;
    if (!state->heading.is_outward)
        return distance /
               pow(step, distance * RESOLVED_UNITS > state->start ? FAR_STEPS : DEEP_STEPS);
    /* A drop to zero may be an overflow, which shows only where another part overflows too. */
    if (is_far && pow(distance, OVERFLOW_POWER) > state->live)
        return INFINITY;
    return distance * (distance < RESOLVED_UNITS * setting->length ? step : pow(step, FAR_STEPS));
}

bool checks_ask(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    segment *last = state->deepest;
    state->is_scanned = true;
    double distance = depth_of(state);
    for (int slot = 0; depth_is_representable(state, setting, distance);
         distance = next_check(state, setting, distance), slot = (slot + 1) % MAX_NODES) {
        if (!slot) {
            if (!store_reserve(store, 1))
                return false;
            last = last->attached = store_take(store);
        }
        segment_ask(last, slot, heading_place(&state->heading, distance), distance);
    }
    return true;
}

static void find_revival(segment *tail, const setting *setting, int component) {
    tail_state *state = &tail->tail;
    double heaviest = 0, least = depth_negligible(tail, setting, component, 0);
    double recent[RISE_MEMORY] = {shell_mass(state->deepest, component)};
    int seen = 1;
    for (const segment *checks = state->deepest->attached; checks; checks = checks->attached)
        for (int slot = 0; checks->wanted >> slot & 1; slot++) {
            const double distance = checks->weight[slot];
            const double value = segment_values(checks, component)[slot];
            const double mass = isfinite(value) ? distance * fabs(value) : 0;
            if (mass > 2 * heaviest)
                least = depth_negligible(tail, setting, component, heaviest = mass);
            double before = NEAR_UNDERFLOW * larger(distance, 1);
            for (int i = 0; i < RISE_MEMORY; i++)
                before = larger(recent[i], before);
            const bool is_last = !checks->attached && !(checks->wanted >> (slot + 1) & 1);
            const bool lasts = is_last && mass > LASTING_SHARE * before;
            recent[seen++ % RISE_MEMORY] = mass;
            if ((lasts || mass > lesser(least + NEAR_UNDERFLOW, RISE * before)) &&
                (!state->revival || heading_is_deeper(&state->heading, distance, state->revival)))
                state->revival = distance;
        }
}

void checks_read(segment *tail, const setting *setting, store *store) {
    tail_state *state = &tail->tail;
    for (int component = 0; component < setting->ncomp; component++)
        find_revival(tail, setting, component);
    for (const segment *checks = state->deepest->attached; checks; checks = checks->attached)
        for (int slot = 0; checks->wanted >> slot & 1; slot++)
            if (!state->undefined && !segment_is_finite(checks, setting->ncomp, slot) &&
                (!state->revival ||
                 heading_is_deeper(&state->heading, checks->weight[slot], state->revival)))
                state->undefined = checks->weight[slot];
    store_give_attached(store, state->deepest);
}
