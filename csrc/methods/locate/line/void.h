/* A void is a stretch on which the integrand is not finite. It counts as zero if the integrand has
 * died out beside it, as one does whose formula overflows far from where it matters. */
#ifndef SINGINT_LOCATE_VOID_H
#define SINGINT_LOCATE_VOID_H

#include "methods/locate/line/segment.h"

typedef enum void_finding {
    VOID_GOES_ON,
    VOID_BROKEN, /* by a finite value at hole.edges[0].finite: the nodes only hit singular points */
    VOID_DIVERGES, /* as its inner lines do */
    VOID_BOUNDED,  /* it lies between hole.edges, and the accounts hold its error */
    VOID_UNDEFINED /* the integrand's domain ends there */
} void_finding;

/* Starts from a panel whose nodes from `first` to `last` are not finite. */
void void_start(segment *panel, const setting *setting, int first, int last);

void_finding void_read(segment *hole, const setting *setting);

/* A place inside the void, and close to an edge if it has one. */
double void_place(const segment *hole);

#endif
