/* The kernel's ticks, as its coarse clock shows them. */
#ifndef LB_PRELOAD_PROFILE_TICKS_H
#define LB_PRELOAD_PROFILE_TICKS_H

#include "preload/common/ledger.h"
#include "support/clock.h"
#include "support/compiler.h"

/* The coarse clock's seconds and nanoseconds, where the kernel keeps them; or else a constant. */
extern __attribute__((visibility("hidden"))) const volatile uint64_t *lb_tick_words;

/* A number that changes at each tick, and is never 0. It costs far less than a call. */
LB_INLINE uint64_t lb_tick(void)
{
    return lb_tick_words[0] + lb_tick_words[1];
}

/* Whether lb_tick changes at all. If not, only the clock shows a tick. */
bool lb_sees_ticks(void);

/* The time of the last tick. */
static inline uint64_t lb_coarse_now(void)
{
    return lb_clock_ns(CLOCK_MONOTONIC_COARSE);
}

/* Uses the words that lockbench has found, if they are the same in this process. */
void lb_find_ticks(const struct lb_ledger *ledger);

#endif
