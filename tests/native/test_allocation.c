/* Each allocation fails in turn. The linker sends the library's calls to the wrappers below. */
#include <errno.h>
#include <pthread.h>

#include "check.h"
#include "trial.h"

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *block, size_t size);
void *__real_aligned_alloc(size_t alignment, size_t size);
void __real_free(void *block);
int __real_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*start)(void *), void *argument);

/* Each allocation costs a run, so a run with very many gets a smaller budget. */
enum { MAX_WORK = 4000000 };

static atomic_long requests, live_blocks;
static long failing_request;
static bool threads_fail;

static bool fails(void) {
    return ++requests == failing_request;
}

static void *counted(void *block) {
    live_blocks += block != NULL;
    return block;
}

void *__wrap_malloc(size_t size) {
    return fails() ? NULL : counted(__real_malloc(size));
}

void *__wrap_calloc(size_t count, size_t size) {
    return fails() ? NULL : counted(__real_calloc(count, size));
}

void *__wrap_aligned_alloc(size_t alignment, size_t size) {
    return fails() ? NULL : counted(__real_aligned_alloc(alignment, size));
}

void *__wrap_realloc(void *block, size_t size) {
    if (!block)
        return __wrap_malloc(size);
    return fails() ? NULL : __real_realloc(block, size);
}

void __wrap_free(void *block) {
    live_blocks -= block != NULL;
    __real_free(block);
}

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                          void *(*start)(void *), void *argument) {
    return threads_fail ? EAGAIN : __real_pthread_create(thread, attributes, start, argument);
}

static singint_status run_failing(trial *trial, long request) {
    requests = live_blocks = 0;
    failing_request = request;
    const singint_status status = trial_run(trial);
    CHECK_THAT(live_blocks == 0, "%s leaks when allocation %ld fails", trial->name, request);
    return status;
}

static void fail_each_allocation(trial *trial) {
    run_failing(trial, 0);
    while (requests * trial->evaluations > MAX_WORK) {
        trial->options.max_evals = trial->evaluations * 3 / 4;
        run_failing(trial, 0);
    }
    const long count = requests;
    CHECK_THAT(count > 0, "%s allocates nothing: the wrappers are not in place", trial->name);
    for (long request = 1; request <= count; request++) {
        const singint_status status = run_failing(trial, request);
        CHECK_THAT(status == SINGINT_NO_MEMORY, "%s gives %s when allocation %ld of %ld fails",
                   trial->name, singint_status_name(status), request, count);
    }
}

static void allocation_for_workers_may_fail(void) {
    trial trial;
    trial_start(&trial, 0);
    trial.options.workers = 2;
    fail_each_allocation(&trial);
}

static void workers_that_cannot_start_change_nothing(void) {
    trial serial, parallel;
    trial_start(&serial, 0);
    trial_start(&parallel, 0);
    parallel.options.workers = 3;
    threads_fail = true;
    run_failing(&serial, 0);
    run_failing(&parallel, 0);
    threads_fail = false;
    CHECK(trials_agree(&serial, &parallel));
}

int main(void) {
    trial trial;
    for (int index = 0; trial_start(&trial, index); index++)
        fail_each_allocation(&trial);
    allocation_for_workers_may_fail();
    workers_that_cannot_start_change_nothing();
    return check_status();
}
