/* Acquiring a stand-in in the three ways that POSIX has, whichever of them it offers itself. */
#ifndef LB_PRELOAD_EXEC_WAITING_H
#define LB_PRELOAD_EXEC_WAITING_H

#include "preload/exec/state.h"

/*
 * Each takes a hold that visits the record. It returns 0 with the stand-in held, or an errno
 * value.
 */

/* Waits for as long as it takes. */
int lb_wait_for_stand_in(struct lb_hold *hold, enum lb_side side);
/* Returns EBUSY only if another thread holds the lock, or is waiting for it. */
int lb_try_stand_in(struct lb_hold *hold, enum lb_side side);
/* Returns ETIMEDOUT only once `clock` has reached the deadline. */
int lb_wait_for_stand_in_until(struct lb_hold *hold, enum lb_side side, clockid_t clock,
                               const struct timespec *deadline);

#endif
