/* The entry point for many integrals: checks the call, and shares the elements among threads. */
#include <stdlib.h>

#include "base/memory.h"
#include "base/pool.h"
#include "base/traps.h"
#include "core/message.h"
#include "core/request.h"
#include "core/sized.h"
#include "many/convoy.h"

/* By dimension, the last entry serving all above. With these, the fixed cost of a call from Python
 * is a small part of a batch. More would push the state of the runs out of the cache. */
static const int DEFAULT_IN_FLIGHT[] = {64, 16, 1};
enum { COMPONENTS_IN_FLIGHT = 4096 /* which bounds the memory */ };

static int unused_batch(int ndim, int64_t npoints, const double *x, int ncomp, double *values,
                        void *data) {
    return 1;
}

static int unused_limits(int axis, int64_t npoints, const double *x, double *lower, double *upper,
                         void *data) {
    return 1;
}

/* Checks what all elements share. Their limits are their own affair. */
static singint_status read_request(request *request, const singint_many *many,
                                   const singint_options *options, singint_result *refusal) {
    static const double ORIGIN[SINGINT_MAX_DIMENSIONS];
    if (many->count < 0 || many->in_flight < 0 || many->in_flight > SINGINT_MAX_IN_FLIGHT)
        return message_refuse(refusal, SINGINT_BAD_OPTION,
                              "count cannot be negative, and in_flight must be from 0 to %d.",
                              SINGINT_MAX_IN_FLIGHT);
    if (many->count > 0 && !(many->lower && many->upper && many->integrals && many->errors))
        return message_refuse(refusal, SINGINT_NULL_POINTER,
                              "The limits, or the room for the integrals or the errors, are null.");
    singint_problem shared = element_problem(many, ORIGIN, ORIGIN);
    shared.batch = many->batch ? unused_batch : NULL;
    shared.limits = many->limits ? unused_limits : NULL;
    return request_read(request, &shared, options, refusal);
}

static int smaller(int64_t a, int b) {
    return a < b ? (int)a : b;
}

static int choose_in_flight(const singint_many *many, const request *request, int threads) {
    /* The callback of cut finds its run through the thread, so that must have only one. */
    if (request->options.method == SINGINT_CUT)
        return 1;
    const int usual = smaller(1 + COMPONENTS_IN_FLIGHT / request->problem.ncomp,
                              BY_DIMENSION(DEFAULT_IN_FLIGHT, many->ndim));
    return smaller((many->count + threads - 1) / threads,
                   many->in_flight ? many->in_flight : usual);
}

static singint_status integrate_all(const singint_many *given, const request *request,
                                    char *message) {
    const int threads = smaller(given->count, request->options.workers);
    singint_many many = *given;
    many.ncomp = request->problem.ncomp;
    many.in_flight = choose_in_flight(given, request, threads);
    struct first_failure only;
    workload work = {
        .many = &many, .options = request->options, .interrupt = request->options.interrupt};
    work.options.workers = 1;
    work.options.progress = NULL;
    work.options.interrupt = NULL;
    work.options.cell = NULL;

    /* Fewer threads only cost time. */
    struct first_failure *each = threads > 1 ? malloc((size_t)threads * sizeof *each) : NULL;
    pool *pool = each ? pool_start(threads - 1, convoy_work, &work) : NULL;
    const int members = pool ? threads : 1;
    work.failures = pool ? each : &only;
    for (int i = 0; i < members; i++)
        work.failures[i] = (struct first_failure){.element = many.count};
    if (pool)
        pool_run(pool);
    else
        convoy_work(&work, 0);
    pool_stop(pool);

    const struct first_failure *first = work.failures;
    for (int i = 1; i < members; i++)
        first = work.failures[i].element < first->element ? &work.failures[i] : first;
    const singint_status status = (singint_status)first->status;
    memcpy(message, first->message, sizeof first->message);
    free(each);
    return status;
}

singint_status singint_integrate_many(singint_many *many, const singint_options *options) {
    if (!many)
        return SINGINT_NULL_POINTER;
    singint_many full;
    if (!sized_read(&full, sizeof full, many, LEAST_MANY_SIZE))
        return SINGINT_BAD_STRUCT;
    request request;
    singint_result refusal = {0};
    held_traps held;
    traps_hold(&held);
    singint_status status = read_request(&request, &full, options, &refusal);
    memcpy(full.message, refusal.message, sizeof full.message);
    if (status == SINGINT_SUCCESS && full.count > 0)
        status = integrate_all(&full, &request, full.message);
    traps_restore(&held);
    sized_write(many, &full);
    return status;
}
