/* pthread_rwlock_t, as it comes and preferring writers. */
#include "core/builtin.h"
#include "support/acquisitions.h"
#include "support/forward.h"
#include "support/posix.h"

static int init_default(void *lock)
{
    return pthread_rwlock_init(lock, NULL);
}

static int init_preferring_writers(void *lock)
{
    pthread_rwlockattr_t attributes;
    int error = pthread_rwlockattr_init(&attributes);
    if (error)
        return error;
    /* glibc ignores plain PREFER_WRITER_NP; only this kind holds readers back. */
    error =
        pthread_rwlockattr_setkind_np(&attributes, PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
    if (!error)
        error = pthread_rwlock_init(lock, &attributes);
    LB_MUST(pthread_rwlockattr_destroy(&attributes));
    return error;
}

static void destroy(void *lock)
{
    LB_MUST(pthread_rwlock_destroy(lock));
}

LB_FORWARD_POSIX(read_lock, pthread_rwlock_rdlock(lock))
LB_FORWARD_POSIX(write_lock, pthread_rwlock_wrlock(lock))
LB_FORWARD_POSIX(unlock, pthread_rwlock_unlock(lock))

static bool try_read_lock(void *lock, LB_UNUSED void *thread)
{
    return lb_granted(pthread_rwlock_tryrdlock(lock), EBUSY);
}

static bool try_write_lock(void *lock, LB_UNUSED void *thread)
{
    return lb_granted(pthread_rwlock_trywrlock(lock), EBUSY);
}

static bool timed_read_lock(void *lock, LB_UNUSED void *thread, const struct timespec *deadline)
{
    return lb_granted(pthread_rwlock_clockrdlock(lock, CLOCK_MONOTONIC, deadline), ETIMEDOUT);
}

static bool timed_write_lock(void *lock, LB_UNUSED void *thread, const struct timespec *deadline)
{
    return lb_granted(pthread_rwlock_clockwrlock(lock, CLOCK_MONOTONIC, deadline), ETIMEDOUT);
}

#define RWLOCK_FIELDS                                                                              \
    .size = sizeof(pthread_rwlock_t), .destroy = destroy, .read_lock = read_lock,                  \
    .read_unlock = unlock, .write_lock = write_lock, .write_unlock = unlock, LB_TRY_OPERATIONS,    \
    .timed_read_lock = timed_read_lock, .timed_write_lock = timed_write_lock

const struct lb_lock_type lb_pthread_type = {
    .name = "pthread",
    .summary = "pthread_rwlock_t as it comes; prefers readers",
    .traits = LB_FREE_AFTER_UNLOCK | LB_SHARED_READS | LB_SLEEPS,
    .init = init_default,
    RWLOCK_FIELDS,
};

const struct lb_lock_type lb_pthread_writer_type = {
    .name = "pthread-writer",
    .summary = "pthread_rwlock_t set to prefer writers",
    /*
     * Not LB_FREE_AFTER_UNLOCK: a writer that times out can let the next in before an unlock ends.
     */
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION,
    .init = init_preferring_writers,
    RWLOCK_FIELDS,
};
