/* The POSIX primitives that the blocking locks are made of. Each aborts if its call fails. */
#ifndef LB_SUPPORT_POSIX_H
#define LB_SUPPORT_POSIX_H

#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>

#include "support/clock.h"

/* Locks a mutex. */
static inline void lb_must_lock(pthread_mutex_t *mutex)
{
    LB_MUST(pthread_mutex_lock(mutex));
}

/* Unlocks a mutex. */
static inline void lb_must_unlock(pthread_mutex_t *mutex)
{
    LB_MUST(pthread_mutex_unlock(mutex));
}

/* Wakes one waiter, if there is any. */
static inline void lb_cond_signal(pthread_cond_t *cond)
{
    LB_MUST(pthread_cond_signal(cond));
}

/* Wakes all waiters. */
static inline void lb_cond_broadcast(pthread_cond_t *cond)
{
    LB_MUST(pthread_cond_broadcast(cond));
}

/* Waits for a signal. It may return without one, so loop. */
static inline void lb_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    LB_MUST(pthread_cond_wait(cond, mutex));
}

/* The result of a try or timed call: false for `refusal`, fatal for any other error. */
static inline bool lb_granted(int error, int refusal)
{
    if (error != refusal)
        lb_must("try or timed acquisition", error);
    return error == 0;
}

/*
 * Waits for a signal, or returns false at once if the deadline has passed. A wait that times out
 * returns true, so that the caller looks at its guard once more and cannot swallow a signal that
 * raced with the timeout.
 */
static inline bool lb_cond_wait_until(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                      uint64_t deadline)
{
    if (deadline == LB_FOREVER) {
        lb_cond_wait(cond, mutex);
        return true;
    }
    if (deadline == 0 || lb_now() >= deadline)
        return false;
    const struct timespec until = lb_timespec_of(deadline);
    (void)lb_granted(pthread_cond_clockwait(cond, mutex, CLOCK_MONOTONIC, &until), ETIMEDOUT);
    return true;
}

/* Waits for a permit, whatever signals come. */
static inline void lb_sem_take(sem_t *semaphore)
{
    while (sem_wait(semaphore) != 0)
        if (errno != EINTR)
            lb_must_fail("sem_wait", errno);
}

/* Adds a permit. */
static inline void lb_sem_give(sem_t *semaphore)
{
    LB_MUST_SYS(sem_post(semaphore));
}

#endif
