/* Logging what the thread did at each tick, as common/ledger.h describes. */
#ifndef LB_PRELOAD_PROFILE_LOG_H
#define LB_PRELOAD_PROFILE_LOG_H

#include "preload/profile/self.h"
#include "preload/profile/ticks.h"

/* Whether the thread must look at the clock before it does anything else. */
LB_INLINE bool lb_has_ticked(void)
{
    return lb_tick() != lb_self.tick;
}

/* Logs the thread's activity up to the tick at `to`, and returns how long that lasted. */
uint64_t lb_log_until(uint64_t to);
/* The same up to now. Call it before any change of activity. */
uint64_t lb_catch_up(void);

#endif
