/* Arrays that grow. */
#ifndef SINGINT_MEMORY_H
#define SINGINT_MEMORY_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { FIRST_CAPACITY = 4 }; /* most lists stay this short */

/* The block, or a larger one with its content. On failure, the same block and capacity. */
static inline void *memory_grow(void *block, int64_t *capacity, int64_t count, size_t item_bytes) {
    const int64_t doubled = *capacity ? 2 * *capacity : FIRST_CAPACITY,
                  wanted = count > doubled ? count : doubled;
    void *grown = realloc(block, (size_t)wanted * item_bytes);
    *capacity = grown ? wanted : *capacity;
    return grown ? grown : block;
}

/* The entry of a table that starts at one dimension. The last serves all above. */
#define BY_DIMENSION(table, ndim)                                                                  \
    (table)[(size_t)(ndim) < sizeof(table) / sizeof *(table)                                       \
                ? (size_t)(ndim) - 1                                                               \
                : sizeof(table) / sizeof *(table) - 1]

/* All zeros is an empty array. Free its `items`. */
#define ARRAY_OF(type)                                                                             \
    struct {                                                                                       \
        type *items;                                                                               \
        int64_t count, capacity;                                                                   \
    }

/* Makes room for `wanted` items, and says whether it could. */
#define ARRAY_RESERVE(array, wanted)                                                               \
    ((wanted) <= (array)->capacity ||                                                              \
     ((array)->items =                                                                             \
          memory_grow((array)->items, &(array)->capacity, (wanted), sizeof *(array)->items),       \
      (wanted) <= (array)->capacity))

typedef ARRAY_OF(double) number_list;

static inline int by_value(const void *one, const void *other) {
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* Sorts numbers that are not NaN, and keeps one of each. */
static inline void sort_distinct(number_list *list) {
    bool is_sorted = true;
    for (int64_t i = 1; i < list->count; i++)
        is_sorted &= list->items[i - 1] < list->items[i];
    if (is_sorted)
        return;
    qsort(list->items, (size_t)list->count, sizeof *list->items, by_value);
    int64_t kept = 1;
    for (int64_t i = 1; i < list->count; i++)
        if (list->items[i] > list->items[kept - 1])
            list->items[kept++] = list->items[i];
    list->count = kept;
}

typedef struct buffer {
    double *data;
    int64_t capacity;
} buffer;

/* Makes room for `count` numbers and keeps the content. On failure the buffer is unchanged. */
static inline bool buffer_reserve(buffer *buffer, int64_t count) {
    if (count > buffer->capacity)
        buffer->data = memory_grow(buffer->data, &buffer->capacity, count, sizeof *buffer->data);
    return count <= buffer->capacity;
}

#endif
