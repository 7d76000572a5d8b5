/*   1. See that the values between the nodes are not finite either.
 *   2. Find both edges, by dividing the gap between a finite sample and one that is not.
 *   3. Sample just outside them, to tell an overflow from the end of a domain.
 *   4. The error is what the void would hold, if the values stayed at that level. */
#include "methods/locate/line/void.h"

#include "numerics/edge.h"

/* Slots for each edge. With so many, the samples outside an edge reach past the second node of the
 * next panel. */
enum { SIDE_SLOTS = 14, INSIDE_SLOT = 2 * SIDE_SLOTS };
static const double INSIDE_SHARE = 0.382; /* of a gap between nodes: no simple fraction */
static const double LEAST_ULPS = 4;       /* of the precision of an edge */
/* On an infinite range, the level counts over this multiple of the distance. */
static const double REACH = 16;

static const double INSET_SHARE = 1e-4; /* so that a place stays inside when it is printed */

static bool is_open(const void_state *state, int side) {
    return fabs(state->finite[side] - state->undefined[side]) > state->precision;
}

static void ask(segment *hole, const setting *setting) {
    void_state *state = &hole->hole;
    state->is_bounded = !is_open(state, 0) && !is_open(state, 1);
    hole->wanted = 0;
    for (int side = 0; side < 2; side++) {
        const double from = state->finite[side], gap = state->undefined[side] - from;
        double distance = (side ? 1 : -1) * state->precision;
        for (int i = 0; i < SIDE_SLOTS; i++, distance *= EDGE_RATIO) {
            const double x =
                from + (state->is_bounded ? distance : gap * (i + 1) / (SIDE_SLOTS + 1));
            if (state->is_bounded ? setting->lower < x && x < setting->upper : is_open(state, side))
                segment_ask(hole, side * SIDE_SLOTS + i, x, hole->b - hole->a);
        }
    }
}

void void_start(segment *panel, const setting *setting, int first, int last) {
    const double *x = panel->x;
    const int before = first ? first - 1 : first,
              after = last < panel->panel.degree ? last + 1 : last;
    const bool ascends = panel->map.sign >= 0;
    const double ulp = spacing(larger(fabs(panel->a), fabs(panel->b)));
    panel->kind = VOID;
    panel->obstacle = NOT_FINITE;
    panel->hole =
        (void_state){.finite = {x[ascends ? before : after], x[ascends ? after : before]},
                     .undefined = {x[ascends ? first : last], x[ascends ? last : first]},
                     .precision = larger(EDGE_PRECISION * (panel->b - panel->a), LEAST_ULPS * ulp),
                     .is_nan = segment_is_nan(panel, setting->ncomp, first)};
    segment_clear_accounts(panel, setting->ncomp);
    const double inside = x[first] + INSIDE_SHARE * (x[first + 1] - x[first]);
    panel->wanted = 0;
    segment_ask(panel, INSIDE_SLOT, inside, panel->b - panel->a);
}

static void narrow(segment *hole, const setting *setting, int side) {
    for (int slot = side * SIDE_SLOTS; slot < (side + 1) * SIDE_SLOTS && hole->wanted >> slot & 1;
         slot++) {
        if (!segment_is_finite(hole, setting->ncomp, slot)) {
            hole->hole.undefined[side] = hole->x[slot];
            return;
        }
        hole->hole.finite[side] = hole->x[slot];
    }
}

/* Adds the error of one side. If no sample is finite there, the next segment is a void too. */
static bool is_level(segment *hole, const setting *setting, int side) {
    const int first = side * SIDE_SLOTS, end = first + SIDE_SLOTS;
    int slot = first;
    while (slot < end && hole->wanted >> slot & 1 && !segment_is_finite(hole, setting->ncomp, slot))
        slot++;
    if (slot == end || !(hole->wanted >> slot & 1))
        return true;
    const bool is_rounding = hole->obstacle != NOT_FINITE;
    const double reach = is_rounding ? REACH * hole->hole.precision
                         : setting_is_infinite(setting)
                             ? REACH * fabs(hole->x[slot] - setting->origin)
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
    const double first = hole->hole.undefined[0], last = hole->hole.undefined[1];
    const double inset = INSET_SHARE * (last - first);
    return first != hole->hole.finite[0]  ? first + inset
           : last != hole->hole.finite[1] ? last - inset
                                          : midway(first, last);
}

void_finding void_read(segment *hole, const setting *setting) {
    if (hole->wanted >> INSIDE_SLOT & 1) {
        if (segment_is_finite(hole, setting->ncomp, INSIDE_SLOT)) {
            hole->hole.finite[0] = hole->x[INSIDE_SLOT];
            return VOID_BROKEN;
        }
        /* So short a void is a singular point that rounding has smeared, and needs no edges. */
        if (setting_is_smear(setting, hole->hole.finite[1] - hole->hole.finite[0])) {
            hole->obstacle = NO_OBSTACLE;
            hole->hole.precision = fabs(hole->hole.finite[1] - hole->hole.finite[0]);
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
