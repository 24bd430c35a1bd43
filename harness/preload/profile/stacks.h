/* Call stacks, kept as modules and offsets so that they mean the same in every process. */
#ifndef LB_PRELOAD_PROFILE_STACKS_H
#define LB_PRELOAD_PROFILE_STACKS_H

#include "preload/common/ledger.h"

/* The innermost frames of the call that the thread is in, or NULL if the table is full. */
struct lb_stack *lb_site_of(struct lb_origin origin);
/*
 * The whole stack of a call, as a use names it. If the call has returned, that is its caller and
 * the frames that are now above it. Where unwinding has been too frequent, it is the caller alone.
 */
uint16_t lb_stack_of(struct lb_origin origin, bool has_returned);

#endif
