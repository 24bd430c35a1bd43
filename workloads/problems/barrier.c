/* Our barrier against pthread_barrier_t: nobody may pass before all have arrived. */
#include <lockbench/barrier.h>
#include <stdatomic.h>

#include "problems/problem.h"
#include "support/compiler.h"
#include "support/posix.h"

enum { THREADS = 4 };

struct meeting {
    struct lb_barrier ours;
    pthread_barrier_t posix;
    bool on_ours;
    _Atomic uint64_t arrivals, last_arrivals;
    _Atomic bool left_early;
};

static int init(void *state, const struct lb_monitor_order *order)
{
    struct meeting *self = state;
    self->on_ours = order != NULL;
    return self->on_ours ? lb_barrier_init(&self->ours, THREADS)
                         : pthread_barrier_init(&self->posix, NULL, THREADS);
}

static void run(void *state, LB_UNUSED uint32_t thread, uint64_t iterations)
{
    struct meeting *self = state;
    for (uint64_t iteration = 1; iteration <= iterations; iteration++) {
        atomic_fetch_add(&self->arrivals, 1);
        if (self->on_ours
                ? lb_barrier_wait(&self->ours)
                : !lb_granted(pthread_barrier_wait(&self->posix), PTHREAD_BARRIER_SERIAL_THREAD))
            atomic_fetch_add(&self->last_arrivals, 1);
        if (atomic_load(&self->arrivals) < iteration * THREADS)
            atomic_store(&self->left_early, true);
    }
}

static const char *finish(void *state, uint64_t iterations,
                          LB_UNUSED struct lb_problem_count counts[])
{
    struct meeting *self = state;
    if (self->on_ours)
        lb_barrier_destroy(&self->ours);
    else
        LB_MUST(pthread_barrier_destroy(&self->posix));
    return !self->left_early && self->last_arrivals == iterations ? NULL
                                                                  : "a thread passed too early";
}

/* Ours is a mutex and a condition variable, which is a monitor in Mesa's style. */
const struct lb_problem lb_barrier_problem = {
    .name = "barrier",
    .variants = {{.name = "generation", .order = &lb_order_mesa}, {.name = "pthread_barrier_t"}},
    .threads = THREADS,
    .size = sizeof(struct meeting),
    .init = init,
    .run = run,
    .finish = finish,
};
