/* Arrays that grow. */
#ifndef SINGINT_MEMORY_H
#define SINGINT_MEMORY_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

typedef struct buffer {
    double *data;
    int64_t capacity;
} buffer;

/* Makes room for `count` numbers and keeps the content. On failure the buffer is unchanged. */
static inline bool buffer_reserve(buffer *buffer, int64_t count) {
    if (count <= buffer->capacity)
        return true;
    const int64_t capacity = count > 2 * buffer->capacity ? count : 2 * buffer->capacity;
    double *data = realloc(buffer->data, (size_t)capacity * sizeof *data);
    if (!data)
        return false;
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

#endif
