/* Small integrations that between them take every method down its main paths. */
#ifndef SINGINT_TRIAL_H
#define SINGINT_TRIAL_H

#include <stdatomic.h>
#include <stdbool.h>

#include "singint_core.h"

enum { TRIAL_COMPONENTS = 2, TRIAL_SINGULAR_POINTS = 8 };

/* Points into itself, so it may not be copied. */
typedef struct trial {
    char name[64];
    singint_problem problem;
    singint_options options;
    singint_result result;
    double integrals[TRIAL_COMPONENTS], errors[TRIAL_COMPONENTS];
    double singular_points[TRIAL_SINGULAR_POINTS * SINGINT_MAX_DIMENSIONS];
    const struct scenario *scenario;
    atomic_llong evaluations; /* as counted by the integrand */
    int64_t failing;          /* the evaluation that returns nonzero; zero for none */
} trial;

/* Sets up pair number `index` of a scenario and a method. False once there are no more. */
bool trial_start(trial *trial, int index);

singint_status trial_run(trial *trial);

/* Whether the results agree bit for bit. */
bool trials_agree(const trial *a, const trial *b);

#endif
