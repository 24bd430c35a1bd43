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

/* Returns 0 or an error of lb_monitor_init. */
int lb_semaphore_init(struct lb_semaphore *semaphore, uint64_t count);
void lb_semaphore_destroy(struct lb_semaphore *semaphore);
void lb_semaphore_wait(struct lb_semaphore *semaphore);
void lb_semaphore_post(struct lb_semaphore *semaphore);

#ifdef __cplusplus
}
#endif

#endif
