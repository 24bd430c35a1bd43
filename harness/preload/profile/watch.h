/* Timing holds, and the thinking between them. */
#ifndef LB_PRELOAD_PROFILE_WATCH_H
#define LB_PRELOAD_PROFILE_WATCH_H

#include "preload/profile/self.h"

/* The time between two readings of the clock, less what reading it adds. */
static inline uint64_t lb_between(uint64_t from, uint64_t to)
{
    return to - from > lb_ledger->clock_ns ? to - from - lb_ledger->clock_ns : 0;
}

/*
 * What a sampled call says about the `weight` calls that it stands for. A long one was most likely
 * preempted, and its excess counts once: a thousand times over, it would swamp all the rest.
 */
static inline uint64_t lb_extrapolate(uint64_t ns, uint64_t weight)
{
    const uint64_t longest_typical_ns = 20000;
    return ns > longest_typical_ns && weight ? longest_typical_ns * (weight - 1) + ns : ns * weight;
}

/* Whether a think time is being timed, so that an arrival at any lock has to be dated. */
bool lb_is_thinking(void);
/* Ends the think times of a group's family, as of the time when the thread came for its lock. */
void lb_watch_arrival(uint32_t group, uint64_t arrived_at);
/* Counts an acquisition within a hold of the same lock that is being timed. Says if it is one. */
bool lb_watch_recursion(const void *lock);
/*
 * Notes that the thread has waited for a lock, or yielded, within all holds that are being
 * timed.
 */
void lb_watch_stall(void);
/* Starts to time a hold. */
void lb_watch_hold(struct lb_watch hold);

/* Call before a release. Returns the watch whose hold this ends, having noted the time; or NULL. */
struct lb_watch *lb_watch_release(const void *lock);
/* Call after that release. Books the hold and the release, and starts to time the thinking. */
void lb_watch_released(struct lb_watch *watch);
/* Call before a condition wait, which ends a hold but whose length is no cost of the lock. */
void lb_watch_condition(const void *mutex);

#endif
