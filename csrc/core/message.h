/* The words that go with a status. */
#ifndef SINGINT_MESSAGE_H
#define SINGINT_MESSAGE_H

#include "singint_core.h"

/* Writes the message for result->status and result->where. `reason` may be NULL. */
void message_compose(singint_result *result, int ndim, const char *reason);

/* Writes the message for a misuse, and returns `status`. */
__attribute__((format(printf, 3, 4))) singint_status message_refuse(singint_result *result,
                                                                    singint_status status,
                                                                    const char *format, ...);

#endif
