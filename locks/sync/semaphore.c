#include <lockbench/semaphore.h>

int lb_semaphore_init(struct lb_semaphore *semaphore, uint64_t count)
{
    *semaphore = (struct lb_semaphore){.count = count};
    return lb_monitor_init(&semaphore->monitor, lb_order_mesa);
}

void lb_semaphore_destroy(struct lb_semaphore *semaphore)
{
    lb_monitor_destroy(&semaphore->monitor);
}

void lb_semaphore_wait(struct lb_semaphore *semaphore)
{
    lb_monitor_enter(&semaphore->monitor);
    while (semaphore->count == 0)
        lb_monitor_wait(&semaphore->monitor, &semaphore->not_zero);
    semaphore->count--;
    lb_monitor_leave(&semaphore->monitor);
}

void lb_semaphore_post(struct lb_semaphore *semaphore)
{
    lb_monitor_enter(&semaphore->monitor);
    semaphore->count++;
    lb_monitor_signal(&semaphore->monitor, &semaphore->not_zero);
    lb_monitor_leave(&semaphore->monitor);
}
