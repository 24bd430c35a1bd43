/* A Hoare monitor built from semaphores that pass on the right to run (Hoare, 1974). */
#ifndef LOCKBENCH_SEM_MONITOR_H
#define LOCKBENCH_SEM_MONITOR_H

#include <semaphore.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Waiters leave in the order that sem_t wakes them, which POSIX does not promise to be FIFO. */
struct lb_sem_condition {
    sem_t turn;
    uint32_t waiting;
};

struct lb_sem_monitor {
    sem_t entry;
    struct lb_sem_condition urgent; /* signallers */
};

/* Readies a monitor. Returns 0 or an error of sem_init. */
int lb_sem_monitor_init(struct lb_sem_monitor *monitor);
/* Readies a condition. Returns 0 or an error of sem_init. */
int lb_sem_condition_init(struct lb_sem_condition *condition);
/* Call when no thread is inside or queued. Like all below, it aborts if a POSIX call fails. */
void lb_sem_monitor_destroy(struct lb_sem_monitor *monitor);
/* Call when nobody waits on the condition. */
void lb_sem_condition_destroy(struct lb_sem_condition *condition);
/* Waits until the monitor is this thread's. */
void lb_sem_monitor_enter(struct lb_sem_monitor *monitor);

/* From inside: passes the monitor to a waiting signaller, or else opens the entry. */
void lb_sem_monitor_leave(struct lb_sem_monitor *monitor);
/* From inside: gives the monitor up until the condition is signalled. */
void lb_sem_monitor_wait(struct lb_sem_monitor *monitor, struct lb_sem_condition *condition);
/* From inside: lets one waiter run at once, and waits to go on. A signal to nobody is lost. */
void lb_sem_monitor_signal(struct lb_sem_monitor *monitor, struct lb_sem_condition *condition);
/* From inside: whether nobody waits on the condition. */
bool lb_sem_condition_is_empty(const struct lb_sem_condition *condition);

#ifdef __cplusplus
}
#endif

#endif
