#include "methods/locate/nest/batch.h"

#include "base/vector.h"

/* Fills are rounded up to whole vectors, so buffers have one to spare. */
typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(8), may_alias));

/* Copies between the wanted slots and a packed row. A panel wants all its nodes, or all but the
 * first, and those are copied as vectors. */
__attribute__((always_inline)) static inline void transfer(uint64_t wanted, double *slots,
                                                           double *row, bool is_packing) {
    const bool is_fine = (wanted | 1) == first_slots(FINE_DEGREE + 1);
    if (!is_fine && (wanted | 1) != first_slots(COARSE_DEGREE + 1)) {
        for (; wanted; wanted &= wanted - 1, row++) {
            double *slot = slots + __builtin_ctzll(wanted);
            *(is_packing ? row : slot) = *(is_packing ? slot : row);
        }
        return;
    }
    if (wanted & 1)
        *(is_packing ? row : slots) = *(is_packing ? slots : row);
    row += wanted & 1;
    lanes *to = (lanes *)(is_packing ? row : slots + 1);
    const lanes *from = (const lanes *)(is_packing ? slots + 1 : row);
    for (int i = 0; i < COARSE_DEGREE / LANES; i++)
        to[i] = from[i];
    for (int i = COARSE_DEGREE / LANES; is_fine && i < FINE_DEGREE / LANES; i++)
        to[i] = from[i];
}

void batch_free(batch *batch) {
    free(batch->demands.items);
    free(batch->numbers.data);
}

VECTORIZED static void pack_demands(const batch *batch, double *x) {
    for (int64_t k = 0; k < batch->demands.count; k++) {
        const demand *demand = &batch->demands.items[k];
        transfer(demand->segment->wanted, demand->segment->x, x, true);
        x += demand->count;
    }
}

VECTORIZED static void fill_fixed(const batch *batch, int axis, double *x) {
    for (int64_t k = 0; k < batch->demands.count; k++) {
        const demand *demand = &batch->demands.items[k];
        const double fixed = demand->line->input.fixed[axis];
        for (int i = 0; i < demand->count; i += LANES)
            for (int lane = 0; lane < LANES; lane++)
                x[i + lane] = fixed;
        x += demand->count;
    }
}

VECTORIZED static void unpack_demands(const batch *batch, int component, double *values) {
    for (int64_t k = 0; k < batch->demands.count; k++) {
        const demand *demand = &batch->demands.items[k];
        transfer(demand->segment->wanted, segment_values(demand->segment, component), values,
                 false);
        values += demand->count;
    }
}

static singint_status serve_demands(batch *batch, run *run, bool is_far) {
    int64_t npoints = 0;
    for (int64_t k = 0; k < batch->demands.count; k++)
        npoints += batch->demands.items[k].count;
    if (!npoints)
        return SINGINT_SUCCESS;
    if (!buffer_reserve(&batch->numbers, npoints * (run->ndim + run->ncomp) + LANES))
        return SINGINT_NO_MEMORY;
    double *x = batch->numbers.data, *values = x + run->ndim * npoints;
    for (int axis = 0; axis + 1 < run->ndim; axis++)
        fill_fixed(batch, axis, x + axis * npoints);
    pack_demands(batch, values - npoints);
    /* Nested lines could step around a small region that is not finite. A lone one cannot. */
    const singint_status status = is_far           ? run_evaluate_far(run, npoints, x, values)
                                  : run->ndim == 1 ? run_evaluate_unjudged(run, npoints, x, values)
                                                   : run_evaluate_interior(run, npoints, x, values);
    for (int component = 0; status == SINGINT_SUCCESS && component < run->ncomp; component++)
        unpack_demands(batch, component, values + component * npoints);
    return status;
}

/* Gathers either the check samples on the way to infinity, or all else. */
VECTORIZED static bool gather_demands(batch *batch, const level *level, bool is_far) {
    batch->demands.count = 0;
    for (int64_t k = 0; k < level->running; k++) {
        const line *line = &level->tasks.items[k]->line;
        for (segment *owner = line->tiling.asking; owner; owner = owner->next)
            for (segment *part = owner; part; part = part->attached) {
                if (is_far != (part->kind == SAMPLES && isinf(owner->b - owner->a)))
                    continue;
                if (!ARRAY_RESERVE(&batch->demands, batch->demands.count + 1))
                    return false;
                batch->demands.items[batch->demands.count] =
                    (demand){part, line, __builtin_popcountll(part->wanted)};
                batch->demands.count += part->wanted != 0;
            }
    }
    return true;
}

singint_status batch_sample(batch *batch, run *run, const level *level) {
    singint_status status = SINGINT_SUCCESS;
    for (int is_far = 0;
         status == SINGINT_SUCCESS && is_far <= setting_is_infinite(&level->setting); is_far++)
        status = gather_demands(batch, level, is_far) ? serve_demands(batch, run, is_far)
                                                      : SINGINT_NO_MEMORY;
    return status;
}
