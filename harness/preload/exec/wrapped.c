/* What the built-in locks get, by the linker's --wrap, when they call these POSIX functions. */
#include <errno.h>
#include <semaphore.h>
#include <unistd.h>

#include "preload/common/glibc.h"
#include "support/must.h"

#define WRAP(name, parameters)                                                                     \
    int lb_wrap_##name parameters __asm__("__wrap_" #name);                                        \
    int lb_wrap_##name parameters

/* Their rwlocks are glibc's own, and not ours again. */
#define TO_GLIBC(name)                                                                             \
    WRAP(pthread_##name, (pthread_rwlock_t * lock))                                                \
    {                                                                                              \
        return lb_glibc.name(lock);                                                                \
    }
#define TIMED_TO_GLIBC(name)                                                                       \
    WRAP(pthread_##name,                                                                           \
         (pthread_rwlock_t * lock, clockid_t clock, const struct timespec *deadline))              \
    {                                                                                              \
        return lb_glibc.name(lock, clock, deadline);                                               \
    }

TO_GLIBC(rwlock_rdlock)
TO_GLIBC(rwlock_wrlock)
TO_GLIBC(rwlock_tryrdlock)
TO_GLIBC(rwlock_trywrlock)
TO_GLIBC(rwlock_unlock)
TO_GLIBC(rwlock_destroy)
TIMED_TO_GLIBC(rwlock_clockrdlock)
TIMED_TO_GLIBC(rwlock_clockwrlock)

/* A wait for an rwlock is no cancellation point and leaves errno alone. These waits do neither. */
#define QUIETLY(call)                                                                              \
    const int saved = errno;                                                                       \
    int state;                                                                                     \
    LB_MUST(pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &state));                               \
    const int result = (call);                                                                     \
    LB_MUST(pthread_setcancelstate(state, &state));                                                \
    errno = saved;                                                                                 \
    return result

int lb_real_sem_wait(sem_t *semaphore) __asm__("__real_sem_wait");

static int take_permit(sem_t *semaphore)
{
    LB_MUST_SYS(TEMP_FAILURE_RETRY(lb_real_sem_wait(semaphore)));
    return 0;
}

WRAP(sem_wait, (sem_t * semaphore))
{
    QUIETLY(take_permit(semaphore));
}

WRAP(pthread_cond_wait, (pthread_cond_t * cond, pthread_mutex_t *mutex))
{
    QUIETLY(lb_glibc.cond_wait(cond, mutex));
}

WRAP(pthread_cond_clockwait, (pthread_cond_t * cond, pthread_mutex_t *mutex, clockid_t clock,
                              const struct timespec *deadline))
{
    QUIETLY(lb_glibc.cond_clockwait(cond, mutex, clock, deadline));
}
