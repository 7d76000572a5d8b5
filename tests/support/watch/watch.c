#include "watch.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_MECHANISMS = 256 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static const char *fired[MOST_MECHANISMS];
static int count;

static void note(const char *name) {
    pthread_mutex_lock(&lock);
    int i = 0;
    while (i < count && fired[i] != name)
        i++;
    if (i == MOST_MECHANISMS)
        abort();
    fired[i] = name;
    count += i == count;
    pthread_mutex_unlock(&lock);
}

_Bool watch_fire(const char *name, _Bool counts) {
    if (counts)
        note(name);
    const char *off = getenv("SINGINT_WITHOUT");
    return !off || strcmp(off, name) != 0;
}

/* Forgets one mechanism that has fired and returns its name, or NULL. Not during a run. */
__attribute__((visibility("default"))) const char *watch_take(void) {
    return count ? fired[--count] : NULL;
}
