/* Who may pass whom: hand-offs against starvation, and the patience that ends them. */
#ifndef LB_ADAPTIVE_HANDOFF_H
#define LB_ADAPTIVE_HANDOFF_H

#include "adaptive/protocol.h"

/* What a thread keeps on its stack while it waits. No other thread sees it. */
struct lb_waiter {
    struct lb_adaptive *lock;
    enum lb_side side;
    enum lb_contract contract;
    uint64_t deadline;
    uint64_t arrived_at;  /* when it stopped spinning, or 0 */
    uint64_t progress_at; /* when it last saw a write, or fewer readers, or took the hand-off */
    uint32_t writes;      /* what it saw then */
    uint32_t count;
    bool keeps_time; /* it has set a PARKED bit, so it must notice that no wake-up comes */
    bool has_handoff;
    bool is_impatient;   /* it waits only for holders */
    bool may_owe_wakeup; /* it may have had a wake-up that stood for all parked writers */
};

/* For a reader: may it pass WRITER_WAITING? For a writer: is no hand-off in its way? */
static inline bool lb_adaptive_may_pass(const struct lb_waiter *self)
{
    struct lb_adaptive *lock = self->lock;
    const uint32_t waiters = lb_load(&lock->waiters, SEQ_CST);
    if (self->has_handoff || self->is_impatient)
        return true;
    if (self->side == LB_WRITE)
        return !(waiters & LB_HANDOFF);
    /* The writer is waiting for a thread that reads already, so that one must not wait for it. */
    return self->contract == LB_POSIX && !(waiters & LB_STRICT) &&
           (*my_counted_holds(lock) || lb_load(my_slot(lock), RELAXED) == name_of(lock, LB_POSIX));
}

/* For a writer: clears WRITER_WAITING, unless some writer has the hand-off. */
void lb_adaptive_let_readers_in(const struct lb_waiter *self);
/* Takes the hand-off if this thread starves, or ends another's that has taken too long. */
void lb_adaptive_review_handoff(struct lb_waiter *self, uint64_t now);
/* When a thread that parks now should wake by itself. */
uint64_t lb_adaptive_next_review(const struct lb_waiter *self, uint64_t now);
/* Removes the thread's traces from the lock, and passes on any wake-up that it owes. */
void lb_adaptive_stop_waiting(struct lb_waiter *self, bool has_entered);

#endif
