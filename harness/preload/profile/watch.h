/* Timing holds, and the thinking between them. */
#ifndef LB_PRELOAD_PROFILE_WATCH_H
#define LB_PRELOAD_PROFILE_WATCH_H

#include "preload/profile/self.h"

/* The time between two readings of the clock, less what reading it adds. */
static inline uint64_t lb_between(uint64_t from, uint64_t to)
{
    return to - from > lb_ledger->clock_ns ? to - from - lb_ledger->clock_ns : 0;
}

/* Whether a think time is being timed, so that an arrival at any lock has to be dated. */
bool lb_is_thinking(void);
/* Ends the think times of a group's family, as of the time when the thread came for its lock. */
void lb_watch_arrival(uint32_t group, uint64_t arrived_at);
/* Counts an acquisition within a hold of the same lock that is being timed. Says if it is one. */
bool lb_watch_recursion(uintptr_t lock);
/*
 * Notes that the thread has waited for a lock, or yielded, within all holds that are being
 * timed.
 */
void lb_watch_stall(void);
/* Starts to time a hold that stands for `weight` acquisitions. */
void lb_watch_hold(const struct lb_use *use, uint32_t weight);

/* Call before a release. Returns the watch whose hold this ends, having noted the time; or NULL. */
struct lb_watch *lb_watch_release(uintptr_t lock);
/* Call after that release. Books the hold, and starts to time the thinking. */
void lb_watch_released(struct lb_watch *watch, uintptr_t caller);
/* Call before a condition wait, which ends a hold but whose length is no cost of the lock. */
void lb_watch_condition(uintptr_t mutex);

#endif
