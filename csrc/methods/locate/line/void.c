/*   1. See that the values between the nodes are not finite either.
 *   2. Find both edges, by dividing the gap between a finite sample and one that is not.
 *   3. Sample just outside them, to tell an overflow from the end of a domain.
 *   4. The error is what the void would hold, if the values stayed at that level. */
#include "methods/locate/line/void.h"

enum { INSIDE_SLOT = 2 * EDGE_TRIALS }; /* after the slots of both edges */
static const double LEAST_ULPS = 4;     /* of the precision of an edge */
static const double INSET_SHARE = 1e-4; /* so that a place stays inside when it is printed */

static void ask(segment *hole, const setting *setting) {
    void_state *state = &hole->hole;
    state->is_bounded = !edge_is_open(&state->edges[0], state->precision) &&
                        !edge_is_open(&state->edges[1], state->precision);
    hole->wanted = 0;
    for (int side = 0; side < 2; side++) {
        const edge_search *search = &state->edges[side];
        for (int i = 0; i < EDGE_TRIALS; i++) {
            const double x = state->is_bounded
                                 ? edge_outside(search, (side ? 1 : -1) * state->precision, i)
                                 : edge_trial(search, i);
            if (state->is_bounded ? setting->lower < x && x < setting->upper
                                  : edge_is_open(search, state->precision))
                segment_ask(hole, side * EDGE_TRIALS + i, x, hole->b - hole->a);
        }
    }
}

void void_start(segment *panel, const setting *setting, int first, int last) {
    const double *x = panel->x;
    const int before = first ? first - 1 : first,
              after = last < panel->panel.degree ? last + 1 : last;
    const edge_search early = {x[before], x[first]}, late = {x[after], x[last]};
    const bool ascends = panel->map.sign >= 0;
    const double ulp = spacing(larger(fabs(panel->a), fabs(panel->b)));
    panel->kind = VOID;
    panel->obstacle = NOT_FINITE;
    panel->hole =
        (void_state){.edges = {ascends ? early : late, ascends ? late : early},
                     .precision = larger(EDGE_PRECISION * (panel->b - panel->a), LEAST_ULPS * ulp),
                     .is_nan = segment_is_nan(panel, setting->ncomp, first)};
    segment_clear_accounts(panel, setting->ncomp);
    const double inside = x[first] + GOLDEN_SHARE * (x[first + 1] - x[first]);
    panel->wanted = 0;
    segment_ask(panel, INSIDE_SLOT, inside, panel->b - panel->a);
}

static void narrow(segment *hole, const setting *setting, int side) {
    if (!(hole->wanted >> side * EDGE_TRIALS & 1))
        return;
    uint64_t are_finite = 0;
    for (int i = 0; i < EDGE_TRIALS; i++)
        are_finite |= (uint64_t)segment_is_finite(hole, setting->ncomp, side * EDGE_TRIALS + i)
                      << i;
    edge_narrow(&hole->hole.edges[side], are_finite);
}

/* Adds the error of one side. If no sample is finite there, the next segment is a void too. */
static bool is_level(segment *hole, const setting *setting, int side) {
    const int first = side * EDGE_TRIALS, end = first + EDGE_TRIALS;
    int slot = first;
    while (slot < end && hole->wanted >> slot & 1 && !segment_is_finite(hole, setting->ncomp, slot))
        slot++;
    if (slot == end || !(hole->wanted >> slot & 1))
        return true;
    const bool is_rounding = hole->obstacle != NOT_FINITE;
    const double reach = is_rounding ? REST_OF_SAMPLE * hole->hole.precision
                         : setting_is_infinite(setting)
                             ? REST_OF_SAMPLE * fabs(hole->x[slot] - setting->origin)
                             : setting->length;
    for (int component = 0; component < setting->ncomp; component++) {
        const double *values = segment_values(hole, component) + slot;
        account *own = &hole->accounts[component];
        own->stuck = own->error += reach * fabs(values[0]);
        if (!is_rounding && slot == first && hole->wanted >> (slot + EDGE_SAMPLES - 1) & 1 &&
            edge_ends_domain(values) &&
            /* Inner lines shrink too, as an overflow eats them up. */
            !(setting->is_outer &&
              reach * fabs(values[EDGE_SAMPLES - 1]) < DBL_EPSILON * setting->target[component]))
            return false;
    }
    return true;
}

double void_place(const segment *hole) {
    const double first = hole->hole.edges[0].undefined, last = hole->hole.edges[1].undefined;
    const double inset = INSET_SHARE * (last - first);
    return first != hole->hole.edges[0].finite  ? first + inset
           : last != hole->hole.edges[1].finite ? last - inset
                                                : midway(first, last);
}

void_finding void_read(segment *hole, const setting *setting) {
    if (hole->wanted >> INSIDE_SLOT & 1) {
        if (segment_is_finite(hole, setting->ncomp, INSIDE_SLOT)) {
            hole->hole.edges[0].finite = hole->x[INSIDE_SLOT];
            return VOID_BROKEN;
        }
        /* So short a void is a singular point that rounding has smeared, and needs no edges. */
        if (setting_is_smear(setting, hole->hole.edges[1].finite - hole->hole.edges[0].finite)) {
            hole->obstacle = NO_OBSTACLE;
            hole->hole.precision = fabs(hole->hole.edges[1].finite - hole->hole.edges[0].finite);
        } else if (isinf(segment_errors(hole, 0)[INSIDE_SLOT])) {
            /* Inner lines that diverge are dear, and no overflow. */
            return VOID_DIVERGES;
        }
        ask(hole, setting);
        return VOID_GOES_ON;
    }
    if (hole->hole.is_bounded)
        return is_level(hole, setting, 0) && is_level(hole, setting, 1) ? VOID_BOUNDED
                                                                        : VOID_UNDEFINED;
    narrow(hole, setting, 0);
    narrow(hole, setting, 1);
    ask(hole, setting);
    return VOID_GOES_ON;
}
