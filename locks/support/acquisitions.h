/* The six acquiring operations of a lock whose algorithm takes a deadline (0: do not wait). */
#ifndef LB_SUPPORT_ACQUISITIONS_H
#define LB_SUPPORT_ACQUISITIONS_H

#include "support/clock.h"
#include "support/compiler.h"

/* Defines SIDE_lock, try_SIDE_lock and timed_SIDE_lock from `bool acquire(lock, deadline)`. */
#define LB_DEFINE_ACQUISITIONS(side, acquire)                                                      \
    static void side##_lock(void *lock, LB_UNUSED void *thread)                                    \
    {                                                                                              \
        (void)acquire(lock, LB_FOREVER);                                                           \
    }                                                                                              \
    static bool try_##side##_lock(void *lock, LB_UNUSED void *thread)                              \
    {                                                                                              \
        return acquire(lock, 0);                                                                   \
    }                                                                                              \
    static bool timed_##side##_lock(void *lock, LB_UNUSED void *thread,                            \
                                    const struct timespec *deadline)                               \
    {                                                                                              \
        return acquire(lock, lb_ns_of(deadline));                                                  \
    }

/* Descriptor fields, for functions that bear the fields' names. */
#define LB_BASIC_OPERATIONS                                                                        \
    .read_lock = read_lock, .read_unlock = read_unlock, .write_lock = write_lock,                  \
    .write_unlock = write_unlock
#define LB_TRY_OPERATIONS .try_read_lock = try_read_lock, .try_write_lock = try_write_lock
#define LB_ALL_OPERATIONS                                                                          \
    LB_BASIC_OPERATIONS, LB_TRY_OPERATIONS, .timed_read_lock = timed_read_lock,                    \
                                            .timed_write_lock = timed_write_lock

/* The same for a mutex, which treats readers as writers. */
#define LB_EXCLUSIVE_OPERATIONS(lock, unlock, try_lock, timed_lock)                                \
    .read_lock = (lock), .read_unlock = (unlock), .write_lock = (lock), .write_unlock = (unlock),  \
    .try_read_lock = (try_lock), .try_write_lock = (try_lock), .timed_read_lock = (timed_lock),    \
    .timed_write_lock = (timed_lock)

#endif
