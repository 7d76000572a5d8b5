/* Checks a caller's problem and options, and fills in their defaults. */
#ifndef SINGINT_REQUEST_H
#define SINGINT_REQUEST_H

#include "singint_core.h"

typedef struct request {
    singint_problem problem;
    singint_options options;
} request;

/* On misuse, returns its status and writes the cause to result->message. */
singint_status request_read(request *request, const singint_problem *problem,
                            const singint_options *options, singint_result *result);

#endif
