/* C11's mutexes and conditions. In glibc they are pthread's, but their calls would pass us by. */
#include <threads.h>

#include "preload/profile/common_path.h"
#include "preload/profile/conditions.h"

#define TIMED(clock) (&LB_CALL(LB_MUTEX, mutex, LB_WRITE, LB_TIMED, clock, deadline))

static int status_of(int error)
{
    switch (error) {
    case 0:
        return thrd_success;
    case EBUSY:
        return thrd_busy;
    case ETIMEDOUT:
        return thrd_timedout;
    case ENOMEM:
        return thrd_nomem;
    default:
        return thrd_error;
    }
}

LB_EXPORT int mtx_lock(mtx_t *mutex)
{
    return status_of(lb_acquire(LB_CALL(LB_MUTEX, mutex, LB_WRITE)));
}

LB_EXPORT int mtx_trylock(mtx_t *mutex)
{
    return status_of(lb_acquire(LB_CALL(LB_MUTEX, mutex, LB_WRITE, LB_TRYING)));
}

LB_EXPORT int mtx_unlock(mtx_t *mutex)
{
    return status_of(lb_release(LB_MUTEX, (uintptr_t)mutex));
}

LB_EXPORT int cnd_wait(cnd_t *cond, mtx_t *mutex)
{
    return status_of(
        lb_wait_on_condition((pthread_cond_t *)cond, &LB_CALL(LB_MUTEX, mutex, LB_WRITE)));
}

LB_EXPORT int cnd_signal(cnd_t *cond)
{
    return status_of(lb_wake_from_condition((pthread_cond_t *)cond, false));
}

LB_EXPORT int cnd_broadcast(cnd_t *cond)
{
    return status_of(lb_wake_from_condition((pthread_cond_t *)cond, true));
}

LB_EXPORT_TIMED(mtx_timedlock, status_of(lb_acquire_carefully(TIMED(CLOCK_REALTIME))), mtx_t *mutex)
LB_EXPORT_TIMED(cnd_timedwait,
                status_of(lb_wait_on_condition((pthread_cond_t *)cond, TIMED(LB_CONDITIONS_CLOCK))),
                cnd_t *cond, mtx_t *mutex)
