/* Comes before each source of the watched library, a copy that notes which mechanisms fire. */
#ifndef SINGINT_WATCH_H
#define SINGINT_WATCH_H

/* Notes the mechanism if it `counts`. Returns false if SINGINT_WITHOUT names it. */
_Bool watch_fire(const char *name, _Bool counts);

#define MECHANISM_IF(name, condition, counts) ((condition) && watch_fire(#name, counts))

#endif
