#include "methods/locate/line/audit.h"

#include "methods/locate/line/panel.h"

/* More extremes in one panel are waves or noise, which finer panels will not lose. HEARD stands in
 * for the component of a witness that is used up. */
enum { MOST_EXTREMES = 8, HEARD = -1 };
/* The error of an interpolant at one place can be this many times that of its integral. */
static const double POINTWISE_GAIN = 64;

bool audit_keep(witness_list *witnesses, witness witness) {
    if (!ARRAY_RESERVE(witnesses, witnesses->count + 1))
        return false;
    witnesses->items[witnesses->count++] = witness;
    return true;
}

void audit_withdraw(witness_list *witnesses, double x) {
    for (int64_t i = 0; i < witnesses->count; i++)
        if (witnesses->items[i].x == x)
            witnesses->items[i].component = HEARD;
}

bool audit_keep_extremes(witness_list *witnesses, const segment *panel, const setting *setting) {
    for (int component = 0; component < setting->ncomp; component++) {
        const double *f = segment_values(panel, component);
        uint64_t extremes = 0;
        for (int i = 1; i < panel->panel.degree; i++)
            extremes |= (uint64_t)((f[i] > f[i - 1] && f[i] >= f[i + 1]) ||
                                   (f[i] < f[i - 1] && f[i] <= f[i + 1]))
                        << i;
        if (__builtin_popcountll(extremes) > MOST_EXTREMES)
            continue;
        for (; extremes; extremes &= extremes - 1) {
            const int i = __builtin_ctzll(extremes);
            const double error = segment_errors(panel, component)[i];
            if (isfinite(f[i]) &&
                !audit_keep(witnesses, (witness){panel->x[i], f[i], error, component}))
                return false;
        }
    }
    return true;
}

void audit_sort(witness_list *witnesses) {
    if (witnesses->count > 1) /* the place is a witness's first field */
        qsort(witnesses->items, (size_t)witnesses->count, sizeof *witnesses->items, by_value);
}

static bool contradicts(const witness *witness, const segment *segment, const setting *setting) {
    const account *own = &segment->accounts[witness->component];
    if (segment->kind != PANEL) /* only its mass is left */
        return fabs(witness->value) * (segment->b - segment->a) > POINTWISE_GAIN * own->mass;
    const chebyshev_rule *rule = panel_rule(segment, setting);
    const double span = segment->panel.u_last - segment->panel.u_first;
    const double u = stretch_to_u(&segment->map, witness->x);
    double slope, samples[MAX_NODES];
    stretch_to_x(&segment->map, u, &slope);
    for (int i = 0; i <= rule->degree; i++)
        samples[i] = segment_values(segment, witness->component)[i] * segment->weight[i];
    const double expected =
        chebyshev_interpolate(rule, samples, (u - segment->panel.u_first) / span);
    const double excess = fabs(witness->value * slope * span - expected) / POINTWISE_GAIN -
                          own->error - witness->error * slope * span - NEAR_UNDERFLOW;
    if (!(excess > 0))
        return false;
    const spectrum s = chebyshev_analyse(rule, samples);
    return excess > spectrum_tail(&s);
}

double audit_segment(witness_list *witnesses, const segment *segment, const setting *setting) {
    if (segment->kind != PANEL && segment->kind != SETTLED)
        return NAN;
    int64_t first = 0;
    for (int64_t high = witnesses->count; first < high;) {
        const int64_t middle = (first + high) / 2;
        if (witnesses->items[middle].x <= segment->a)
            first = middle + 1;
        else
            high = middle;
    }
    for (int64_t i = first; i < witnesses->count && witnesses->items[i].x < segment->b; i++) {
        witness *witness = &witnesses->items[i];
        if (witness->component != HEARD &&
            MECHANISM(witness, contradicts(witness, segment, setting))) {
            witness->component = HEARD;
            return witness->x;
        }
    }
    return NAN;
}
