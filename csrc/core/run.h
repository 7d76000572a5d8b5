/* One integration as a method sees it: a finite box, a way to evaluate, and a place to report. */
#ifndef SINGINT_RUN_H
#define SINGINT_RUN_H

#include <math.h>
#include <stdbool.h>

#include "singint_core.h"

typedef struct evaluator evaluator;

/* Points of the box that were found singular, thinned evenly to what the caller has room for. */
typedef struct singular_log {
    double *rows;
    int64_t capacity, count, seen, stride;
} singular_log;

typedef struct run {
    int ndim, ncomp;
    bool is_complex;
    /* Finite, with lower < upper. A finite constant axis keeps the user's own coordinate; the
     * evaluator maps the others, and folds the Jacobian and the sign into the values. In 1-D, a
     * method that `searches_range` gets the user's own range, even if that is infinite. */
    double lower[SINGINT_MAX_DIMENSIONS], upper[SINGINT_MAX_DIMENSIONS];
    uint32_t infinite_lower, infinite_upper; /* a bit for each axis whose end stands for infinity */
    /* A bit for each axis whose map has so far taken zero in the box to a nonzero number of the
     * user's. Points near that zero are then rounded as coarsely as that number. */
    uint32_t shifted_axes;
    /* The scale of each axis's map, which divides that rounding in the box. */
    const double *stretch;
    singint_options options; /* defaults filled in; `points` are in box coordinates */
    /* The paper's `maxpts` for cut and rec: a ceiling on the bounded part, or on one terminal
     * cell. Zero for none. */
    int64_t part_evals;

    int64_t nfev;
    double *integral, *error; /* the latest report; NaN and infinity before the first */
    singint_method method;    /* who gave it */
    singular_log singular;
    double where[SINGINT_MAX_DIMENSIONS]; /* box coordinates, NaN for any */
    bool has_where;
    const char *reason; /* a sentence for the message, or NULL for the status's usual one */
    bool has_remark;    /* the reason and the place go with a success */
    evaluator *evaluator;
} run;

/* Evaluates a batch, laid out as for singint_batch_fn. A point where the integrand is not finite
 * reads as zero. Anything but SINGINT_SUCCESS ends the run, and the method returns that status. A
 * batch beyond the budget is refused whole with SINGINT_BUDGET, and a smaller one may follow. */
singint_status run_evaluate(run *run, int64_t npoints, const double *x, double *values);

/* Likewise, but values that are not finite stay so. */
singint_status run_evaluate_raw(run *run, int64_t npoints, const double *x, double *values);

/* Likewise, but the method itself judges a region of such values near a face or zero. */
singint_status run_evaluate_interior(run *run, int64_t npoints, const double *x, double *values);

/* Likewise, and a whole region of such values is no failure. */
singint_status run_evaluate_unjudged(run *run, int64_t npoints, const double *x, double *values);

/* Likewise, for points that only search an infinite range for more of the integrand. Those beyond
 * the horizon, or too dear to reach, read as zero. */
singint_status run_evaluate_far(run *run, int64_t npoints, const double *x, double *values);

/* Of one point of a batch, whose first component is at `values`: summed over the components. */
static inline double run_size_at(const run *run, int64_t npoints, const double *values) {
    double size = 0;
    for (int component = 0; component < run->ncomp; component++)
        size += fabs(values[component * npoints]);
    return size;
}

/* Until it is reset to NULL, code that the integrand calls finds `listener` through
 * dispatch_current_call (listener.h); but not on a mapped domain, where the integrand's values are
 * not final. */
void run_listen(run *run, void *listener);

int64_t run_evals_left(const run *run);

/* Publishes the best estimate so far: it is the result if the run ends. Returns SINGINT_STOPPED if
 * the progress hook asks for that. Anything but SINGINT_SUCCESS ends the run. */
singint_status run_report(run *run, const double *integral, const double *error);

/* The error allowed to one real component, were `integral` the result. */
double run_tolerance(const run *run, const double *integral, int component);

bool run_converged(const run *run, const double *integral, const double *error);

/* The largest ratio of an error to its tolerance. Infinite if there is no estimate, or nothing but
 * zeros. */
double run_shortfall(const run *run, const double *integral, const double *error);

/* Whether another estimate overlaps the run's latest report. */
bool run_agrees(const run *run, const double *integral, const double *error);

/* A child run integrates the same function by a method of its own, and has its own estimate and
 * verdict. It begins with the parent's estimate. Returns false if memory ran out. */
bool run_start_child(const run *parent, singint_method method, run *child);
void run_free_child(run *child);

/* Of a parent and its children, only one works at a time. These pass it the count of evaluations
 * and the singular points, and take them back. */
void run_resume_child(const run *parent, run *child, int64_t allowance);
void run_pause_child(run *parent, const run *child);

/* Takes over a child's estimate, method and message, without a report. */
void run_adopt(run *parent, const run *child);

/* Shows a cell to the cell hook, if there is one. */
singint_status run_show_cell(run *run, const double *lower, const double *upper, bool sampled);

void run_note_singular(run *run, const double *point);

/* Whether a status says nothing of the integral, and allows no further work. */
static inline bool run_is_cut_off(singint_status status) {
    return status == SINGINT_STOPPED || status == SINGINT_INTEGRAND_FAILED ||
           status == SINGINT_NO_MEMORY;
}

/* Gives a success a message of its own, with a place. */
void run_remark(run *run, const char *remark, const double *where);

/* Records why and where (either may be NULL) the run fails, and returns `status`. */
singint_status run_fail(run *run, singint_status status, const char *reason, const double *where);

/* Likewise, and withdraws the errors: no finite one can be claimed. */
singint_status run_fail_unbounded(run *run, singint_status status, const char *reason,
                                  const double *where);

/* Fails because a relative tolerance was asked of an integral that is zero within its error. */
singint_status run_fail_cancelled(run *run);

/* Ends a run that has seen only zeros, and too few of them. */
singint_status run_fail_blank(run *run);

/* Likewise, where a larger budget would have been enough. */
singint_status run_fail_unsearched(run *run);

#endif
