/*
 * A bounded buffer: each item must arrive once, in order. With two producers and two consumers, a
 * woken thread can find that another got there first, except under Hoare's order.
 */
#include "classic/queues.h"
#include "problems/problem.h"

enum { THREADS = 4, CAPACITY = 4 };
enum condition { NOT_FULL, NOT_EMPTY };

struct buffer {
    struct lb_queues posix;
    struct lb_monitor monitor;
    struct lb_condition conditions[2];
    bool on_monitor, out_of_order;
    uint64_t ring[CAPACITY];
    uint64_t produced, consumed, false_wakeups;
};

static int init(void *state, const struct lb_monitor_order *order)
{
    struct buffer *self = state;
    self->on_monitor = order != NULL;
    return order ? lb_monitor_init(&self->monitor, *order) : lb_queues_init(&self->posix);
}

static bool holds(const struct buffer *self, enum condition condition)
{
    return self->produced - self->consumed != (condition == NOT_FULL ? CAPACITY : 0);
}

static void enter_when(struct buffer *self, enum condition condition)
{
    if (self->on_monitor)
        lb_monitor_enter(&self->monitor);
    else
        lb_queues_enter(&self->posix);
    while (!holds(self, condition)) {
        if (self->on_monitor)
            lb_monitor_wait(&self->monitor, &self->conditions[condition]);
        else
            (void)lb_queues_wait(&self->posix, condition, LB_FOREVER);
        self->false_wakeups += !holds(self, condition);
    }
}

static void signal_and_leave(struct buffer *self, enum condition condition)
{
    if (self->on_monitor) {
        lb_monitor_signal(&self->monitor, &self->conditions[condition]);
        lb_monitor_leave(&self->monitor);
    } else {
        lb_queues_wake_one(&self->posix, condition);
        lb_queues_leave(&self->posix);
    }
}

static void run(void *state, uint32_t thread, uint64_t iterations)
{
    struct buffer *self = state;
    for (uint64_t iteration = 0; iteration < iterations; iteration++) {
        if (thread % 2 == 0) {
            enter_when(self, NOT_FULL);
            self->ring[self->produced % CAPACITY] = self->produced + 1;
            self->produced++;
            signal_and_leave(self, NOT_EMPTY);
        } else {
            enter_when(self, NOT_EMPTY);
            self->out_of_order |= self->ring[self->consumed % CAPACITY] != self->consumed + 1;
            self->consumed++;
            signal_and_leave(self, NOT_FULL);
        }
    }
}

static const char *finish(void *state, uint64_t iterations, struct lb_problem_count counts[])
{
    struct buffer *self = state;
    if (self->on_monitor)
        lb_monitor_destroy(&self->monitor);
    else
        lb_queues_destroy(&self->posix);
    counts[0] =
        (struct lb_problem_count){.name = "false_wakeups", .value = (double)self->false_wakeups};
    const bool all_arrived = self->consumed == iterations * THREADS / 2 && !holds(self, NOT_EMPTY);
    return all_arrived && !self->out_of_order ? NULL : "an item was lost, doubled or out of order";
}

const struct lb_problem lb_buffer_problem = {
    .name = "buffer",
    .variants = {LB_MONITOR_VARIANTS, {.name = "posix"}},
    .threads = THREADS,
    .size = sizeof(struct buffer),
    .init = init,
    .run = run,
    .finish = finish,
};
