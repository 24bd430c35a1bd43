/* A mutex and two condition variables: the first member of every lock that is built on them. */
#ifndef LB_CLASSIC_QUEUES_H
#define LB_CLASSIC_QUEUES_H

#include "support/posix.h"

struct lb_queues {
    pthread_mutex_t mutex;
    pthread_cond_t queue[2];
};

/* A descriptor's init for such a lock. It cannot fail. */
static inline int lb_queues_init(void *lock)
{
    *(struct lb_queues *)lock = (struct lb_queues){
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .queue = {PTHREAD_COND_INITIALIZER, PTHREAD_COND_INITIALIZER},
    };
    return 0;
}

/* A descriptor's destroy. Like all below, it aborts if a POSIX call fails. */
static inline void lb_queues_destroy(void *lock)
{
    struct lb_queues *queues = lock;
    LB_MUST(pthread_cond_destroy(&queues->queue[0]));
    LB_MUST(pthread_cond_destroy(&queues->queue[1]));
    LB_MUST(pthread_mutex_destroy(&queues->mutex));
}

/* Takes the mutex. */
static inline void lb_queues_enter(struct lb_queues *queues)
{
    lb_must_lock(&queues->mutex);
}

/* Releases the mutex. */
static inline void lb_queues_leave(struct lb_queues *queues)
{
    lb_must_unlock(&queues->mutex);
}

/* Waits in one of the two queues. Returns false once the deadline has passed. */
static inline bool lb_queues_wait(struct lb_queues *queues, size_t which, uint64_t deadline)
{
    return lb_cond_wait_until(&queues->queue[which], &queues->mutex, deadline);
}

/* Wakes one waiter of a queue, if there is any. */
static inline void lb_queues_wake_one(struct lb_queues *queues, size_t which)
{
    lb_cond_signal(&queues->queue[which]);
}

/* Wakes all waiters of a queue. */
static inline void lb_queues_wake_all(struct lb_queues *queues, size_t which)
{
    lb_cond_broadcast(&queues->queue[which]);
}

#endif
