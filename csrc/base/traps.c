#include "base/traps.h"

#include <fenv.h>
#include <string.h>

_Static_assert(sizeof(fenv_t) <= sizeof(held_traps), "held_traps is too small");

void traps_hold(held_traps *held) {
    fenv_t environment;
    feholdexcept(&environment);
    memcpy(held, &environment, sizeof environment);
}

void traps_restore(const held_traps *held) {
    fenv_t environment;
    memcpy(&environment, held, sizeof environment);
    fesetenv(&environment);
}
