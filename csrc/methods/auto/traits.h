/* What auto knows of an integral before it chooses a method. */
#ifndef SINGINT_AUTO_TRAITS_H
#define SINGINT_AUTO_TRAITS_H

#include <stdbool.h>

#include "singint_core.h"

enum { MOST_NESTED = 3 }; /* up to this many dimensions, nested lines serve every integrand */

typedef struct traits {
    int ndim;
    double evals_left;
    double rtol;      /* that the caller's tolerances come to, for an integral of the size seen */
    bool needs_lines; /* an option was given that only locate has */
    /* Smooth, and with no part so concentrated that a rule could miss it. A rule's own error
     * estimate cannot tell: it holds only if this is so. */
    bool suits_rule;
    double grid_evals; /* those of a grid that has reported an estimate, or zero */
    bool grid_converged;
    bool has_spike; /* a narrow feature lies at `spike`, in the run's box */
    double spike[SINGINT_MAX_DIMENSIONS];
} traits;

#endif
