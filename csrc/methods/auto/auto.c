#include "methods/methods.h"

singint_status auto_integrate(run *run) {
    return run->ndim <= 3 ? locate_integrate(run) : qmc_integrate(run);
}
