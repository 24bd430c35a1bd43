#include <lockbench/sem_monitor.h>

#include "support/posix.h"

int lb_sem_condition_init(struct lb_sem_condition *condition)
{
    condition->waiting = 0;
    return sem_init(&condition->turn, 0, 0) ? errno : 0;
}

int lb_sem_monitor_init(struct lb_sem_monitor *monitor)
{
    return sem_init(&monitor->entry, 0, 1) ? errno : lb_sem_condition_init(&monitor->urgent);
}

void lb_sem_condition_destroy(struct lb_sem_condition *condition)
{
    LB_MUST_SYS(sem_destroy(&condition->turn));
}

void lb_sem_monitor_destroy(struct lb_sem_monitor *monitor)
{
    lb_sem_condition_destroy(&monitor->urgent);
    LB_MUST_SYS(sem_destroy(&monitor->entry));
}

void lb_sem_monitor_enter(struct lb_sem_monitor *monitor)
{
    lb_sem_take(&monitor->entry);
}

void lb_sem_monitor_leave(struct lb_sem_monitor *monitor)
{
    lb_sem_give(monitor->urgent.waiting > 0 ? &monitor->urgent.turn : &monitor->entry);
}

void lb_sem_monitor_wait(struct lb_sem_monitor *monitor, struct lb_sem_condition *condition)
{
    condition->waiting++;
    lb_sem_monitor_leave(monitor);
    lb_sem_take(&condition->turn);
    condition->waiting--;
}

void lb_sem_monitor_signal(struct lb_sem_monitor *monitor, struct lb_sem_condition *condition)
{
    if (lb_sem_condition_is_empty(condition))
        return;
    monitor->urgent.waiting++;
    lb_sem_give(&condition->turn);
    lb_sem_take(&monitor->urgent.turn);
    monitor->urgent.waiting--;
}

bool lb_sem_condition_is_empty(const struct lb_sem_condition *condition)
{
    return condition->waiting == 0;
}
