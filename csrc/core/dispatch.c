#include "core/dispatch.h"

#include "base/clock.h"

static const double SECONDS_BETWEEN_INTERRUPTS = 0.05;
/* Slices grow until they take this long: short beside the above, long beside their own cost. */
static const double SECONDS_PER_SLICE = 0.002;
enum {
    SLICE_GROWTH = 8,
    SLICE_NUMBERS = 4096,  /* a slice's points and values stay in the first-level cache */
    SLICES_PER_WORKER = 4, /* evens out workers that start late or run slowly */
    CACHE_LINE_NUMBERS = 8 /* kept between the workers' shares of the scratch */
};

static _Thread_local const integrand_call *current_call;

const integrand_call *dispatch_current_call(void) {
    return current_call;
}

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static bool is_interrupt_due(double *last_asked, double time) {
    const bool is_due = time - *last_asked >= SECONDS_BETWEEN_INTERRUPTS;
    *last_asked = is_due ? time : *last_asked;
    return is_due;
}

bool dispatch_is_interrupt_due(double *last_asked) {
    return is_interrupt_due(last_asked, clock_seconds());
}

void dispatch_start(dispatcher *dispatcher, const singint_problem *problem,
                    const singint_options *options) {
    *dispatcher = (struct dispatcher){.problem = problem, .options = options};
    dispatcher->timed_slice = options->interrupt ? 1 : INT64_MAX;
    dispatcher->last_asked = options->interrupt ? clock_seconds() : 0;
}

void dispatch_free(dispatcher *dispatcher) {
    pool_stop(dispatcher->pool);
    free(dispatcher->scratch.data);
}

static int call_as_given(const singint_problem *problem, int64_t count, const double *x,
                         double *values) {
    return problem->point
               ? problem->point(problem->ndim, x, problem->ncomp, values, problem->data)
               : problem->batch(problem->ndim, count, x, problem->ncomp, values, problem->data);
}

static inline int call_user(const dispatcher *dispatcher, int64_t first, int64_t count,
                            const double *x, double *values) {
    if (!dispatcher->listener)
        return call_as_given(dispatcher->problem, count, x, values);
    const integrand_call call = {dispatcher->listener, values,       first, count,
                                 dispatcher->npoints,  dispatcher->x};
    const integrand_call *outer = current_call;
    current_call = &call;
    const int failed = call_as_given(dispatcher->problem, count, x, values);
    current_call = outer;
    return failed;
}

static int call_points(const dispatcher *dispatcher, int64_t first, int64_t count, double *value) {
    const singint_problem problem = *dispatcher->problem;
    const int64_t stride = dispatcher->npoints;
    const double *x = dispatcher->x;
    double *values = dispatcher->values;
    for (int64_t i = first; i < first + count; i++) {
        double point[SINGINT_MAX_DIMENSIONS];
        for (int axis = 0; axis < problem.ndim; axis++)
            point[axis] = x[axis * stride + i];
        if (call_user(dispatcher, i, 1, point, value))
            return 1;
        for (int component = 0; component < problem.ncomp; component++)
            values[component * stride + i] = value[component];
    }
    return 0;
}

static int call_batch(const dispatcher *dispatcher, int64_t first, int64_t count, double *x) {
    const singint_problem *problem = dispatcher->problem;
    const int64_t stride = dispatcher->npoints;
    if (count == stride)
        return call_user(dispatcher, 0, count, dispatcher->x, dispatcher->values);
    const size_t bytes = (size_t)count * sizeof *x;
    double *values = x + problem->ndim * count;
    for (int axis = 0; axis < problem->ndim; axis++)
        memcpy(x + axis * count, dispatcher->x + axis * stride + first, bytes);
    if (call_user(dispatcher, first, count, x, values))
        return 1;
    for (int component = 0; component < problem->ncomp; component++)
        memcpy(dispatcher->values + component * stride + first, values + component * count, bytes);
    return 0;
}

/* Fits the slices to the integrand's speed, and asks the hook when that is due. */
static void watch_clock(dispatcher *dispatcher, double started, int64_t count) {
    const double time = clock_seconds();
    const double fitting = (double)count * SECONDS_PER_SLICE / (time - started + 1e-9);
    const int64_t grown = smaller(SLICE_GROWTH * dispatcher->timed_slice, SLICE_NUMBERS);
    dispatcher->timed_slice = fitting < (double)grown ? 1 + (int64_t)fitting : grown;
    if (is_interrupt_due(&dispatcher->last_asked, time) &&
        dispatcher->options->interrupt(dispatcher->options->hook_data))
        dispatcher->status = SINGINT_STOPPED;
}

static void take_slices(void *job, int member) {
    dispatcher *dispatcher = job;
    double *scratch = dispatcher->scratch.data + member * dispatcher->share;
    const bool watches = member == 0 && dispatcher->options->interrupt;
    while (dispatcher->status == SINGINT_SUCCESS) {
        const int64_t size = smaller(dispatcher->timed_slice, dispatcher->largest_slice);
        const int64_t first = atomic_fetch_add(&dispatcher->next, size);
        if (first >= dispatcher->npoints)
            return;
        const int64_t count = smaller(size, dispatcher->npoints - first);
        const double started = watches ? clock_seconds() : 0;
        if ((dispatcher->problem->point ? call_points : call_batch)(dispatcher, first, count,
                                                                    scratch))
            dispatcher->status = SINGINT_INTEGRAND_FAILED;
        else if (watches)
            watch_clock(dispatcher, started, count);
    }
}

singint_status dispatch_batch(dispatcher *dispatcher, int64_t npoints, const double *x,
                              double *values) {
    const singint_problem *problem = dispatcher->problem;
    const int workers = dispatcher->options->workers;
    dispatcher->npoints = npoints;
    dispatcher->x = x;
    if (problem->batch && workers == 1 && !dispatcher->options->interrupt)
        return call_user(dispatcher, 0, npoints, x, values) ? SINGINT_INTEGRAND_FAILED
                                                            : SINGINT_SUCCESS;

    const int64_t width = problem->ndim + problem->ncomp;
    const int64_t slices = workers == 1 ? 1 : SLICES_PER_WORKER * workers;
    dispatcher->largest_slice = smaller((npoints + slices - 1) / slices, 1 + SLICE_NUMBERS / width);
    dispatcher->share = dispatcher->largest_slice * width + CACHE_LINE_NUMBERS;
    if (!buffer_reserve(&dispatcher->scratch, workers * dispatcher->share))
        return SINGINT_NO_MEMORY;
    if (workers > 1 && !dispatcher->pool &&
        !(dispatcher->pool = pool_start(workers - 1, take_slices, dispatcher)))
        return SINGINT_NO_MEMORY;

    dispatcher->values = values;
    dispatcher->next = 0;
    dispatcher->status = SINGINT_SUCCESS;
    if (dispatcher->pool)
        pool_run(dispatcher->pool);
    else
        take_slices(dispatcher, 0);
    return (singint_status)dispatcher->status;
}
