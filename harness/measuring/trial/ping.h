/* Cache-line latency between two pinned threads, by passing a counter to and fro. */
#ifndef LB_TRIAL_PING_H
#define LB_TRIAL_PING_H

#include <lockbench/lock.h>
#include <stdatomic.h>

struct lb_ping {
    _Alignas(LB_CACHE_LINE) _Atomic uint32_t ball;
};

/* The one-way latency in nanoseconds, or NAN if the other thread has not answered within 10 ms. */
double lb_ping(struct lb_ping *ping);
/* The other thread's side. It gives up after the same time. */
void lb_pong(struct lb_ping *ping);

#endif
