/*
 * The adaptive reader-writer lock, for direct use. It needs no set-up, no tear-down and no thread
 * registration. A thread may hold any number of different locks, and releases each itself. A lock
 * may be freed once nobody holds or wants it, even if an earlier unlock has not yet returned.
 *
 * It is not recursive: a second read lock deadlocks if a writer asks in between. After fork, the
 * child may use only locks that no other thread held or wanted. It works within one process, and
 * not from signal handlers. Several copies of the library in that process may share a lock.
 */
#ifndef LOCKBENCH_RWLOCK_H
#define LOCKBENCH_RWLOCK_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The fields are private. All zeros is a free lock. */
struct lb_rwlock {
    uint32_t stamp, unused;
    uint64_t old_count, old_mask;
    const void *old_registry;
    const void *inside;
    uint32_t more[6];
};

/* clang-format off */
#define LB_RWLOCK_INITIALIZER {0, 0, 0, 0, 0, 0, {0, 0, 0, 0, 0, 0}}
/* clang-format on */

/* Makes a free lock, as LB_RWLOCK_INITIALIZER does. There is nothing to destroy. */
void lb_rwlock_init(struct lb_rwlock *lock);

/* Waits for the lock as a reader. Like the next three, it cannot fail. */
void lb_rwlock_read_lock(struct lb_rwlock *lock);
/* Releases a read lock that this thread holds. */
void lb_rwlock_read_unlock(struct lb_rwlock *lock);
/* Waits for the lock as a writer. */
void lb_rwlock_write_lock(struct lb_rwlock *lock);
/* Releases a write lock that this thread holds. */
void lb_rwlock_write_unlock(struct lb_rwlock *lock);

/* True if acquired without waiting. It can also fail while the lock changes hands or mode. */
bool lb_rwlock_try_read_lock(struct lb_rwlock *lock);
/* The same for a writer. */
bool lb_rwlock_try_write_lock(struct lb_rwlock *lock);

/* True if acquired; false once `deadline`, on CLOCK_MONOTONIC, has passed. */
bool lb_rwlock_timed_read_lock(struct lb_rwlock *lock, const struct timespec *deadline);
/* The same for a writer. */
bool lb_rwlock_timed_write_lock(struct lb_rwlock *lock, const struct timespec *deadline);

#ifdef __cplusplus
}
#endif

#endif
