/* Loops of failed tries. The time between two tries is a wait, unless the thread works in it. */
#ifndef LB_PRELOAD_PROFILE_RETRIES_H
#define LB_PRELOAD_PROFILE_RETRIES_H

#include "preload/profile/self.h"

/* Call after a call has found its lock held, and given up. `is_loop`: it was a retry itself. */
void lb_begin_retry(const struct lb_use *failed, bool is_loop, uint64_t now);
/*
 * Call first in the next acquisition. If the time since was a wait, it books that, leaves the
 * thread waiting, and returns the time now. Otherwise it returns 0.
 */
uint64_t lb_end_retry(uintptr_t lock);

#endif
