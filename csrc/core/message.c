#include "core/message.h"

#include <math.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

typedef struct wording {
    singint_status status;
    const char *name, *sentence, *place;
} wording;

static const wording WORDINGS[] = {
    {SINGINT_SUCCESS, "success", "The tolerance was met.", "That part holds"},
    {SINGINT_BUDGET, "budget",
     "The budget of evaluations ran out before the tolerance was met. Raise max_evals or loosen "
     "the tolerance.",
     "The largest error is near"},
    {SINGINT_ROUNDOFF, "roundoff",
     "Roundoff or noise in the integrand bars the tolerance. Loosen the tolerance, or shift the "
     "variables so that the hardest point is at zero.",
     "The largest error is near"},
    {SINGINT_DIVERGENT, "divergent",
     "The integral is divergent: the integrand grows too fast, or decays too slowly, to be "
     "integrated. Check the formula and the limits.",
     "It diverges at"},
    {SINGINT_UNDEFINED, "undefined",
     "The integral is undefined: the integrand is NaN or infinite on a whole region, by overflow "
     "or "
     "outside its domain, where it may still matter. Narrow the limits, or rewrite the formula.",
     "The region holds"},
    {SINGINT_STOPPED, "stopped", "The run was stopped on request before it finished.", NULL},
    {SINGINT_INTEGRAND_FAILED, "integrand_failed",
     "The integrand or the limits function reported a failure.", NULL},
    {SINGINT_NO_MEMORY, "no_memory",
     "Memory ran out. Lower max_evals or the number of components, or loosen the tolerance.", NULL},
    {SINGINT_NULL_POINTER, "null_pointer", NULL, NULL},
    {SINGINT_BAD_STRUCT, "bad_struct", NULL, NULL},
    {SINGINT_BAD_DIMENSION, "bad_dimension", NULL, NULL},
    {SINGINT_BAD_COMPONENTS, "bad_components", NULL, NULL},
    {SINGINT_BAD_LIMITS, "bad_limits", NULL, NULL},
    {SINGINT_BAD_TOLERANCE, "bad_tolerance", NULL, NULL},
    {SINGINT_BAD_BUDGET, "bad_budget", NULL, NULL},
    {SINGINT_BAD_CUT, "bad_cut", NULL, NULL},
    {SINGINT_BAD_OPTION, "bad_option", NULL, NULL},
};

static const wording *find_wording(int status) {
    for (size_t i = 0; i < sizeof WORDINGS / sizeof *WORDINGS; i++)
        if ((int)WORDINGS[i].status == status)
            return &WORDINGS[i];
    return NULL;
}

const char *singint_status_name(int status) {
    const wording *found = find_wording(status);
    return found ? found->name : NULL;
}

static void append(singint_result *result, const char *text) {
    strncat(result->message, text, sizeof result->message - 1 - strlen(result->message));
}

static void append_place(singint_result *result, int ndim, const char *lead) {
    append(result, " ");
    append(result, lead);
    append(result, ndim == 1 ? " x = " : " the point (");
    for (int axis = 0; axis < ndim; axis++) {
        char number[32] = "any";
        if (!isnan(result->where[axis]))
            snprintf(number, sizeof number, "%.9g", result->where[axis]);
        append(result, axis ? ", " : "");
        append(result, number);
    }
    append(result, ndim == 1 ? "." : ").");
}

void message_compose(singint_result *result, int ndim, const char *reason) {
    const wording *usual = find_wording(result->status);
    result->message[0] = '\0';
    append(result, reason ? reason : usual->sentence ? usual->sentence : usual->name);
    bool placed = false;
    for (int axis = 0; axis < ndim; axis++)
        placed |= !isnan(result->where[axis]);
    if (placed && usual->place)
        append_place(result, ndim, usual->place);
}

singint_status message_refuse(singint_result *result, singint_status status, const char *format,
                              ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result->message, sizeof result->message, format, arguments);
    va_end(arguments);
    return status;
}
