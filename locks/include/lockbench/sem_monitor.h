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

/* Both return 0 or an error of sem_init. */
int lb_sem_monitor_init(struct lb_sem_monitor *monitor);
int lb_sem_condition_init(struct lb_sem_condition *condition);
void lb_sem_monitor_destroy(struct lb_sem_monitor *monitor);
void lb_sem_condition_destroy(struct lb_sem_condition *condition);
void lb_sem_monitor_enter(struct lb_sem_monitor *monitor);

/* Call these from inside the monitor. */
void lb_sem_monitor_leave(struct lb_sem_monitor *monitor);
void lb_sem_monitor_wait(struct lb_sem_monitor *monitor, struct lb_sem_condition *condition);
void lb_sem_monitor_signal(struct lb_sem_monitor *monitor, struct lb_sem_condition *condition);
bool lb_sem_condition_is_empty(const struct lb_sem_condition *condition);

#ifdef __cplusplus
}
#endif

#endif
