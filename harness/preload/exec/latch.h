/*
 * The library's own small mutex: the three states of Ulrich Drepper's "Futexes Are Tricky".
 * Zero is a free latch, so a forked child can simply clear one.
 */
#ifndef LB_PRELOAD_EXEC_LATCH_H
#define LB_PRELOAD_EXEC_LATCH_H

#include "support/seam.h"

enum { LB_LATCH_FREE, LB_LATCH_TAKEN, LB_LATCH_AWAITED };

/* Takes the latch, or returns false once `deadline` has passed. A deadline of 0 only tries. */
static inline bool lb_latch_take_by(uint32_t *latch, uint64_t deadline)
{
    uint32_t expected = LB_LATCH_FREE;
    if (lb_cas(latch, &expected, LB_LATCH_TAKEN, SEQ_CST)) /* Pairs with lb_latch_drop. */
        return true;
    while (deadline != 0) {
        if (lb_swap(latch, LB_LATCH_AWAITED, SEQ_CST) == LB_LATCH_FREE)
            return true;
        if (deadline != LB_FOREVER && lb_now() >= deadline)
            break;
        lb_futex_wait(latch, LB_LATCH_AWAITED, deadline);
    }
    return false;
}

/* Waits for the latch. */
static inline void lb_latch_take(uint32_t *latch)
{
    (void)lb_latch_take_by(latch, LB_FOREVER);
}

/* Frees the latch, and wakes one waiter. */
static inline void lb_latch_drop(uint32_t *latch)
{
    if (lb_swap(latch, LB_LATCH_FREE, RELEASE) == LB_LATCH_AWAITED)
        lb_futex_wake(latch, 1);
}

#endif
