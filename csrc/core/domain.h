/* Maps the finite box that the methods see onto infinite, reversed and variable limits. */
#ifndef SINGINT_DOMAIN_H
#define SINGINT_DOMAIN_H

#include <stdbool.h>

#include "base/memory.h"
#include "singint_core.h"

typedef struct domain {
    const singint_problem *problem;
    double lower[SINGINT_MAX_DIMENSIONS], upper[SINGINT_MAX_DIMENSIONS]; /* the box */
    double stretch[SINGINT_MAX_DIMENSIONS]; /* the scale of an infinite axis's map; at first 1 */
    /* A bit for each axis that maps zero to a nonzero limit. */
    uint32_t shifted_axes;
    uint32_t infinite_lower, infinite_upper;
    bool is_identity, is_empty;
    bool is_unmapped; /* the box of the only axis is the user's range, though that be infinite */
    buffer limits;    /* of one variable axis, for one batch */
} domain;

void domain_start(domain *domain, const singint_problem *problem);
void domain_unmap(domain *domain);
void domain_free(domain *domain);

/* Maps a batch of box points `t` to the user's points `x`, and gives their signed Jacobians. A
 * point with no image, at infinity or under a NaN limit, gets a finite stand-in and a NaN. */
singint_status domain_map(domain *domain, int64_t npoints, const double *t, double *x,
                          double *jacobian);

/* Converts one point in place. NaN, for any, stays so and spreads to the axes that depend on it. */
singint_status domain_to_user(const domain *domain, double *point);
singint_status domain_to_box(const domain *domain, double *point);

/* Whether a point of the box stands for infinity. Its coordinates lie `stride` apart. */
bool domain_at_infinity(const domain *domain, const double *t, int64_t stride);

#endif
