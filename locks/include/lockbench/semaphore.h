/* A counting semaphore built from a monitor: a count and a not-zero condition. */
#ifndef LOCKBENCH_SEMAPHORE_H
#define LOCKBENCH_SEMAPHORE_H

#include <lockbench/monitor.h>

#ifdef __cplusplus
extern "C" {
#endif

struct lb_semaphore {
    struct lb_monitor monitor;
    struct lb_condition not_zero;
    uint64_t count;
};

/* Readies a semaphore with `count` permits. Returns 0 or an error of lb_monitor_init. */
int lb_semaphore_init(struct lb_semaphore *semaphore, uint64_t count);
/* Call when nobody waits. Like the two below, it aborts if a POSIX call fails. */
void lb_semaphore_destroy(struct lb_semaphore *semaphore);
/* Takes a permit, waiting for one if need be. */
void lb_semaphore_wait(struct lb_semaphore *semaphore);
/* Adds a permit, and wakes a waiter if there is any. */
void lb_semaphore_post(struct lb_semaphore *semaphore);

#ifdef __cplusplus
}
#endif

#endif
