/* Our semaphore against sem_t: no more threads may be inside than there are permits. */
#include <lockbench/semaphore.h>
#include <stdatomic.h>

#include "problems/problem.h"
#include "support/compiler.h"
#include "support/posix.h"

enum { THREADS = 4, PERMITS = 2 };

struct room {
    struct lb_semaphore ours;
    sem_t posix;
    bool on_monitor;
    _Atomic uint32_t inside;
    _Atomic uint64_t orderly_visits;
};

static int init(void *state, const struct lb_monitor_order *order)
{
    struct room *self = state;
    self->on_monitor = order != NULL;
    if (self->on_monitor)
        return lb_semaphore_init(&self->ours, PERMITS);
    return sem_init(&self->posix, 0, PERMITS) ? errno : 0;
}

static void run(void *state, LB_UNUSED uint32_t thread, uint64_t iterations)
{
    struct room *self = state;
    uint64_t orderly = 0;
    for (uint64_t iteration = 0; iteration < iterations; iteration++) {
        if (self->on_monitor)
            lb_semaphore_wait(&self->ours);
        else
            lb_sem_take(&self->posix);
        orderly += atomic_fetch_add(&self->inside, 1) < PERMITS;
        atomic_fetch_sub(&self->inside, 1);
        if (self->on_monitor)
            lb_semaphore_post(&self->ours);
        else
            lb_sem_give(&self->posix);
    }
    atomic_fetch_add(&self->orderly_visits, orderly);
}

static const char *finish(void *state, uint64_t iterations,
                          LB_UNUSED struct lb_problem_count counts[])
{
    struct room *self = state;
    if (self->on_monitor)
        lb_semaphore_destroy(&self->ours);
    else
        LB_MUST_SYS(sem_destroy(&self->posix));
    return self->orderly_visits == iterations * THREADS ? NULL
                                                        : "more were inside than had permits";
}

const struct lb_problem lb_semaphore_problem = {
    .name = "semaphore",
    .variants = {{.name = "monitor", .order = &lb_order_mesa}, {.name = "sem_t"}},
    .threads = THREADS,
    .size = sizeof(struct room),
    .init = init,
    .run = run,
    .finish = finish,
};
