/* Runs the contenders of a plan step by step, each as a child run, until one has the answer. */
#ifndef SINGINT_AUTO_RACE_H
#define SINGINT_AUTO_RACE_H

#include "core/run.h"
#include "methods/auto/plan.h"

/* If none succeeds, the result is the best of their estimates and the one that the run has. */
singint_status race_run(run *run, const traits *traits, plan plan);

#endif
