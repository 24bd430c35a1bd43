/* Walking the calling thread's stack with libgcc, without a crash where the stack is a fibre's. */
#ifndef LB_PRELOAD_PROFILE_UNWINDING_H
#define LB_PRELOAD_PROFILE_UNWINDING_H

#include "preload/common/ledger.h"

/*
 * Adds the frames above the origin to a stack that has only its caller. Returns whether each return
 * address lies at its place, so that the stack can be known again. It may change errno.
 */
bool lb_unwind(struct lb_known_stack *seen);

#endif
