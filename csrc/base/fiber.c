/* swapcontext makes a system call, which costs more than a small batch. So it only enters a new
 * stack, and _longjmp switches from then on. The fortified _longjmp would refuse another stack. */
#undef _FORTIFY_SOURCE
#define _XOPEN_SOURCE 700
#define _DEFAULT_SOURCE
#define _DARWIN_C_SOURCE

#include "base/fiber.h"

#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <ucontext.h>

/* Several times what any method needs. Only the pages that are touched take memory, and an overflow
 * meets the guard. */
enum { STACK_BYTES = 1 << 20, GUARD_BYTES = 1 << 16 };

struct fiber {
    void (*function)(void *data);
    void *data;
    char *stack;
    bool has_started, has_returned;
    ucontext_t inside, outside;
    jmp_buf into, out_of;
};

/* The sanitizers, and a processor's shadow stack, follow only swapcontext. */
static bool can_jump(void) {
#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
    return false;
#elif defined(__x86_64__) && defined(__CET__)
    uint64_t shadow_stack = 0;
    __asm__ volatile("rdsspq %0" : "+r"(shadow_stack));
    return shadow_stack == 0;
#else
    return true;
#endif
}

/* makecontext passes only integers. */
static void enter(unsigned high, unsigned low) {
    fiber *self = (fiber *)(uintptr_t)((uint64_t)high << 32 | low);
    self->function(self->data);
    self->has_returned = true;
    fiber_yield(self);
}

static bool prepare(fiber *self) {
    const uint64_t address = (uintptr_t)self;
    if (mprotect(self->stack, GUARD_BYTES, PROT_NONE) || getcontext(&self->inside))
        return false;
    self->inside.uc_stack = (stack_t){.ss_sp = self->stack, .ss_size = STACK_BYTES};
    makecontext(&self->inside, (void (*)(void))enter, 2, (unsigned)(address >> 32),
                (unsigned)address);
    return true;
}

fiber *fiber_create(void (*function)(void *data), void *data) {
    fiber *self = malloc(sizeof *self);
    if (!self)
        return NULL;
    *self = (fiber){.function = function, .data = data};
    self->stack =
        mmap(NULL, STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (self->stack != MAP_FAILED && prepare(self))
        return self;
    fiber_destroy(self);
    return NULL;
}

bool fiber_resume(fiber *self) {
    if (!can_jump()) {
        swapcontext(&self->outside, &self->inside);
    } else if (!_setjmp(self->out_of)) {
        if (self->has_started)
            _longjmp(self->into, 1);
        self->has_started = true;
        setcontext(&self->inside);
    }
    return !self->has_returned;
}

void fiber_yield(fiber *self) {
    if (!can_jump())
        swapcontext(&self->inside, &self->outside);
    else if (!_setjmp(self->into))
        _longjmp(self->out_of, 1);
}

void fiber_destroy(fiber *self) {
    if (self && self->stack != MAP_FAILED)
        munmap(self->stack, STACK_BYTES);
    free(self);
}
