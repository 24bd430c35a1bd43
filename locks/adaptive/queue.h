/* Waiting for the adaptive lock: spin, then queue; the head of the queue shuts the door. */
#ifndef LB_ADAPTIVE_QUEUE_H
#define LB_ADAPTIVE_QUEUE_H

#include "adaptive/park.h"

/* One attempt to get in: for the head of the queue, and for everyone else. */
struct lb_rwlock_side {
    lb_rwlock_test *enter, *enter_unless_shut;
};

/* Returns once an attempt has succeeded (true) or the deadline has passed (false). */
bool lb_rwlock_wait(struct lb_rwlock *lock, const struct lb_rwlock_side *side, uint64_t deadline);

/* Once for each newcomer. It shuts a door that has been ajar long enough. */
bool lb_rwlock_may_pass(struct lb_rwlock *lock);

#endif
