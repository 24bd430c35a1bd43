/* The adaptive mutex's kinds, public functions and descriptor. mutex.h explains the design. */
#include <limits.h>
#include <lockbench/mutex.h>

#include "adaptive/mutex.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

int lb_acquire_checked(pthread_mutex_t *mutex, uint64_t deadline)
{
    if (!lb_is_mine(mutex))
        return acquire_word(mutex, deadline);
    if (lb_kind_in(mutex) == PTHREAD_MUTEX_ERRORCHECK)
        return deadline ? EDEADLK : EBUSY;
    if (mutex->__data.__count == UINT_MAX)
        return EAGAIN;
    mutex->__data.__count++;
    return 0;
}

int lb_release_checked(pthread_mutex_t *mutex)
{
    if (!lb_is_mine(mutex))
        return EPERM;
    if (lb_kind_in(mutex) == PTHREAD_MUTEX_RECURSIVE && --mutex->__data.__count > 0)
        return 0;
    return release_word(mutex);
}

int lb_note_owner_slowly(pthread_mutex_t *mutex)
{
    lb_store(&mutex->__data.__owner, lb_thread_id(), RELAXED);
    return 0;
}

/* It is there only in a program that was built with ThreadSanitizer. */
__attribute__((weak)) void lb_tsan_hook(void *address) __asm__("__tsan_acquire");

/* The sanitizer sees only pthread's calls, and so does a lock that `exec` has put in front. */
LB_INLINE bool is_left_to_pthread(pthread_mutex_t *mutex)
{
    return LB_UNLIKELY(lb_tsan_hook || !lb_is_swappable(mutex) ||
                       lb_load(lb_spare_word_in(mutex), RELAXED));
}

int lb_mutex_lock(pthread_mutex_t *mutex)
{
    return is_left_to_pthread(mutex) ? pthread_mutex_lock(mutex)
                                     : lb_acquire_mutex(mutex, LB_FOREVER);
}

int lb_mutex_try_lock(pthread_mutex_t *mutex)
{
    return is_left_to_pthread(mutex) ? pthread_mutex_trylock(mutex) : lb_acquire_mutex(mutex, 0);
}

int lb_mutex_timed_lock(pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return is_left_to_pthread(mutex) || !lb_is_valid_time(deadline)
               ? pthread_mutex_clocklock(mutex, CLOCK_MONOTONIC, deadline)
               : lb_acquire_mutex(mutex, LB_MAX(lb_ns_of(deadline), 1));
}

int lb_mutex_unlock(pthread_mutex_t *mutex)
{
    return is_left_to_pthread(mutex) ? pthread_mutex_unlock(mutex) : lb_release_mutex(mutex);
}

LB_INLINE bool acquire(pthread_mutex_t *mutex, uint64_t deadline)
{
    return lb_acquire_mutex(mutex, deadline) == 0;
}

LB_DEFINE_ACQUISITIONS(write, acquire)

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    (void)lb_release_mutex(lock); /* Zeroed storage is of the default kind, which has no errors. */
}

const struct lb_lock_type lb_adaptive_mutex_type = {
    .name = "adaptive-mutex",
    .summary =
        "lockbench's own mutex: a pthread_mutex_t that picks its way of waiting by measuring",
    .size = sizeof(pthread_mutex_t),
    .traits = LB_SLEEPS | LB_FREE_AFTER_UNLOCK,
    LB_EXCLUSIVE_OPERATIONS(write_lock, write_unlock, try_write_lock, timed_write_lock),
};
