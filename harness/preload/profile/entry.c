/* The functions of POSIX that the program calls. */
#include "preload/profile/common_path.h"
#include "preload/profile/conditions.h"
#include "preload/profile/watch.h"

#define DEFINE_ACQUIRE(name, primitive, ...)                                                       \
    LB_EXPORT int pthread_##name(primitive##_POINTER lock)                                         \
    {                                                                                              \
        return lb_acquire(LB_CALL(LB_##primitive, lock, __VA_ARGS__));                             \
    }

#define DEFINE_RELEASE(name, primitive)                                                            \
    LB_EXPORT int pthread_##name(primitive##_POINTER lock)                                         \
    {                                                                                              \
        return lb_release(LB_##primitive, (uintptr_t)lock);                                        \
    }

#define RWLOCK_POINTER pthread_rwlock_t *
#define MUTEX_POINTER pthread_mutex_t *
#define SPINLOCK_POINTER pthread_spinlock_t *

DEFINE_ACQUIRE(rwlock_rdlock, RWLOCK, LB_READ)
DEFINE_ACQUIRE(rwlock_wrlock, RWLOCK, LB_WRITE)
DEFINE_ACQUIRE(rwlock_tryrdlock, RWLOCK, LB_READ, LB_TRYING)
DEFINE_ACQUIRE(rwlock_trywrlock, RWLOCK, LB_WRITE, LB_TRYING)
DEFINE_RELEASE(rwlock_unlock, RWLOCK)
DEFINE_ACQUIRE(mutex_lock, MUTEX, LB_WRITE)
DEFINE_ACQUIRE(mutex_trylock, MUTEX, LB_WRITE, LB_TRYING)
DEFINE_RELEASE(mutex_unlock, MUTEX)
DEFINE_ACQUIRE(spin_lock, SPINLOCK, LB_WRITE)
DEFINE_ACQUIRE(spin_trylock, SPINLOCK, LB_WRITE, LB_TRYING)
DEFINE_RELEASE(spin_unlock, SPINLOCK)

#define TIMED(primitive, side, clock) (&LB_CALL(primitive, lock, side, LB_TIMED, clock, deadline))

LB_EXPORT_TIMED(pthread_rwlock_timedrdlock,
                lb_acquire_carefully(TIMED(LB_RWLOCK, LB_READ, CLOCK_REALTIME)),
                pthread_rwlock_t *lock)
LB_EXPORT_TIMED(pthread_rwlock_timedwrlock,
                lb_acquire_carefully(TIMED(LB_RWLOCK, LB_WRITE, CLOCK_REALTIME)),
                pthread_rwlock_t *lock)
LB_EXPORT_TIMED(pthread_rwlock_clockrdlock, lb_acquire_carefully(TIMED(LB_RWLOCK, LB_READ, clock)),
                pthread_rwlock_t *lock, clockid_t clock)
LB_EXPORT_TIMED(pthread_rwlock_clockwrlock, lb_acquire_carefully(TIMED(LB_RWLOCK, LB_WRITE, clock)),
                pthread_rwlock_t *lock, clockid_t clock)
LB_EXPORT_TIMED(pthread_mutex_timedlock,
                lb_acquire_carefully(TIMED(LB_MUTEX, LB_WRITE, CLOCK_REALTIME)),
                pthread_mutex_t *lock)
LB_EXPORT_TIMED(pthread_mutex_clocklock, lb_acquire_carefully(TIMED(LB_MUTEX, LB_WRITE, clock)),
                pthread_mutex_t *lock, clockid_t clock)

LB_EXPORT int sched_yield(void)
{
    if (lb_self.holds_watched)
        lb_watch_stall();
    return (int)syscall(SYS_sched_yield);
}

LB_EXPORT int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    return lb_wait_on_condition(cond, &LB_CALL(LB_MUTEX, mutex, LB_WRITE));
}

LB_EXPORT int pthread_cond_signal(pthread_cond_t *cond)
{
    return lb_wake_from_condition(cond, false);
}

LB_EXPORT int pthread_cond_broadcast(pthread_cond_t *cond)
{
    return lb_wake_from_condition(cond, true);
}

LB_EXPORT_TIMED(pthread_cond_timedwait,
                lb_wait_on_condition(cond, TIMED(LB_MUTEX, LB_WRITE, LB_CONDITIONS_CLOCK)),
                pthread_cond_t *cond, pthread_mutex_t *lock)
LB_EXPORT_TIMED(pthread_cond_clockwait,
                lb_wait_on_condition(cond, TIMED(LB_MUTEX, LB_WRITE, clock)), pthread_cond_t *cond,
                pthread_mutex_t *lock, clockid_t clock)
LB_EXPORT_OLD_NAME(rwlock_rdlock)
LB_EXPORT_OLD_NAME(rwlock_wrlock)
LB_EXPORT_OLD_NAME(rwlock_tryrdlock)
LB_EXPORT_OLD_NAME(rwlock_trywrlock)
LB_EXPORT_OLD_NAME(rwlock_unlock)
LB_EXPORT_OLD_NAME(mutex_lock)
LB_EXPORT_OLD_NAME(mutex_trylock)
LB_EXPORT_OLD_NAME(mutex_unlock)
