/*
 * Yielding, where it pays. When threads outnumber CPUs, a yield lets a preempted holder finish, for
 * far less than sleeping and waking cost. But beside other busy work it gives a whole time slice
 * away.
 */
#ifndef LB_ADAPTIVE_YIELD_H
#define LB_ADAPTIVE_YIELD_H

#include <stdbool.h>
#include <stdint.h>

/*
 * Shows that this CPU is running a thread that uses a lock. Call it now and then while there
 * is a queue.
 */
void lb_adaptive_note_activity(void);
/* Yields and returns true, unless yields on this CPU have lately gone to other work. */
bool lb_adaptive_yield(uint64_t now);

#endif
