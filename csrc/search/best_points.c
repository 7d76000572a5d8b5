#include "search/best_points.h"

#include <stdlib.h>

void best_points_replace(best_points *best, double score, int ndim, const double *x,
                         int64_t stride) {
    scored_point *heap = best->heap;
    int place = 0;
    for (int child = 1; child < BEST_POINTS; child = 2 * place + 1) {
        child += child + 1 < BEST_POINTS && heap[child + 1].score < heap[child].score;
        if (heap[child].score >= score)
            break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place].score = score;
    for (int k = 0; k < ndim; k++)
        heap[place].at[k] = x[k * stride];
}

static int higher_first(const void *first, const void *second) {
    const scored_point *a = first, *b = second;
    return (a->score < b->score) - (a->score > b->score);
}

int best_points_rank(const best_points *best, scored_point ranked[BEST_POINTS]) {
    int count = 0;
    for (int i = 0; i < BEST_POINTS; i++)
        if (best->heap[i].score > 0)
            ranked[count++] = best->heap[i];
    qsort(ranked, (size_t)count, sizeof *ranked, higher_first);
    return count;
}
