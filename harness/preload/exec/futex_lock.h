/*
 * The library's own small mutex: a word like the adaptive mutex's, whose waiters park at once.
 * Zero is a free mutex, so a forked child can simply clear one.
 */
#ifndef LB_PRELOAD_EXEC_FUTEX_LOCK_H
#define LB_PRELOAD_EXEC_FUTEX_LOCK_H

#include "adaptive/mutex.h"
#include "preload/exec/state.h"

/* Takes the mutex, or returns false once `deadline` has passed. A deadline of 0 only tries. */
static inline bool lb_futex_lock_by(uint32_t *mutex, uint64_t deadline)
{
    uint32_t expected = LB_UNLOCKED;
    if (lb_cas(mutex, &expected, LB_LOCKED, SEQ_CST)) /* Pairs with lb_futex_unlock. */
        return true;
    while (deadline != 0) {
        if (lb_swap(mutex, LB_CONTENDED, SEQ_CST) == LB_UNLOCKED)
            return true;
        if (deadline != LB_FOREVER && lb_now() >= deadline)
            break;
        lb_futex_wait(mutex, LB_CONTENDED, deadline);
    }
    return false;
}

/* Waits for the mutex. */
static inline void lb_futex_lock(uint32_t *mutex)
{
    (void)lb_futex_lock_by(mutex, LB_FOREVER);
}

/* Frees the mutex, and wakes one waiter. */
static inline void lb_futex_unlock(uint32_t *mutex)
{
    if (lb_swap(mutex, LB_UNLOCKED, RELEASE) == LB_CONTENDED)
        lb_futex_wake(mutex, 1);
}

/* Locks a mutex that guards our own books. A signal handler could deadlock on a second one. */
static inline void lb_lock_books(uint32_t *mutex)
{
    if (LB_MINE(lb_my).mutexes++ && !LB_MINE(lb_my).callbacks)
        lb_refuse_signal_handler();
    lb_futex_lock(mutex);
}

/* The reverse. */
static inline void lb_unlock_books(uint32_t *mutex)
{
    lb_futex_unlock(mutex);
    LB_MINE(lb_my).mutexes--;
}

#endif
