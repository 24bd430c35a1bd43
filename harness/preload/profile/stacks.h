/* Call stacks, kept as modules and offsets so that they mean the same in every process. */
#ifndef LB_PRELOAD_PROFILE_STACKS_H
#define LB_PRELOAD_PROFILE_STACKS_H

#include "preload/common/ledger.h"

/*
 * The entry of the calling thread's stack, from the frame that returns to `caller`; or NULL if the
 * table is full. `known` is the thread's own memory of stacks, or NULL.
 */
struct lb_stack *lb_current_stack(struct lb_ledger *ledger, struct lb_known_stack *known,
                                  uintptr_t caller);

#endif
