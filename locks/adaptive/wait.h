/* What a thread does when its first attempt has failed. */
#ifndef LB_ADAPTIVE_WAIT_H
#define LB_ADAPTIVE_WAIT_H

#include "adaptive/state.h"

/*
 * Returns true with the lock held, or false once `deadline` has passed. A writer may bring
 * its claim.
 */
bool lb_rwlock_wait(struct lb_rwlock *lock, enum lb_side side, bool has_claim, uint64_t deadline);

#endif
