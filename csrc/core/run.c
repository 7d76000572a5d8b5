#include "core/run.h"

#include <math.h>

#include "core/evaluator.h"

int64_t run_evals_left(const run *run) {
    return run->options.max_evals - run->nfev;
}

singint_status run_report(run *run, const double *integral, const double *error) {
    const singint_options *options = &run->options;
    memmove(run->integral, integral, (size_t)run->ncomp * sizeof *integral);
    memmove(run->error, error, (size_t)run->ncomp * sizeof *error);
    if (options->progress &&
        options->progress(run->ncomp, run->integral, run->error, run->nfev, options->hook_data))
        return SINGINT_STOPPED;
    return frontier_is_dead(run) ? SINGINT_SUCCESS : SINGINT_INTEGRAND_FAILED;
}

/* The size of the real or complex number that `component` belongs to. */
static double modulus(const run *run, const double *numbers, int component) {
    return run->is_complex ? hypot(numbers[component], numbers[component ^ 1])
                           : fabs(numbers[component]);
}

static double whole_tolerance(const run *run, const double *integral, int component) {
    return fmax(run->options.atol, run->options.rtol * modulus(run, integral, component));
}

double run_tolerance(const run *run, const double *integral, int component) {
    const double share = run->is_complex ? 0.7071 : 1; /* two such errors make one by hypot */
    return share * whole_tolerance(run, integral, component);
}

bool run_converged(const run *run, const double *integral, const double *error) {
    for (int component = 0; component < run->ncomp; component++)
        if (!isfinite(integral[component]) || !isfinite(error[component]) ||
            modulus(run, error, component) > whole_tolerance(run, integral, component))
            return false;
    return true;
}

double run_shortfall(const run *run, const double *integral, const double *error) {
    double largest = -1;
    for (int c = 0; c < run->ncomp; c++) {
        if (!isfinite(integral[c]))
            return INFINITY;
        largest = fmax(largest, error[c] / run_tolerance(run, integral, c));
    }
    return largest < 0 ? INFINITY : largest;
}

bool run_agrees(const run *run, const double *integral, const double *error) {
    for (int c = 0; c < run->ncomp; c++)
        if (!(fabs(integral[c] - run->integral[c]) <= error[c] + run->error[c]))
            return false;
    return true;
}

static void copy_estimate(run *to, const run *from) {
    memcpy(to->integral, from->integral, (size_t)from->ncomp * sizeof *from->integral);
    memcpy(to->error, from->error, (size_t)from->ncomp * sizeof *from->error);
}

bool run_start_child(const run *parent, singint_method method, run *child) {
    *child = *parent;
    child->method = method;
    if (!(child->integral = malloc(2 * (size_t)parent->ncomp * sizeof *child->integral)))
        return false;
    child->error = child->integral + parent->ncomp;
    copy_estimate(child, parent);
    return true;
}

void run_free_child(run *child) {
    free(child->integral);
}

static void hand_over(run *to, const run *from) {
    to->nfev = from->nfev;
    to->singular = from->singular;
    to->shifted_axes = from->shifted_axes;
}

void run_resume_child(const run *parent, run *child, int64_t allowance) {
    hand_over(child, parent);
    child->options.max_evals = parent->nfev + allowance;
}

void run_pause_child(run *parent, const run *child) {
    hand_over(parent, child);
}

void run_adopt(run *parent, const run *child) {
    copy_estimate(parent, child);
    parent->method = child->method;
    run_fail(parent, SINGINT_SUCCESS, child->reason, child->has_where ? child->where : NULL);
    parent->has_remark = child->has_remark;
}

singint_status run_show_cell(run *run, const double *lower, const double *upper, bool sampled) {
    if (!run->options.cell)
        return SINGINT_SUCCESS;
    double corners[2][SINGINT_MAX_DIMENSIONS];
    for (int i = 0; i < 2; i++) {
        memcpy(corners[i], i ? upper : lower, (size_t)run->ndim * sizeof *lower);
        const singint_status status = domain_to_user(&run->evaluator->domain, corners[i]);
        if (status != SINGINT_SUCCESS)
            return status;
    }
    return run->options.cell(run->ndim, corners[0], corners[1], sampled, run->options.hook_data)
               ? SINGINT_STOPPED
               : SINGINT_SUCCESS;
}

void run_note_singular(run *run, const double *point) {
    singular_log *log = &run->singular;
    const size_t bytes = (size_t)run->ndim * sizeof *point;
    if (log->capacity < 1 || log->seen++ % log->stride)
        return;
    if (log->count == log->capacity) {
        log->count = (log->count + 1) / 2;
        log->stride *= 2;
        for (int64_t i = 1; i < log->count; i++)
            memcpy(log->rows + i * run->ndim, log->rows + 2 * i * run->ndim, bytes);
    }
    if (log->count < log->capacity)
        memcpy(log->rows + log->count++ * run->ndim, point, bytes);
}

singint_status run_fail(run *run, singint_status status, const char *reason, const double *where) {
    run->reason = reason;
    run->has_remark = false;
    run->has_where = where != NULL;
    if (where)
        memmove(run->where, where, (size_t)run->ndim * sizeof *where);
    return status;
}

void run_remark(run *run, const char *remark, const double *where) {
    run_fail(run, SINGINT_SUCCESS, remark, where);
    run->has_remark = true;
}

singint_status run_fail_unbounded(run *run, singint_status status, const char *reason,
                                  const double *where) {
    for (int component = 0; component < run->ncomp; component++)
        run->error[component] = INFINITY;
    return run_fail(run, status, reason, where);
}

singint_status run_fail_cancelled(run *run) {
    return run_fail(run, SINGINT_ROUNDOFF,
                    "The integral cancels to zero within its error, so roundoff bars any relative "
                    "tolerance. Give an absolute tolerance, atol.",
                    NULL);
}

singint_status run_fail_blank(run *run) {
    return run_fail_unbounded(
        run, SINGINT_BUDGET,
        "Every sample was zero, which does not rule out a small region where the "
        "integrand is not; if there is one, narrow the limits to it. If its values underflow, "
        "scale it up.",
        NULL);
}

singint_status run_fail_unsearched(run *run) {
    return run_fail_unbounded(run, SINGINT_BUDGET,
                              "Every value was zero, but the budget is too small to believe that "
                              "of the whole box. Raise max_evals.",
                              NULL);
}
