/* Infinities and NaN are routine here, and in a singular integrand. So a call holds the caller's
 * floating-point traps, and on return restores them and the flags as they were. */
#ifndef SINGINT_TRAPS_H
#define SINGINT_TRAPS_H

#include <stdint.h>

/* Room for an fenv_t, in a form that Fortran can declare too. */
typedef struct held_traps {
    int64_t words[16];
} held_traps;

void traps_hold(held_traps *held);
void traps_restore(const held_traps *held);

#endif
