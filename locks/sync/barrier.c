#include <lockbench/barrier.h>

#include "support/posix.h"

int lb_barrier_init(struct lb_barrier *barrier, uint32_t parties)
{
    if (parties == 0)
        return EINVAL;
    *barrier = (struct lb_barrier){.mutex = PTHREAD_MUTEX_INITIALIZER,
                                   .advanced = PTHREAD_COND_INITIALIZER,
                                   .parties = parties};
    return 0;
}

void lb_barrier_destroy(struct lb_barrier *barrier)
{
    LB_MUST(pthread_cond_destroy(&barrier->advanced));
    LB_MUST(pthread_mutex_destroy(&barrier->mutex));
}

bool lb_barrier_wait(struct lb_barrier *barrier)
{
    lb_must_lock(&barrier->mutex);
    const uint64_t generation = barrier->generation;
    const bool last = ++barrier->arrived == barrier->parties;
    if (last) {
        barrier->arrived = 0;
        barrier->generation++;
        lb_cond_broadcast(&barrier->advanced);
    }
    while (barrier->generation == generation)
        lb_cond_wait(&barrier->advanced, &barrier->mutex);
    lb_must_unlock(&barrier->mutex);
    return last;
}
