/* Workers, calls from several threads, nested calls and calls after fork give the serial bits. */
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

#include "check.h"
#include "trial.h"

enum { THREADS = 3, NESTING_EVALUATION = 20, CHILD_SECONDS = 120 };

static void with_workers(const trial *serial, int index) {
    trial parallel;
    trial_start(&parallel, index);
    parallel.options.workers = THREADS;
    trial_run(&parallel);
    CHECK_THAT(trials_agree(serial, &parallel), "%s depends on the workers", serial->name);

    parallel.failing = (serial->result.nfev + 1) / 2;
    CHECK_THAT(trial_run(&parallel) == SINGINT_INTEGRAND_FAILED, "%s misses a worker's failure",
               serial->name);
}

static void *run_in_thread(void *trial) {
    trial_run(trial);
    return NULL;
}

static void from_threads(const trial *serial, int index) {
    trial trials[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++) {
        trial_start(&trials[i], index);
        CHECK(pthread_create(&threads[i], NULL, run_in_thread, &trials[i]) == 0);
    }
    for (int i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        CHECK_THAT(trials_agree(serial, &trials[i]), "%s is disturbed by threads", serial->name);
    }
}

typedef struct nest {
    trial outer, inner; /* `outer` first: the callbacks receive its address */
} nest;

static int nesting_integrand(int ndim, const double *x, int ncomp, double *values, void *data) {
    nest *nest = data;
    if (nest->outer.evaluations == NESTING_EVALUATION)
        trial_run(&nest->inner);
    return nest->inner.problem.point(ndim, x, ncomp, values, &nest->outer);
}

static void nested(const trial *serial, int index) {
    nest nest;
    trial_start(&nest.outer, index);
    trial_start(&nest.inner, index);
    nest.outer.problem.point = nesting_integrand;
    trial_run(&nest.outer);
    CHECK_THAT(trials_agree(serial, &nest.outer) && trials_agree(serial, &nest.inner),
               "%s is disturbed by nesting", serial->name);
}

/* The parent has used workers by now, which is what hangs a child under OpenMP. */
static void after_fork(const trial *serial, int index) {
    const pid_t child = fork();
    if (child == 0) {
        alarm(CHILD_SECONDS);
        trial forked;
        trial_start(&forked, index);
        forked.options.workers = 2;
        trial_run(&forked);
        _exit(!trials_agree(serial, &forked));
    }
    int status = -1;
    CHECK_THAT(child > 0 && waitpid(child, &status, 0) == child && status == 0,
               "%s differs after fork", serial->name);
}

int main(void) {
    trial serial;
    for (int index = 0; trial_start(&serial, index); index++) {
        trial_run(&serial);
        with_workers(&serial, index);
        from_threads(&serial, index);
        nested(&serial, index);
        after_fork(&serial, index);
    }
    return check_status();
}
