/* Noticing the kernel's ticks, and logging what the thread did at them. See common/ledger.h. */
#ifndef LB_PRELOAD_PROFILE_TICKS_H
#define LB_PRELOAD_PROFILE_TICKS_H

#include "preload/profile/self.h"
#include "support/clock.h"
#include "support/compiler.h"

/* The coarse clock's seconds and nanoseconds, where the kernel keeps them; or else a constant. */
extern __attribute__((visibility("hidden"))) const volatile uint64_t *lb_tick_words;

/* A number that changes at each tick, and is never 0. It costs far less than a call. */
LB_INLINE uint64_t lb_tick(void)
{
    return lb_tick_words[0] + lb_tick_words[1];
}

/* Whether the thread must look at the clock before it does anything else. */
LB_INLINE bool lb_has_ticked(void)
{
    return lb_tick() != lb_self.tick;
}

/* The time of the last tick. */
static inline uint64_t lb_coarse_now(void)
{
    return lb_clock_ns(CLOCK_MONOTONIC_COARSE);
}

/* Uses the words that lockbench has found, if they are the same in this process. */
void lb_find_ticks(const struct lb_ledger *ledger);
/* Logs the thread's activity up to the tick at `to`, and returns how long that lasted. */
uint64_t lb_log_until(uint64_t to);
/* The same up to now. Call it before any change of activity. */
uint64_t lb_catch_up(void);

#endif
