/* One pthread_mutex_t for readers and writers alike, of the default kind or of glibc's adaptive. */
#include "core/builtin.h"
#include "support/acquisitions.h"
#include "support/forward.h"
#include "support/posix.h"

static int init(void *lock)
{
    return pthread_mutex_init(lock, NULL);
}

static int init_adaptive(void *lock)
{
    pthread_mutexattr_t attributes;
    int error = pthread_mutexattr_init(&attributes);
    error = error ? error : pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ADAPTIVE_NP);
    return error ? error : pthread_mutex_init(lock, &attributes);
}

static void destroy(void *lock)
{
    LB_MUST(pthread_mutex_destroy(lock));
}

LB_FORWARD_POSIX(acquire, pthread_mutex_lock(lock))
LB_FORWARD_POSIX(release, pthread_mutex_unlock(lock))

static bool try_acquire(void *lock, LB_UNUSED void *thread)
{
    return lb_granted(pthread_mutex_trylock(lock), EBUSY);
}

static bool timed_acquire(void *lock, LB_UNUSED void *thread, const struct timespec *deadline)
{
    return lb_granted(pthread_mutex_clocklock(lock, CLOCK_MONOTONIC, deadline), ETIMEDOUT);
}

#define MUTEX_FIELDS                                                                               \
    .size = sizeof(pthread_mutex_t), .traits = LB_SLEEPS | LB_FREE_AFTER_UNLOCK,                   \
    .destroy = destroy, LB_EXCLUSIVE_OPERATIONS(acquire, release, try_acquire, timed_acquire)

const struct lb_lock_type lb_mutex_type = {
    .name = "mutex",
    .summary = "One pthread_mutex_t for readers and writers alike",
    .init = init,
    MUTEX_FIELDS,
};

const struct lb_lock_type lb_glibc_adaptive_type = {
    .name = "glibc-adaptive",
    .summary = "glibc's PTHREAD_MUTEX_ADAPTIVE_NP: spins briefly, then sleeps",
    .init = init_adaptive,
    MUTEX_FIELDS,
};
