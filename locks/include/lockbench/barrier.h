/* A reusable barrier: waiters wait for a generation number to change, not for the count. */
#ifndef LOCKBENCH_BARRIER_H
#define LOCKBENCH_BARRIER_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

struct lb_barrier {
    pthread_mutex_t mutex;
    pthread_cond_t advanced;
    uint32_t parties, arrived;
    uint64_t generation;
};

/* Readies a barrier for that many threads. Returns 0, or EINVAL for no parties. */
int lb_barrier_init(struct lb_barrier *barrier, uint32_t parties);
/* Call once every thread has returned from its last wait. Aborts on misuse. */
void lb_barrier_destroy(struct lb_barrier *barrier);
/* Waits until all parties have arrived. Returns true for the last of each generation. */
bool lb_barrier_wait(struct lb_barrier *barrier);

#ifdef __cplusplus
}
#endif

#endif
