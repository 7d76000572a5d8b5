#include "core/catalog.h"

#include "methods/ir/ir.h"
#include "methods/methods.h"
#include "sampling/staged.h"

static const method_entry METHODS[] = {
    [SINGINT_AUTO] = {"auto", auto_integrate, SINGINT_MAX_DIMENSIONS, .searches_range = true},
    [SINGINT_LOCATE] = {"locate", locate_integrate, SINGINT_MAX_DIMENSIONS, .searches_range = true},
    [SINGINT_CUT] = {"cut", cut_integrate, 12, .samples = true, .least_evals = cut_least_evals},
    [SINGINT_REC] = {"rec", rec_integrate, 12, .samples = true, .least_evals = rec_least_evals},
    [SINGINT_IR] = {"ir", ir_integrate, SINGINT_MAX_DIMENSIONS,
                    .least_evals = ir_least_default_evals},
    [SINGINT_MC] = {"mc", mc_integrate, 12, .samples = true, .least_evals = staged_least_evals},
    [SINGINT_QMC] = {"qmc", qmc_integrate, SINGINT_MAX_DIMENSIONS, .samples = true,
                     .least_evals = staged_least_evals, .stepper = &QMC_STEPPER},
    [SINGINT_CROSS] = {"cross", cross_integrate, SINGINT_MAX_DIMENSIONS,
                       .least_evals = staged_least_evals, .stepper = &CROSS_STEPPER},
};

const method_entry *catalog_find(int method) {
    const int count = (int)(sizeof METHODS / sizeof *METHODS);
    return method >= 0 && method < count ? &METHODS[method] : NULL;
}

const char *singint_method_name(int method) {
    const method_entry *entry = catalog_find(method);
    return entry ? entry->name : NULL;
}

const char *singint_version(void) {
    return SINGINT_VERSION;
}
