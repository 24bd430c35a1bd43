/* Read, add one and store, inside a monitor: no increment may be lost. */
#include "problems/problem.h"
#include "support/compiler.h"

enum { THREADS = 4 };

struct counter {
    struct lb_monitor monitor;
    volatile uint64_t value;
};

static int init(void *state, const struct lb_monitor_order *order)
{
    return lb_monitor_init(&((struct counter *)state)->monitor, *order);
}

static void run(void *state, LB_UNUSED uint32_t thread, uint64_t iterations)
{
    struct counter *self = state;
    for (uint64_t iteration = 0; iteration < iterations; iteration++) {
        lb_monitor_enter(&self->monitor);
        const uint64_t seen = self->value;
        self->value = seen + 1;
        lb_monitor_leave(&self->monitor);
    }
}

static const char *finish(void *state, uint64_t iterations,
                          LB_UNUSED struct lb_problem_count counts[])
{
    struct counter *self = state;
    lb_monitor_destroy(&self->monitor);
    return self->value == iterations * THREADS ? NULL : "an increment was lost";
}

const struct lb_problem lb_counter_problem = {
    .name = "counter",
    .variants = {LB_MONITOR_VARIANTS},
    .threads = THREADS,
    .size = sizeof(struct counter),
    .init = init,
    .run = run,
    .finish = finish,
};
