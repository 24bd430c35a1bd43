/*
 * Yielding, where it pays. When threads outnumber CPUs, a yield lets a preempted holder finish, for
 * far less than sleeping and waking cost. But beside other busy work it gives a whole time slice
 * away.
 */
#ifndef LB_ADAPTIVE_YIELD_H
#define LB_ADAPTIVE_YIELD_H

#include "adaptive/tuning.h"

/* One try for the lock. Returns true if it got in. */
typedef bool lb_look(void *waiter, uint64_t now);

/*
 * Shows that this CPU is running a thread that uses a lock. Call it now and then while there
 * is a queue.
 */
void lb_adaptive_note_activity(void);
/* Yields a few times, unless that has not paid, and looks after each. True if it got in. */
bool lb_wait_by_yielding(struct lb_contention *entry, uint64_t deadline, lb_look *look,
                         void *waiter);

#endif
