/* The change of variable x = anchor + sign u^k with k = 2^roots, which smooths a power or a
 * logarithm at the anchor. All zeros is the plain variable, x = u. */
#ifndef SINGINT_LOCATE_STRETCH_H
#define SINGINT_LOCATE_STRETCH_H

#include <math.h>

enum {
    PLAIN_ROOTS = 0,
    HALF_POWER_ROOTS = 1, /* makes half-integer powers analytic */
    WEAK_ROOTS = 2,       /* leaves u^3 log u of a logarithm */
    STRONG_ROOTS = 3      /* close to log |x - anchor| over many decades */
};

typedef struct stretch {
    double anchor;
    int sign, roots;
} stretch;

static inline double stretch_to_u(const stretch *map, double x) {
    double u = map->roots ? fabs(x - map->anchor) : x;
    for (int i = 0; i < map->roots; i++)
        u = sqrt(u);
    return u;
}

/* Also gives |dx/du|. */
static inline double stretch_to_x(const stretch *map, double u, double *slope) {
    *slope = 1;
    for (int i = 0; i < map->roots; i++) {
        *slope *= 2 * u;
        u *= u;
    }
    return map->roots ? map->anchor + map->sign * u : u;
}

#endif
