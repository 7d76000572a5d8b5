/* The public structs grow at their end, so a caller's may be shorter than the library's. Each
 * entry point works on a full copy, and only these functions touch the caller's. */
#ifndef SINGINT_SIZED_H
#define SINGINT_SIZED_H

#include <stdbool.h>

#include "singint_core.h"

#define END_OF(type, field) (offsetof(type, field) + sizeof((type *)0)->field)

/* Where each struct ended when it was first released. These never change. */
enum {
    LEAST_PROBLEM_SIZE = END_OF(singint_problem, data),
    LEAST_OPTIONS_SIZE = END_OF(singint_options, hook_data),
    LEAST_RESULT_SIZE = END_OF(singint_result, message),
    LEAST_MANY_SIZE = END_OF(singint_many, message),
};

/* Makes the copy, in which the fields that the caller lacks are zero. False if the size that
 * `given` starts with is too small, is no size of a struct, or is that of a later release. */
static inline bool sized_read(void *copy, size_t full_size, const void *given, size_t least_size) {
    const size_t size = *(const size_t *)given;
    if (size < least_size || size > full_size || size % sizeof size)
        return false;
    memcpy(copy, given, size);
    memset((char *)copy + size, 0, full_size - size);
    *(size_t *)copy = full_size;
    return true;
}

/* Hands back the fields that the caller has. Its size stays, for the next call. */
static inline void sized_write(void *given, const void *copy) {
    const size_t size = *(const size_t *)given;
    memcpy((char *)given + sizeof size, (const char *)copy + sizeof size, size - sizeof size);
}

#endif
