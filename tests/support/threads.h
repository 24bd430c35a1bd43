#ifndef LB_TESTS_THREADS_H
#define LB_TESTS_THREADS_H

#include "support/posix.h"
#include "support/seam.h"

static inline pthread_t start(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    LB_MUST(pthread_create(&thread, NULL, body, argument));
    return thread;
}

static inline void join(pthread_t thread)
{
    LB_MUST(pthread_join(thread, NULL));
}

/* Starts `count` threads, at most 64, and joins them. */
static inline void run_together(size_t count, void *(*body)(void *), void *argument)
{
    pthread_t threads[64];
    for (size_t i = 0; i < count; i++)
        threads[i] = start(body, argument);
    for (size_t i = 0; i < count; i++)
        join(threads[i]);
}

/* A handshake: the test's timeout ends a wait that never does. */
#define AWAIT(condition)                                                                           \
    while (!(condition))                                                                           \
    lb_yield()

#endif
