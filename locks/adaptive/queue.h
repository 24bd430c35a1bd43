/* Waiting for the adaptive lock: spin, then queue; the head of a queue shuts its door. */
#ifndef LB_ADAPTIVE_QUEUE_H
#define LB_ADAPTIVE_QUEUE_H

#include "adaptive/park.h"

/* One attempt by one side to get in: as a newcomer, as its head, or invited by its head. */
struct lb_rwlock_entry {
    enum lb_rwlock_side side;
    lb_rwlock_test *as_newcomer, *as_head;
    lb_rwlock_test *as_guest; /* readers only */
};

/* Returns once an attempt has succeeded (true) or the deadline has passed (false). */
bool lb_rwlock_wait(struct lb_rwlock *lock, const struct lb_rwlock_entry *entry, uint64_t deadline);

#endif
