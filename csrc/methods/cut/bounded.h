/* The integral of b_c, the integrand clipped at the cut. DCUHRE competes with a sample of the whole
 * box. The sample does better where b_c jumps or has many dimensions, and finds values beyond the
 * cut that the rule's nodes pass by. */
#ifndef SINGINT_BOUNDED_H
#define SINGINT_BOUNDED_H

#include "methods/cut/split.h"
#include "methods/ir/ir.h"
#include "sampling/sampler.h"

/* Of one component. */
typedef struct bounded_account {
    double integral, error, magnitude;
    double rule_error, sample_error;
    double sample_floor; /* what the sample before this one allows its error to be at best */
    value_range rule_range, sample_range; /* of the values seen */
} bounded_account;

typedef struct bounded {
    split *split;
    ir_driver *driver;
    sampler sampler;
    bounded_account *accounts;
    double *tolerances; /* for the driver */
    bool exhausted;     /* no evaluations are left for it */
    bool at_roundoff;
} bounded;

/* Call bounded_free even if this fails. The struct must not move afterwards. */
singint_status bounded_init(bounded *bounded, split *split);
void bounded_free(bounded *bounded);

int64_t bounded_evals(const bounded *bounded);

/* The first estimate, with about `evals` for each competitor. */
singint_status bounded_begin(bounded *bounded, int64_t evals);

/* Goes on until each error is within its goal, or the effort has grown a few times. */
singint_status bounded_improve(bounded *bounded, const double *goals);

/* Doubles the sample, whatever the errors. */
singint_status bounded_search(bounded *bounded);

#endif
