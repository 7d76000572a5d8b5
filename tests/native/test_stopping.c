/* A run ends cleanly wherever it is cut short: by the integrand, a hook or the budget. */
#include <inttypes.h>

#include "check.h"
#include "trial.h"

/* Every count at first, then a geometric series, which reaches every stage of a run. */
static int64_t next_count(int64_t count) {
    return count + 1 + count / 2;
}

static void fail_at(trial *trial, int64_t evaluation) {
    trial->failing = evaluation;
    const singint_status status = trial_run(trial);
    CHECK_THAT(status == SINGINT_INTEGRAND_FAILED, "%s gives %s when evaluation %" PRId64 " fails",
               trial->name, singint_status_name(status), evaluation);
    /* One call at each infinite end shows that it is not distance that made it fail. */
    int ends = 0;
    for (int axis = 0; axis < trial->problem.ndim; axis++)
        ends += !isfinite(trial->problem.lower[axis]) + !isfinite(trial->problem.upper[axis]);
    CHECK_THAT(trial->evaluations <= evaluation + ends,
               "%s goes on after evaluation %" PRId64 " failed", trial->name, evaluation);
}

static void integrand_fails(trial *trial) {
    trial_run(trial);
    const int64_t total = trial->evaluations;
    for (int64_t evaluation = 1; evaluation < total; evaluation = next_count(evaluation))
        fail_at(trial, evaluation);
    fail_at(trial, total);
}

typedef struct countdown {
    trial *trial;
    int64_t calls, stopping_call, evaluations_at_stop;
} countdown;

static int count_down(countdown *countdown) {
    if (++countdown->calls != countdown->stopping_call)
        return 0;
    countdown->evaluations_at_stop = countdown->trial->evaluations;
    return 1;
}

static int on_progress(int ncomp, const double *integrals, const double *errors, int64_t nfev,
                       void *data) {
    return count_down(data);
}

static int on_cell(int ndim, const double *lower, const double *upper, int sampled, void *data) {
    return count_down(data);
}

static void stop_from_hook(trial *trial) {
    countdown countdown = {.trial = trial};
    trial->options.hook_data = &countdown;
    trial_run(trial);
    const int64_t total = countdown.calls;
    for (int64_t call = 1; call < total; call = 2 * call + 1) {
        countdown = (struct countdown){.trial = trial, .stopping_call = call};
        const singint_status status = trial_run(trial);
        CHECK_THAT(status == SINGINT_STOPPED, "%s gives %s when call %" PRId64 " of a hook stops",
                   trial->name, singint_status_name(status), call);
        CHECK_THAT(trial->evaluations == countdown.evaluations_at_stop,
                   "%s evaluates after it was stopped", trial->name);
    }
}

static void progress_hook_stops(trial *trial) {
    trial->options.progress = on_progress;
    stop_from_hook(trial);
}

static void cell_hook_stops(trial *trial) {
    trial->options.cell = on_cell;
    stop_from_hook(trial);
}

static void budget_ends(trial *trial) {
    const int64_t largest = trial->options.max_evals;
    trial->options.rtol = 1e-9;
    for (int64_t budget = 1; budget <= largest; budget = next_count(budget)) {
        trial->options.max_evals = budget;
        const singint_status status = trial_run(trial);
        const int64_t allowed = status == SINGINT_BAD_BUDGET ? 0 : budget;
        CHECK_THAT(trial->evaluations <= allowed && trial->evaluations == trial->result.nfev,
                   "%s makes %lld evaluations and counts %" PRId64 " on a budget of %" PRId64,
                   trial->name, (long long)trial->evaluations, trial->result.nfev, budget);
        if (status == SINGINT_SUCCESS)
            CHECK_THAT(trial->errors[0] <= 1e-9 * hypot(trial->integrals[0], trial->integrals[1]),
                       "%s claims success on a budget of %" PRId64, trial->name, budget);
    }
}

int main(void) {
    void (*const tests[])(trial *) = {integrand_fails, progress_hook_stops, cell_hook_stops,
                                      budget_ends};
    trial trial;
    for (size_t test = 0; test < sizeof tests / sizeof *tests; test++)
        for (int index = 0; trial_start(&trial, index); index++)
            tests[test](&trial);
    return check_status();
}
