/* A quick look at whether a rule can be trusted with the integrand of a run. A rule's own error
 * estimate cannot tell: it holds only if the answer is yes. */
#ifndef SINGINT_TEXTURE_H
#define SINGINT_TEXTURE_H

#include "core/run.h"

typedef enum texture_kind {
    TEXTURE_ROUGH,  /* a singularity, jump or kink, or nothing but zeros */
    TEXTURE_PEAKED, /* smooth, but with a part so concentrated that a rule could miss it */
    TEXTURE_BROAD   /* smooth and spread out */
} texture_kind;

typedef struct texture {
    texture_kind kind;
    bool has_spike; /* a narrow feature lies at `spike`, in the run's box */
    double spike[SINGINT_MAX_DIMENSIONS];
} texture;

/* The most evaluations that texture_measure spends. */
int64_t texture_cost(int ndim);

singint_status texture_measure(run *run, texture *texture);

#endif
