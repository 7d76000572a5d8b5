/* What holds for the result of every method: on zeros, on underflow and on what is undefined. */
#ifndef SINGINT_VERDICT_H
#define SINGINT_VERDICT_H

#include "core/run.h"

/* Takes the status that a method returned, and gives that of the run. It may widen the errors. */
singint_status verdict_review(run *run, singint_status status);

#endif
