/* Acquiring the adaptive lock: a first attempt, and what a thread does when that has failed. */
#ifndef LB_ADAPTIVE_WAIT_H
#define LB_ADAPTIVE_WAIT_H

#include "adaptive/protocol.h"

/* Returns true with the lock held, or false once `deadline` has passed. 0 only tries. */
bool lb_adaptive_wait(struct lb_adaptive *lock, enum lb_side side, enum lb_entry_result attempt,
                      uint64_t deadline, enum lb_contract contract);

/* The first attempt of either side. */
LB_INLINE enum lb_entry_result attempt_side(struct lb_adaptive *lock, enum lb_side side,
                                            enum lb_contract contract)
{
    return side == LB_READ ? attempt_read(lock, contract) : attempt_write(lock, contract);
}

#endif
