/* The monitor passes directly from thread to thread, so nobody can slip in out of order. */
#include <lockbench/monitor.h>

#include "support/compiler.h"
#include "support/posix.h"

const struct lb_monitor_order lb_order_no_priority = {.entry = 0, .waiter = 0, .signaller = 0};
const struct lb_monitor_order lb_order_java = {.entry = 0, .waiter = 0, .signaller = 1};
const struct lb_monitor_order lb_order_signal_and_wait = {.entry = 0, .waiter = 1, .signaller = 0};
const struct lb_monitor_order lb_order_entry_last = {.entry = 0, .waiter = 1, .signaller = 1};
const struct lb_monitor_order lb_order_mesa = {.entry = 0, .waiter = 1, .signaller = 2};
const struct lb_monitor_order lb_order_hoare = {.entry = 0, .waiter = 2, .signaller = 1};

struct lb_monitor_waiter {
    struct lb_monitor_waiter *next;
    pthread_cond_t wake;
    bool admitted;
};

static void push(struct lb_condition *queue, struct lb_monitor_waiter *waiter)
{
    waiter->next = NULL;
    if (queue->first)
        queue->last->next = waiter;
    else
        queue->first = waiter;
    queue->last = waiter;
}

static struct lb_monitor_waiter *pop(struct lb_condition *queue)
{
    struct lb_monitor_waiter *waiter = queue->first;
    if (waiter)
        queue->first = waiter->next;
    return waiter;
}

static void pass_on(struct lb_monitor *monitor)
{
    for (size_t priority = LB_COUNT(monitor->ready); priority-- > 0;) {
        struct lb_monitor_waiter *next = pop(&monitor->ready[priority]);
        if (next) {
            next->admitted = true;
            lb_cond_signal(&next->wake);
            return;
        }
    }
    monitor->occupied = false;
}

/* Joins `queue`, gives up the monitor if `inside`, and returns as its owner. */
static void wait_in(struct lb_monitor *monitor, struct lb_condition *queue, bool inside)
{
    struct lb_monitor_waiter self = {.wake = PTHREAD_COND_INITIALIZER};
    push(queue, &self);
    if (inside)
        pass_on(monitor);
    while (!self.admitted)
        lb_cond_wait(&self.wake, &monitor->mutex);
    /* NOLINTNEXTLINE(clang-analyzer-core.StackAddressEscape): whoever admitted us unlinked us. */
    LB_MUST(pthread_cond_destroy(&self.wake));
}

int lb_monitor_init(struct lb_monitor *monitor, struct lb_monitor_order order)
{
    if (order.entry > LB_MIN(order.waiter, order.signaller) ||
        LB_MAX(order.waiter, order.signaller) >= (int)LB_COUNT(monitor->ready))
        return EINVAL;
    *monitor = (struct lb_monitor){.order = order};
    return pthread_mutex_init(&monitor->mutex, NULL);
}

void lb_monitor_destroy(struct lb_monitor *monitor)
{
    LB_MUST(pthread_mutex_destroy(&monitor->mutex));
}

void lb_monitor_enter(struct lb_monitor *monitor)
{
    lb_must_lock(&monitor->mutex);
    if (monitor->occupied)
        wait_in(monitor, &monitor->ready[monitor->order.entry], false);
    monitor->occupied = true;
    lb_must_unlock(&monitor->mutex);
}

void lb_monitor_leave(struct lb_monitor *monitor)
{
    lb_must_lock(&monitor->mutex);
    pass_on(monitor);
    lb_must_unlock(&monitor->mutex);
}

void lb_monitor_wait(struct lb_monitor *monitor, struct lb_condition *condition)
{
    lb_must_lock(&monitor->mutex);
    wait_in(monitor, condition, true);
    lb_must_unlock(&monitor->mutex);
}

static void notify(struct lb_monitor *monitor, struct lb_condition *condition, bool all)
{
    if (lb_condition_is_empty(condition))
        return;
    lb_must_lock(&monitor->mutex);
    do
        push(&monitor->ready[monitor->order.waiter], pop(condition));
    while (all && condition->first);
    wait_in(monitor, &monitor->ready[monitor->order.signaller], true);
    lb_must_unlock(&monitor->mutex);
}

void lb_monitor_signal(struct lb_monitor *monitor, struct lb_condition *condition)
{
    notify(monitor, condition, false);
}

void lb_monitor_broadcast(struct lb_monitor *monitor, struct lb_condition *condition)
{
    notify(monitor, condition, true);
}

bool lb_condition_is_empty(const struct lb_condition *condition)
{
    return !condition->first;
}

size_t lb_monitor_queued(struct lb_monitor *monitor)
{
    size_t count = 0;
    lb_must_lock(&monitor->mutex);
    for (size_t priority = 0; priority < LB_COUNT(monitor->ready); priority++)
        for (const struct lb_monitor_waiter *w = monitor->ready[priority].first; w; w = w->next)
            count++;
    lb_must_unlock(&monitor->mutex);
    return count;
}
