#include "methods/locate/nest/diagnosis.h"

/* Of the mass. Between limits that meet, rounding alone can leave this much undefined. */
static const double ROUNDED_SHARE = 1e-6;

static const char *const STALLS[] = {
    [NOISE] =
        "Noise in the integrand's values bars the tolerance: they may be in single precision, "
        "rounded, or left over from terms that cancel. Loosen the tolerance, or compute them "
        "more precisely.",
    [CANCELLATION] = "Cancellation in the integrand's formula leaves only roundoff and noise where "
                     "it still matters. Rewrite the formula, as with expm1, log1p or a series, or "
                     "loosen the tolerance.",
    [SLOW_DECAY] =
        "Roundoff bars the tolerance: much of the integral lies closer to a singular "
        "point, or farther out, than binary64 can reach, and it may be divergent. Loosen "
        "the tolerance, or change the variable.",
    [OSCILLATION] = "The integrand oscillates without end, and too little of a fall shows in its "
                    "lobes to tell whether the integral converges.",
    [SIMPLE_POLE] = NULL,
    [LOST_TRACK] = "A narrow feature of the integrand could not be followed from line to line, so "
                   "a part of it may be missing. Change the order of the variables, or use "
                   "variables in which it is wider."};

static const char *const DIVERGENCES[] = {
    [OSCILLATION] = "The integral is divergent: the integrand oscillates without dying out. Check "
                    "the formula and the limits.",
    [SIMPLE_POLE] =
        "The integral is divergent: the integrand has a pole. If it is a simple one, the "
        "option principal_value takes Cauchy's principal value across it."};

static singint_status explain_stall(run *run, obstacle obstacle, const double *place) {
    if (obstacle == NOT_FINITE)
        return run_fail(run, SINGINT_UNDEFINED, NULL, place);
    return run_fail(run, SINGINT_ROUNDOFF, STALLS[obstacle], place);
}

singint_status diagnose(run *run, const line *line, const double *place, const faults *faults) {
    switch (line->report.end.state) {
    case LINE_CONVERGED:
        if (!isnan(line->report.undefined))
            run_remark(
                run,
                "The tolerance was met. The integrand is NaN or infinite on a part of the "
                "range, as by overflow; its trend beside that part was continued through it.",
                place);
        return SINGINT_SUCCESS;
    case LINE_CANCELLED:
        return run_fail_cancelled(run);
    case LINE_FULL:
        return run_fail(run, SINGINT_BUDGET,
                        "The integrand needs more subdivisions than locate keeps in memory. Split "
                        "the range, or loosen the tolerance.",
                        place);
    case LINE_INFINITE:
        if (line->setting.is_lone)
            return run_fail(run, SINGINT_UNDEFINED, NULL, place);
        /* Some lines could not bound their errors, but none was seen to diverge steadily. */
        return run_fail_unbounded(run, SINGINT_ROUNDOFF, NULL, place);
    case LINE_DIVERGES:
        return run_fail(run, SINGINT_DIVERGENT, DIVERGENCES[faults->of_failure], faults->place);
    case LINE_NAN:
        return run_fail(run, SINGINT_UNDEFINED, NULL, faults->undefined);
    default:
        if (faults->has_lost_track)
            return explain_stall(run, LOST_TRACK, faults->lost);
        if (!line->report.end.obstacle && faults->is_stall_undefined &&
            line->ledger.total->error > ROUNDED_SHARE * line->ledger.total->mass)
            return explain_stall(run, NOT_FINITE, faults->undefined);
        return explain_stall(
            run,
            !line->report.end.obstacle && faults->has_noise ? NOISE : line->report.end.obstacle,
            place);
    }
}
