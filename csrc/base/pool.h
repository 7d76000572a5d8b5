/* Threads that live for one integration, so that none is missing after a fork. */
#ifndef SINGINT_POOL_H
#define SINGINT_POOL_H

typedef struct pool pool;

/* `member` is 0 on the calling thread, and 1 or more on the pool's. */
typedef void pool_task(void *job, int member);

/* Starts up to `helpers` threads: fewer only cost time. NULL if memory ran out. */
pool *pool_start(int helpers, pool_task *task, void *job);

/* Runs the task here and on every thread that joins in time, and returns when all have left it.
 * So the task must claim its work bit by bit, and return only when none is left. */
void pool_run(pool *pool);

void pool_stop(pool *pool);

#endif
