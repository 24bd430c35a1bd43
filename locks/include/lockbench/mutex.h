/*
 * The adaptive mutex, for direct use. It is a faster way to wait for an ordinary pthread_mutex_t,
 * so everything else about that stays as it is: its initialisers and kinds, pthread_cond_wait and
 * its relatives, fork, and pthread_mutex_destroy. These calls and pthread's may be mixed freely.
 *
 * Robust, priority and process-shared mutexes are passed on to pthread, and so is every mutex under
 * ThreadSanitizer. Each function returns what its pthread twin does.
 */
#ifndef LOCKBENCH_MUTEX_H
#define LOCKBENCH_MUTEX_H

#include <pthread.h>
#include <time.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As pthread_mutex_lock. */
int lb_mutex_lock(pthread_mutex_t *mutex);
/* As pthread_mutex_trylock. */
int lb_mutex_try_lock(pthread_mutex_t *mutex);
/* As pthread_mutex_clocklock on CLOCK_MONOTONIC. */
int lb_mutex_timed_lock(pthread_mutex_t *mutex, const struct timespec *deadline);
/* As pthread_mutex_unlock. */
int lb_mutex_unlock(pthread_mutex_t *mutex);

#ifdef __cplusplus
}
#endif

#endif
