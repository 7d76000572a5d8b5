#include "methods/locate/line/store.h"

#include <stdlib.h>

/* Blocks double up to this size, so that a short run allocates little and a long one seldom. */
enum { LARGEST_BLOCK_BYTES = 1 << 16 };

void store_start(store *store, int ncomp, bool has_errors) {
    const size_t per_component = sizeof(account) + sizeof(component_state) +
                                 (has_errors ? 3 : 1) * MAX_NODES * sizeof(double);
    *store = (struct store){.ncomp = ncomp,
                            .has_errors = has_errors,
                            .segment_bytes = sizeof(segment) + (size_t)ncomp * per_component};
}

void store_free(store *store) {
    free(store->profile.segments.items);
    free(store->profile.samples.items);
    while (store->blocks) {
        void *earlier = *(void **)store->blocks;
        free(store->blocks);
        store->blocks = earlier;
    }
}

bool store_reserve(store *store, int count) {
    count += SEGMENTS_PER_TRANSITION;
    if (store->spare_count >= count)
        return true;
    const int64_t most = (int64_t)(LARGEST_BLOCK_BYTES / store->segment_bytes);
    const int64_t added = count + (store->total_count < most ? store->total_count : most);
    void **block = malloc(sizeof(void *) + (size_t)added * store->segment_bytes);
    if (!block)
        return false;
    *block = store->blocks;
    store->blocks = block;
    store->total_count += added;
    for (int64_t i = added - 1; i >= 0; i--) {
        segment *made = (segment *)((char *)(block + 1) + (size_t)i * store->segment_bytes);
        made->accounts = (account *)(made + 1);
        made->states = (component_state *)(made->accounts + store->ncomp);
        made->values = (double *)(made->states + store->ncomp);
        made->error_stride = store->has_errors ? MAX_NODES : 0;
        made->errors = store->has_errors ? made->values + MAX_NODES * store->ncomp : store->zeros;
        made->stuck = made->errors + made->error_stride * store->ncomp;
        made->attached = NULL;
        store_give(store, made);
    }
    return true;
}
