/*
 * ThreadSanitizer does not know glibc's pthread_*_clock*lock calls, and would take what they guard
 * for races. Its builds get these, which go through the calls that it knows.
 */
#include <pthread.h>

#include "support/clock.h"

static struct timespec on_wall_clock(clockid_t clock, const struct timespec *deadline)
{
    const uint64_t now = lb_clock_ns(clock);
    const uint64_t left = lb_ns_of(deadline) > now ? lb_ns_of(deadline) - now : 0;
    return lb_timespec_of(lb_clock_ns(CLOCK_REALTIME) + left + LB_US);
}

#define SHIM(name, type, timed)                                                                    \
    int name(type *lock, clockid_t clock, const struct timespec *deadline) /* NOLINT */            \
    {                                                                                              \
        const struct timespec until = on_wall_clock(clock, deadline);                              \
        return timed(lock, &until);                                                                \
    }

SHIM(pthread_mutex_clocklock, pthread_mutex_t, pthread_mutex_timedlock)
SHIM(pthread_rwlock_clockrdlock, pthread_rwlock_t, pthread_rwlock_timedrdlock)
SHIM(pthread_rwlock_clockwrlock, pthread_rwlock_t, pthread_rwlock_timedwrlock)
