/* The adaptive lock's public functions, and its descriptor. state.h explains the design. */
#include <lockbench/rwlock.h>

#include "adaptive/wait.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

_Static_assert(offsetof(struct lb_rwlock, inside) + sizeof(struct lb_adaptive) <=
                   sizeof(struct lb_rwlock),
               "programs have the size built in");

/*
 * A copy of the library with version 1 of the registry keeps its state in the fields before
 * `inside`. Once stamped, they read to it as a lock with an unknown registry. So either copy aborts
 * if the other was there first.
 */
#define STAMP 6U

static LB_NOINLINE void stamp(struct lb_rwlock *lock)
{
    uint32_t seen = 0;
    if (lb_load(&lock->old_count, RELAXED) ||
        (!lb_cas(&lock->stamp, &seen, STAMP, RELAXED) && seen != STAMP))
        lb_must_fail("an lb_rwlock is shared with another version of the library", ENOTSUP);
    lb_store(&lock->old_registry, (const void *)&lock->stamp, RELAXED);
    lb_store(&lock->old_mask, UINT64_C(1), RELEASE);
}

LB_INLINE struct lb_adaptive *inside(struct lb_rwlock *lock)
{
    return (struct lb_adaptive *)&lock->inside;
}

LB_INLINE struct lb_adaptive *stamped(struct lb_rwlock *lock)
{
    if (LB_UNLIKELY(lb_load(&lock->stamp, RELAXED) != STAMP))
        stamp(lock);
    return inside(lock);
}

LB_INLINE bool acquire(struct lb_adaptive *lock, enum lb_side side, uint64_t deadline)
{
    const enum lb_entry_result attempt = attempt_side(lock, side, LB_FAIR);
    return attempt == LB_ENTERED ? true : lb_adaptive_wait(lock, side, attempt, deadline, LB_FAIR);
}

LB_INLINE bool acquire_read(struct lb_adaptive *lock, uint64_t deadline)
{
    return acquire(lock, LB_READ, deadline);
}

LB_INLINE bool acquire_write(struct lb_adaptive *lock, uint64_t deadline)
{
    return acquire(lock, LB_WRITE, deadline);
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    if (LB_UNLIKELY(!release_read(lock, LB_FAIR)))
        lb_must_fail("lb_rwlock_read_unlock of a lock that is not read-locked", EPERM);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    release_write(lock);
}

void lb_rwlock_init(struct lb_rwlock *lock)
{
    const struct lb_rwlock unheld = LB_RWLOCK_INITIALIZER;
    *lock = unheld;
}

void lb_rwlock_read_lock(struct lb_rwlock *lock)
{
    (void)acquire_read(stamped(lock), LB_FOREVER);
}

bool lb_rwlock_try_read_lock(struct lb_rwlock *lock)
{
    return acquire_read(stamped(lock), 0);
}

bool lb_rwlock_timed_read_lock(struct lb_rwlock *lock, const struct timespec *deadline)
{
    return acquire_read(stamped(lock), lb_ns_of(deadline));
}

void lb_rwlock_read_unlock(struct lb_rwlock *lock)
{
    read_unlock(inside(lock), NULL);
}

void lb_rwlock_write_lock(struct lb_rwlock *lock)
{
    (void)acquire_write(stamped(lock), LB_FOREVER);
}

bool lb_rwlock_try_write_lock(struct lb_rwlock *lock)
{
    return acquire_write(stamped(lock), 0);
}

bool lb_rwlock_timed_write_lock(struct lb_rwlock *lock, const struct timespec *deadline)
{
    return acquire_write(stamped(lock), lb_ns_of(deadline));
}

void lb_rwlock_write_unlock(struct lb_rwlock *lock)
{
    write_unlock(inside(lock), NULL);
}

LB_DEFINE_ACQUISITIONS(read, acquire_read)
LB_DEFINE_ACQUISITIONS(write, acquire_write)

const struct lb_lock_type lb_adaptive_type = {
    .name = "adaptive",
    .summary = "lockbench's own: picks its reader mode and back-off by measuring",
    .size = sizeof(struct lb_rwlock),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION | LB_NO_READER_STARVATION |
              LB_FREE_AFTER_UNLOCK | LB_NESTED_TRY,
    LB_ALL_OPERATIONS,
};
