#include "base/pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <time.h>

/* Batches often follow each other faster than a sleeping thread wakes, so a thread first stays
 * awake for about a millisecond. */
enum { YIELDS_BEFORE_SLEEP = 2000, NAP_NANOSECONDS = 50000 };

struct pool {
    pool_task *task;
    void *job;
    pthread_mutex_t lock;
    pthread_cond_t wake;
    atomic_ulong round;
    atomic_bool is_open, is_stopping;
    atomic_int busy, named;
    int count;
    pthread_t threads[];
};

static void await_round(pool *pool, unsigned long seen) {
    for (int i = 0; i < YIELDS_BEFORE_SLEEP; i++) {
        if (pool->round != seen)
            return;
        sched_yield();
    }
    pthread_mutex_lock(&pool->lock);
    while (pool->round == seen)
        pthread_cond_wait(&pool->wake, &pool->lock);
    pthread_mutex_unlock(&pool->lock);
}

static void *serve(void *argument) {
    pool *pool = argument;
    const int member = ++pool->named;
    for (unsigned long seen = 0;;) {
        await_round(pool, seen);
        seen = pool->round;
        if (pool->is_stopping)
            return NULL;
        /* Counted before looking, so that pool_run cannot close the round and miss this thread. */
        pool->busy++;
        if (pool->is_open)
            pool->task(pool->job, member);
        pool->busy--;
    }
}

static void announce_round(pool *pool) {
    pthread_mutex_lock(&pool->lock);
    pool->round++;
    pthread_cond_broadcast(&pool->wake);
    pthread_mutex_unlock(&pool->lock);
}

pool *pool_start(int helpers, pool_task *task, void *job) {
    pool *pool = calloc(1, sizeof *pool + (size_t)helpers * sizeof *pool->threads);
    if (!pool)
        return NULL;
    pool->task = task;
    pool->job = job;
    pthread_mutex_init(&pool->lock, NULL);
    pthread_cond_init(&pool->wake, NULL);
    while (pool->count < helpers && !pthread_create(&pool->threads[pool->count], NULL, serve, pool))
        pool->count++;
    return pool;
}

void pool_run(pool *pool) {
    pool->is_open = true;
    announce_round(pool);
    pool->task(pool->job, 0);
    pool->is_open = false;
    for (int yields = 0; pool->busy;) {
        if (yields < YIELDS_BEFORE_SLEEP) {
            yields++;
            sched_yield();
        } else {
            nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
        }
    }
}

void pool_stop(pool *pool) {
    if (!pool)
        return;
    pool->is_stopping = true;
    announce_round(pool);
    for (int i = 0; i < pool->count; i++)
        pthread_join(pool->threads[i], NULL);
    pthread_cond_destroy(&pool->wake);
    pthread_mutex_destroy(&pool->lock);
    free(pool);
}
