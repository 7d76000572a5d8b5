#include "methods/locate/line/tiling.h"

void tiling_empty(tiling *tiling, store *store) {
    for (int list = 0; list < 2; list++)
        for (segment *segment = tiling_take(tiling, list), *next; segment; segment = next) {
            next = segment->next;
            store_give(store, segment);
        }
    tiling->count = tiling->npoints = tiling->peaks.count = 0;
    tiling->has_waves = false;
    tiling->halt = ending_as(LINE_ASKING);
}

void tiling_free(tiling *tiling) {
    free(tiling->peaks.items);
    free(tiling->witnesses.items);
}

void tiling_write_slot(segment *segment, int slot, const inner_value *inner) {
    for (int component = 0; component < inner->ncomp; component++) {
        const account *total = &inner->total[component];
        double *value = &segment_values(segment, component)[slot];
        if (!line_is_finite(inner->state) || !isfinite(total->error)) {
            *value = inner->state == LINE_NAN ? NAN : INFINITY;
            segment_errors(segment, component)[slot] = inner->state == LINE_DIVERGES ? INFINITY : 0;
            continue;
        }
        const bool fell_short =
            inner->state != LINE_CONVERGED && total->error > inner->target[component];
        *value = total->integral;
        segment_errors(segment, component)[slot] = total->error;
        segment_stuck(segment, component)[slot] = fell_short ? total->error : 0;
    }
}

/* A panel can read its samples again, and any segment can take one that it has not yet read.
 * Returns whether the segment took the correction. */
static bool correct_segment(segment *segment, double position, const inner_value *value) {
    const bool is_panel = segment->kind == PANEL && !segment->attached;
    const uint64_t slots = is_panel ? first_slots(segment->panel.degree + 1) : segment->wanted;
    bool is_taken = false;
    for (int slot = 0; slot < MAX_NODES; slot++)
        if (slots >> slot & 1 && segment->x[slot] == position) {
            tiling_write_slot(segment, slot, value);
            is_taken = true;
        }
    segment->is_stale |= !is_taken && !is_panel;
    return is_taken;
}

void tiling_correct(tiling *tiling, double position, const inner_value *value,
                    const segment *spared) {
    audit_withdraw(&tiling->witnesses, position);
    for (segment *segment = tiling->asking; segment; segment = segment->next)
        if (segment != spared && segment->a <= position && position <= segment->b)
            correct_segment(segment, position, value);
    for (segment **link = &tiling->resting, *segment; (segment = *link);) {
        segment->wanted = 0;
        if (segment->a <= position && position <= segment->b &&
            correct_segment(segment, position, value)) {
            *link = segment->next;
            tiling_ask(tiling, segment);
        } else {
            link = &segment->next;
        }
    }
}
