/* A monitor with any queue order of Buhr, Fortier and Coffin, Monitor Classification, 1995. */
#ifndef LOCKBENCH_MONITOR_H
#define LOCKBENCH_MONITOR_H

#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/*
 * Priorities, 0 to 2, of the entry queue (E), signalled waiters (W) and signallers (S). Whenever
 * the monitor falls free the highest goes next; among equals, whoever joined its queue first.
 */
struct lb_monitor_order {
    uint8_t entry, waiter, signaller;
};

extern const struct lb_monitor_order lb_order_no_priority;     /* E = W = S */
extern const struct lb_monitor_order lb_order_java;            /* E = W < S */
extern const struct lb_monitor_order lb_order_signal_and_wait; /* E = S < W */
extern const struct lb_monitor_order lb_order_entry_last;      /* E < W = S */
extern const struct lb_monitor_order lb_order_mesa;            /* E < W < S */
extern const struct lb_monitor_order lb_order_hoare;           /* E < S < W */

/* A FIFO queue of threads, used with one monitor. All zeros is an empty one. */
struct lb_condition {
    struct lb_monitor_waiter *first, *last;
};

struct lb_monitor {
    pthread_mutex_t mutex;
    struct lb_condition ready[3]; /* by priority */
    struct lb_monitor_order order;
    bool occupied;
};

/* Returns 0, EINVAL if the order puts E above W or S, or an error of pthread_mutex_init. */
int lb_monitor_init(struct lb_monitor *monitor, struct lb_monitor_order order);
/* Call when no thread is inside or queued. Like all below, it aborts if a POSIX call fails. */
void lb_monitor_destroy(struct lb_monitor *monitor);
/* Waits in the entry queue until the monitor is this thread's. */
void lb_monitor_enter(struct lb_monitor *monitor);

/* From inside: passes the monitor to the next thread, by its order. */
void lb_monitor_leave(struct lb_monitor *monitor);
/* From inside: gives the monitor up until the condition is signalled. Nothing else ends it. */
void lb_monitor_wait(struct lb_monitor *monitor, struct lb_condition *condition);
/* From inside: readies the condition's first waiter. A signal to nobody is lost. */
void lb_monitor_signal(struct lb_monitor *monitor, struct lb_condition *condition);
/* From inside: readies all of its waiters. */
void lb_monitor_broadcast(struct lb_monitor *monitor, struct lb_condition *condition);
/* From inside: whether nobody waits on the condition. */
bool lb_condition_is_empty(const struct lb_condition *condition);

/* How many threads are in E, W and S together. Callable from anywhere. */
size_t lb_monitor_queued(struct lb_monitor *monitor);

#ifdef __cplusplus
}
#endif

#endif
