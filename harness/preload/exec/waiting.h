/* Acquiring a stand-in in the three ways that POSIX has, whichever of them it offers itself. */
#ifndef LB_PRELOAD_EXEC_WAITING_H
#define LB_PRELOAD_EXEC_WAITING_H

#include "preload/exec/state.h"

/*
 * Takes a hold that visits the record. Returns 0 with the stand-in held, EBUSY only if another
 * thread holds the lock or waits for it, or ETIMEDOUT only once the deadline has passed.
 */
int lb_acquire_stand_in(struct lb_hold *hold, const struct lb_request *request);

#endif
