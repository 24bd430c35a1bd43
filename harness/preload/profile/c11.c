/* The functions of C11 that the program calls. */
#include "preload/common/c11.h"

#include "preload/profile/common_path.h"
#include "preload/profile/conditions.h"

#define TIMED(clock) (&LB_CALL(LB_MUTEX, mutex, LB_WRITE, LB_TIMED, clock, deadline))

LB_EXPORT int mtx_lock(mtx_t *mutex)
{
    return lb_c11_status(lb_acquire(LB_CALL(LB_MUTEX, mutex, LB_WRITE)));
}

LB_EXPORT int mtx_trylock(mtx_t *mutex)
{
    return lb_c11_status(lb_acquire(LB_CALL(LB_MUTEX, mutex, LB_WRITE, LB_TRYING)));
}

LB_EXPORT int mtx_unlock(mtx_t *mutex)
{
    return lb_c11_status(lb_release(LB_MUTEX, (uintptr_t)mutex));
}

LB_EXPORT int cnd_wait(cnd_t *cond, mtx_t *mutex)
{
    return lb_c11_status(
        lb_wait_on_condition((pthread_cond_t *)cond, &LB_CALL(LB_MUTEX, mutex, LB_WRITE)));
}

LB_EXPORT int cnd_signal(cnd_t *cond)
{
    return lb_c11_status(lb_wake_from_condition((pthread_cond_t *)cond, false));
}

LB_EXPORT int cnd_broadcast(cnd_t *cond)
{
    return lb_c11_status(lb_wake_from_condition((pthread_cond_t *)cond, true));
}

LB_EXPORT_TIMED(mtx_timedlock, lb_c11_status(lb_acquire_carefully(TIMED(CLOCK_REALTIME))),
                mtx_t *mutex)
LB_EXPORT_TIMED(cnd_timedwait,
                lb_c11_status(lb_wait_on_condition((pthread_cond_t *)cond,
                                                   TIMED(LB_CONDITIONS_CLOCK))),
                cnd_t *cond, mtx_t *mutex)
