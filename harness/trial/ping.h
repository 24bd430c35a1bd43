/* Cache-line latency between two pinned threads, by passing a counter to and fro. */
#ifndef LB_TRIAL_PING_H
#define LB_TRIAL_PING_H

#include <lockbench/lock.h>
#include <stdatomic.h>

struct lb_ping {
    _Alignas(LB_CACHE_LINE) _Atomic uint32_t ball;
};

/* One thread calls each. They give up after some milliseconds; the latency is then NAN. */
double lb_ping(struct lb_ping *ping);
void lb_pong(struct lb_ping *ping);

#endif
