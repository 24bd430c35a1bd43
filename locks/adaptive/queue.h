/* Waiting for the adaptive lock: spin, then queue; the head of the queue shuts the door. */
#ifndef LB_ADAPTIVE_QUEUE_H
#define LB_ADAPTIVE_QUEUE_H

#include "adaptive/park.h"

/* Returns once `enter` has succeeded (true) or the deadline has passed (false). */
bool lb_rwlock_wait(struct lb_rwlock *lock, lb_rwlock_test *enter, uint64_t deadline);

/* For a newcomer that finds the door not open. It shuts a door that has been ajar long enough. */
bool lb_rwlock_may_pass(struct lb_rwlock *lock, uint32_t door);

#endif
