/* Sets up a run, hands it to a method, and turns its last report into the result. */
#include "core/integrate.h"

#include <math.h>

#include "base/traps.h"
#include "core/catalog.h"
#include "core/evaluator.h"
#include "core/far_scales.h"
#include "core/message.h"
#include "core/request.h"
#include "core/sized.h"
#include "core/verdict.h"

static void fill(double *numbers, int count, double value) {
    for (int i = 0; numbers && i < count; i++)
        numbers[i] = value;
}

static void clear_result(singint_result *result) {
    result->integral = result->error = NAN;
    result->nfev = result->nsingular = 0;
    result->method = SINGINT_AUTO;
    fill(result->where, SINGINT_MAX_DIMENSIONS, NAN);
}

/* Gives the run the caller's hints in box coordinates, and those that a stretched map needs. */
static singint_status convert_hints(run *run, const singint_options *given, double *rows) {
    const domain *domain = &run->evaluator->domain;
    singint_status status = SINGINT_SUCCESS;
    if (given->npoints)
        memcpy(rows, given->points, (size_t)(given->npoints * run->ndim) * sizeof *rows);
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < given->npoints; i++)
        status = domain_to_box(domain, rows + i * run->ndim);
    run->options.points = rows;
    run->options.npoints =
        given->npoints + far_scales_hints(domain, rows + given->npoints * run->ndim);
    return status;
}

static singint_status try_method(run *run, const method_entry *method) {
    fill(run->integral, run->ncomp, NAN);
    fill(run->error, run->ncomp, INFINITY);
    run->method = (singint_method)run->options.method;
    run_fail(run, SINGINT_SUCCESS, NULL, NULL);
    return verdict_review(run, method->integrate(run));
}

/* One undefined component spoils all, so the others are integrated again without it. */
static singint_status integrate_other_components(run *run, const method_entry *method) {
    const struct run first = *run;
    singint_status status = SINGINT_UNDEFINED;
    for (bool has_rest = true; status == SINGINT_UNDEFINED && has_rest;) {
        const singint_status probed = undefined_set_aside(run, &has_rest);
        status = probed != SINGINT_SUCCESS ? probed : has_rest ? try_method(run, method) : status;
    }
    const aside *asides = run->evaluator->judge.asides;
    for (int component = 0; asides && component < run->ncomp; component++)
        if (asides[component].is_set) {
            run->integral[component] = asides[component].integral;
            run->error[component] = INFINITY;
        }
    return run_is_cut_off(status) ? status
                                  : run_fail(run, SINGINT_UNDEFINED, first.reason,
                                             first.has_where ? first.where : NULL);
}

static singint_status run_method(run *run, const singint_options *given, double *hints) {
    domain *domain = &run->evaluator->domain;
    const method_entry *method = catalog_find(run->options.method);
    fill(run->integral, run->ncomp, domain->is_empty ? 0 : NAN);
    fill(run->error, run->ncomp, domain->is_empty ? 0 : INFINITY);
    if (domain->is_empty)
        return SINGINT_SUCCESS;
    if (run->ndim == 1 && method->searches_range)
        domain_unmap(domain);
    memcpy(run->lower, domain->lower, sizeof run->lower);
    memcpy(run->upper, domain->upper, sizeof run->upper);
    run->infinite_lower = domain->infinite_lower;
    run->infinite_upper = domain->infinite_upper;
    run->shifted_axes = domain->shifted_axes;
    run->stretch = domain->stretch;
    singint_status status = domain->is_unmapped ? SINGINT_SUCCESS : far_scales_stretch(run);
    if (status == SINGINT_SUCCESS)
        status = convert_hints(run, given, hints);
    if (status == SINGINT_SUCCESS)
        status = try_method(run, method);
    return status == SINGINT_UNDEFINED && run->ncomp > 1 + run->is_complex
               ? integrate_other_components(run, method)
               : status;
}

static singint_status publish_places(const run *run, singint_result *result) {
    const domain *domain = &run->evaluator->domain;
    singint_status status = SINGINT_SUCCESS;
    if (run->has_where && (result->status == SINGINT_SUCCESS) == run->has_remark) {
        memcpy(result->where, run->where, (size_t)run->ndim * sizeof *run->where);
        status = domain_to_user(domain, result->where);
    }
    for (int64_t i = 0; status == SINGINT_SUCCESS && i < run->singular.count; i++) {
        double *point = run->singular.rows + i * run->ndim;
        if (domain_at_infinity(domain, point, 1))
            continue;
        status = domain_to_user(domain, point);
        memmove(result->singular_points + result->nsingular++ * run->ndim, point,
                (size_t)run->ndim * sizeof *point);
    }
    return status;
}

static void publish(const run *run, singint_status status, singint_result *result) {
    const size_t bytes = (size_t)run->ncomp * sizeof *run->integral;
    result->status = status;
    result->method = run->method;
    result->nfev = run->nfev;
    result->integral = run->integral[0];
    result->error = run->error[0];
    if (result->integrals)
        memcpy(result->integrals, run->integral, bytes);
    if (result->errors)
        memcpy(result->errors, run->error, bytes);
    /* Places may need the limits function, which is not called again once it may have failed. */
    if (status != SINGINT_INTEGRAND_FAILED && publish_places(run, result) != SINGINT_SUCCESS)
        result->status = SINGINT_INTEGRAND_FAILED;
    const bool explained =
        result->status == (int)status && (status == SINGINT_SUCCESS) == run->has_remark;
    message_compose(result, run->ndim, explained ? run->reason : NULL);
}

static void serve(const request *request, int64_t part_evals, singint_result *result) {
    const singint_problem *problem = &request->problem;
    const size_t hint_numbers =
        ((size_t)request->options.npoints + FAR_SCALE_HINTS) * (size_t)problem->ndim;
    double *numbers = calloc(2 * (size_t)problem->ncomp + hint_numbers, sizeof *numbers);
    if (!numbers) {
        fill(result->integrals, problem->ncomp, NAN);
        fill(result->errors, problem->ncomp, INFINITY);
        result->status = SINGINT_NO_MEMORY;
        message_compose(result, 0, NULL);
        return;
    }
    evaluator evaluator;
    evaluator_start(&evaluator, problem, &request->options);
    run run = {
        .ndim = problem->ndim,
        .ncomp = problem->ncomp,
        .is_complex = problem->is_complex != 0,
        .options = request->options,
        .part_evals = part_evals,
        .integral = numbers,
        .error = numbers + problem->ncomp,
        .method = (singint_method)request->options.method,
        .singular = {.rows = result->singular_points,
                     .capacity = result->singular_points ? result->singular_capacity : 0,
                     .stride = 1},
        .evaluator = &evaluator,
    };
    publish(&run, run_method(&run, &request->options, numbers + 2 * problem->ncomp), result);
    evaluator_free(&evaluator);
    free(numbers);
}

singint_status integrate_with_part_limit(const singint_problem *problem,
                                         const singint_options *options, int64_t part_evals,
                                         singint_result *result) {
    if (!result)
        return SINGINT_NULL_POINTER;
    singint_result full;
    if (!sized_read(&full, sizeof full, result, LEAST_RESULT_SIZE))
        return SINGINT_BAD_STRUCT;
    clear_result(&full);
    request request;
    held_traps held;
    traps_hold(&held);
    full.status = request_read(&request, problem, options, &full);
    if (full.status == SINGINT_SUCCESS)
        serve(&request, part_evals, &full);
    traps_restore(&held);
    sized_write(result, &full);
    return (singint_status)full.status;
}

singint_status singint_integrate(const singint_problem *problem, const singint_options *options,
                                 singint_result *result) {
    return integrate_with_part_limit(problem, options, 0, result);
}
