/*
 * Scope guards for C (gcc and clang). The lock is released on any exit from the block: its end,
 * return, break, continue or goto, though not longjmp.
 *
 *     LB_READ_GUARD(guard, &handle);
 *     if (missing)
 *         return -1;
 *     lb_guard_release(&guard);
 */
#ifndef LOCKBENCH_GUARD_H
#define LOCKBENCH_GUARD_H

#include <lockbench/lock.h>

struct lb_guard {
    const struct lb_handle *handle; /* NULL once released */
    void (*unlock)(const struct lb_handle *handle);
};

/* Releases early. Further calls, and the end of the block, then do nothing. */
static inline void lb_guard_release(struct lb_guard *guard)
{
    if (guard->handle)
        guard->unlock(guard->handle);
    guard->handle = NULL;
}

/* For LB_READ_GUARD: takes the read lock, and returns its guard. */
static inline struct lb_guard lb_guard_read(const struct lb_handle *handle)
{
    const struct lb_guard guard = {handle, lb_read_unlock};
    lb_read_lock(handle);
    return guard;
}

/* For LB_WRITE_GUARD: takes the write lock, and returns its guard. */
static inline struct lb_guard lb_guard_write(const struct lb_handle *handle)
{
    const struct lb_guard guard = {handle, lb_write_unlock};
    lb_write_lock(handle);
    return guard;
}

#define LB_SCOPED_GUARD __attribute__((cleanup(lb_guard_release), unused)) struct lb_guard
#define LB_READ_GUARD(name, handle) LB_SCOPED_GUARD name = lb_guard_read(handle)
#define LB_WRITE_GUARD(name, handle) LB_SCOPED_GUARD name = lb_guard_write(handle)

#endif
