/* The rwlock functions that the program calls. An rwlock's mark says who serves it. */
#include "preload/exec/embedded.h"
#include "preload/exec/fast_path.h"
#include "preload/exec/slow_path.h"
#include "preload/exec/start.h"

/* Other processes use a process-shared rwlock too, and they know only glibc's way. */
LB_INLINE bool is_new(pthread_rwlock_t *lock)
{
    return !(lb_load(&lock->__data.__shared, ACQUIRE) || lb_load(lb_spare_word(lock), ACQUIRE) ||
             lb_load(&lock->__data.__readers, RELAXED));
}

/* Marks a new rwlock first. Threads that race to do that all store the same. */
LB_INLINE bool holds_adaptive(pthread_rwlock_t *lock)
{
    if (LB_LIKELY(lb_load(&lock->__data.__readers, RELAXED) == LB_HOLDS_ADAPTIVE))
        return true;
    /* A lock under the mutexes may be built on an rwlock, which has to stay glibc's. */
    if (!lb_load(&lb_is_embedding, RELAXED) || !is_new(lock) || LB_MINE(lb_my).inside)
        return false;
    lb_store(&lock->__data.__readers, LB_HOLDS_ADAPTIVE, RELAXED);
    return true;
}

static int lock_any_way(pthread_rwlock_t *lock, const struct lb_request *request)
{
    int result = LB_LOOK_AGAIN;
    while (result == LB_LOOK_AGAIN)
        result =
            holds_adaptive(lock)
                ? lb_finish_embedded(
                      lock, attempt_side(lb_embedded_in(lock), request->side, LB_POSIX), request)
                : lb_lock_slowly(lock, request);
    return result;
}

/* A plug-in that is built on an rwlock comes here for every call, so glibc's way is kept short. */
static LB_NOINLINE int lock_blocking(pthread_rwlock_t *lock, enum lb_side side)
{
    if (lb_stays_glibcs(lock))
        return (side == LB_READ ? lb_glibc.rwlock_rdlock : lb_glibc.rwlock_wrlock)(lock);
    return lock_any_way(lock, &(struct lb_request){.side = side, .way = LB_BLOCKING});
}

static LB_NOINLINE int read_by_record(pthread_rwlock_t *lock)
{
    return lb_lock_quickly(lock, LB_READ) ? 0 : lock_blocking(lock, LB_READ);
}

static LB_NOINLINE int write_by_record(pthread_rwlock_t *lock)
{
    return lb_lock_quickly(lock, LB_WRITE) ? 0 : lock_blocking(lock, LB_WRITE);
}

static LB_NOINLINE int unlock_by_record(pthread_rwlock_t *lock)
{
    return lb_unlock_quickly(lock);
}

LB_EXPORT int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return holds_adaptive(lock) ? lb_lock_embedded(lock, LB_READ) : read_by_record(lock);
}

LB_EXPORT int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return holds_adaptive(lock) ? lb_lock_embedded(lock, LB_WRITE) : write_by_record(lock);
}

LB_EXPORT int pthread_rwlock_unlock(pthread_rwlock_t *lock)
{
    return lb_load(&lock->__data.__readers, RELAXED) == LB_HOLDS_ADAPTIVE ? lb_unlock_embedded(lock)
                                                                          : unlock_by_record(lock);
}

LB_EXPORT int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    return lock_any_way(lock, &(struct lb_request){.side = LB_READ, .way = LB_TRYING});
}

LB_EXPORT int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    return lock_any_way(lock, &(struct lb_request){.side = LB_WRITE, .way = LB_TRYING});
}

static int lock_until(pthread_rwlock_t *lock, enum lb_side side, clockid_t clock,
                      const struct timespec *deadline)
{
    const struct lb_request request = lb_request_until(side, clock, deadline);
    if (request.way == LB_TIMED && !(lb_is_valid_clock(clock) && lb_is_valid_time(deadline)))
        return EINVAL;
    return lock_any_way(lock, &request);
}

LB_EXPORT int pthread_rwlock_destroy(pthread_rwlock_t *lock)
{
    if (lb_load(&lock->__data.__readers, RELAXED) == LB_HAS_RECORD)
        lb_release_own_holds(lock);
    return 0; /* glibc's does nothing at all. */
}

LB_EXPORT_TIMED(pthread_rwlock_timedrdlock, lock_until(lock, LB_READ, CLOCK_REALTIME, deadline),
                pthread_rwlock_t *lock)
LB_EXPORT_TIMED(pthread_rwlock_timedwrlock, lock_until(lock, LB_WRITE, CLOCK_REALTIME, deadline),
                pthread_rwlock_t *lock)
LB_EXPORT_TIMED(pthread_rwlock_clockrdlock, lock_until(lock, LB_READ, clock, deadline),
                pthread_rwlock_t *lock, clockid_t clock)
LB_EXPORT_TIMED(pthread_rwlock_clockwrlock, lock_until(lock, LB_WRITE, clock, deadline),
                pthread_rwlock_t *lock, clockid_t clock)
LB_EXPORT_OLD_NAME(rwlock_rdlock)
LB_EXPORT_OLD_NAME(rwlock_wrlock)
LB_EXPORT_OLD_NAME(rwlock_tryrdlock)
LB_EXPORT_OLD_NAME(rwlock_trywrlock)
LB_EXPORT_OLD_NAME(rwlock_unlock)
LB_EXPORT_OLD_NAME(rwlock_destroy)
