/* Check samples: sparse samples on all scales beyond a tail that has died out, in case the
 * integrand rises again. */
#ifndef SINGINT_LOCATE_CHECKS_H
#define SINGINT_LOCATE_CHECKS_H

#include "methods/locate/line/store.h"

/* Attaches them after the deepest shell. Returns false if memory ran out. */
bool checks_ask(segment *tail, const setting *setting, store *store);

/* Notes the deepest that shows mass as the tail's `revival`, and the first beyond it that is not
 * finite as its `undefined`. */
void checks_read(segment *tail, const setting *setting, store *store);

#endif
