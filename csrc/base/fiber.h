/* A function with a stack of its own, which can hand control back in the middle of any call. That
 * lets an unchanged method wait while others add their points to its batch. */
#ifndef SINGINT_FIBER_H
#define SINGINT_FIBER_H

#include <stdbool.h>

typedef struct fiber fiber;

/* Runs nothing yet. Returns NULL if memory ran out. */
fiber *fiber_create(void (*function)(void *data), void *data);

/* Runs it until it yields. Returns false once its function has returned. */
bool fiber_resume(fiber *fiber);

/* Called from within. */
void fiber_yield(fiber *fiber);

/* Accepts NULL. Its function must have returned, or never have started. */
void fiber_destroy(fiber *fiber);

#endif
