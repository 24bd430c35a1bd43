/* One pthread_mutex_t for readers and writers alike. */
#include "core/builtin.h"
#include "support/compiler.h"
#include "support/forward.h"
#include "support/posix.h"

static int init(void *lock)
{
    return pthread_mutex_init(lock, NULL);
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

const struct lb_lock_type lb_mutex_type = {
    .name = "mutex",
    .summary = "One pthread_mutex_t for readers and writers alike",
    .size = sizeof(pthread_mutex_t),
    .traits = LB_SLEEPS | LB_FREE_AFTER_UNLOCK,
    .init = init,
    .destroy = destroy,
    .read_lock = acquire,
    .read_unlock = release,
    .write_lock = acquire,
    .write_unlock = release,
    .try_read_lock = try_acquire,
    .try_write_lock = try_acquire,
    .timed_read_lock = timed_acquire,
    .timed_write_lock = timed_acquire,
};
