/* One pthread_spinlock_t for readers and writers alike. */
#include "core/builtin.h"
#include "support/compiler.h"
#include "support/forward.h"
#include "support/posix.h"

static int init(void *lock)
{
    return pthread_spin_init(lock, PTHREAD_PROCESS_PRIVATE);
}

static void destroy(void *lock)
{
    LB_MUST(pthread_spin_destroy(lock));
}

LB_FORWARD_POSIX(acquire, pthread_spin_lock(lock))
LB_FORWARD_POSIX(release, pthread_spin_unlock(lock))

static bool try_acquire(void *lock, LB_UNUSED void *thread)
{
    return lb_granted(pthread_spin_trylock(lock), EBUSY);
}

const struct lb_lock_type lb_pthread_spin_type = {
    .name = "pthread-spin",
    .summary = "One pthread_spinlock_t for readers and writers alike",
    .size = sizeof(pthread_spinlock_t),
    .traits = LB_SPINS | LB_FREE_AFTER_UNLOCK,
    .init = init,
    .destroy = destroy,
    .read_lock = acquire,
    .read_unlock = release,
    .write_lock = acquire,
    .write_unlock = release,
    .try_read_lock = try_acquire,
    .try_write_lock = try_acquire,
};
