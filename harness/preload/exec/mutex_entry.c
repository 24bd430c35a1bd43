/* The mutex and condition functions that the program calls, in POSIX's spelling and in C11's. */
#include "preload/common/c11.h"
#include "preload/exec/mutex_records.h"
#include "preload/exec/mutexes.h"
#include "preload/exec/start.h"

#define CALLER ((uintptr_t)__builtin_return_address(0))
/* pthread_cond_timedwait uses the clock that the condition was made with. */
#define CONDITIONS_CLOCK ((clockid_t)INT32_MIN)

enum server { UNDECIDED, GLIBC, GLIBC_ADAPTIVE, ADAPTIVE, RECORDS };

/* Who serves the swappable mutexes. It is decided by the first one that is used after the start. */
static enum server chosen;

static enum server choose_server(void)
{
    const struct lb_lock_type *type = &lb_stand_ins[LB_MUTEXES];
    lb_set_flag(&lb_tally->of[LB_MUTEXES].used);
    if (type->name && !lb_lives_in_mutex(type))
        return RECORDS;
    return !type->name ? GLIBC : type->init ? GLIBC_ADAPTIVE : ADAPTIVE;
}

/*
 * Until the library has started, glibc serves. Starting it from here could call an allocator from
 * within itself. Every server keeps glibc's fields, so a mutex may be held across the change.
 */
static enum server server_of(pthread_mutex_t *mutex)
{
    if (!lb_has_started()) {
        if (LB_MINE(lb_my).inside && lb_is_swappable(mutex))
            lb_leave_mutex_to_glibc(mutex);
        return lb_find_glibc() ? GLIBC : UNDECIDED;
    }
    if (!lb_is_swappable(mutex)) {
        lb_set_flag(&lb_tally->of[LB_MUTEXES].unfit);
        return GLIBC;
    }
    /* Each pairs with the other, so that a thread that sees a choice sees the library started. */
    if (lb_load(&chosen, ACQUIRE) == UNDECIDED)
        lb_store(&chosen, choose_server(), RELEASE);
    return lb_load(&chosen, RELAXED);
}

static LB_NOINLINE int lock_any_way(pthread_mutex_t *mutex, const struct lb_request *request,
                                    uintptr_t caller)
{
    const enum server server = server_of(mutex);
    if (server == ADAPTIVE)
        return lb_lock_adaptively(mutex, request);
    if (server == RECORDS)
        return lb_lock_by_record(mutex, request, caller);
    /* The two kinds differ only in how they wait, so the change is safe at any time. */
    if (server == GLIBC_ADAPTIVE && lb_kind_in(mutex) == PTHREAD_MUTEX_NORMAL)
        lb_or(&mutex->__data.__kind, PTHREAD_MUTEX_ADAPTIVE_NP, RELAXED);
    return server == UNDECIDED ? 0 : lb_lock_in_glibc(mutex, request);
}

static LB_NOINLINE int unlock_any_way(pthread_mutex_t *mutex)
{
    const enum server server = server_of(mutex);
    if (server == RECORDS)
        return lb_unlock_by_record(mutex);
    return server == UNDECIDED ? 0 : lb_glibc.mutex_unlock(mutex);
}

/*
 * Every way of serving a mutex is reached at the same cost, or a race between them would be unfair.
 */
LB_INLINE int lock(pthread_mutex_t *mutex, const struct lb_request *request, uintptr_t caller)
{
    const enum server server = lb_load(&chosen, ACQUIRE);
    if (LB_LIKELY(server == ADAPTIVE && lb_is_swappable(mutex)))
        return lb_lock_adaptively(mutex, request);
    if (server == GLIBC || (server == GLIBC_ADAPTIVE && lb_kind_in(mutex) != PTHREAD_MUTEX_NORMAL))
        return lb_lock_in_glibc(mutex, request);
    if (server == RECORDS && lb_is_swappable(mutex))
        return lb_lock_by_record(mutex, request, caller);
    return lock_any_way(mutex, request, caller);
}

LB_INLINE int unlock(pthread_mutex_t *mutex)
{
    const enum server server = lb_load(&chosen, ACQUIRE);
    if (LB_LIKELY(server == ADAPTIVE && lb_is_swappable(mutex)))
        return lb_release_mutex(mutex);
    if (server == GLIBC || server == GLIBC_ADAPTIVE)
        return lb_glibc.mutex_unlock(mutex);
    return server == RECORDS && lb_is_swappable(mutex) ? lb_unlock_by_record(mutex)
                                                       : unlock_any_way(mutex);
}

static int lock_until(pthread_mutex_t *mutex, clockid_t clock, const struct timespec *deadline,
                      uintptr_t caller)
{
    const struct lb_request request = lb_request_until(LB_WRITE, clock, deadline);
    return lb_is_valid_clock(clock) ? lock_any_way(mutex, &request, caller) : EINVAL;
}

/* glibc releases and retakes the mutex itself. Only a lock in a record has to be told. */
static int wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
                      const struct timespec *deadline)
{
    if (!lb_find_glibc())
        return 0;
    const bool has_left = lb_load(&chosen, ACQUIRE) == RECORDS && lb_is_swappable(mutex) &&
                          lb_leave_for_condition(mutex);
    const int result = !deadline ? lb_glibc.cond_wait(condition, mutex)
                       : clock == CONDITIONS_CLOCK
                           ? lb_glibc.cond_timedwait(condition, mutex, deadline)
                           : lb_glibc.cond_clockwait(condition, mutex, clock, deadline);
    if (has_left && (result == 0 || result == ETIMEDOUT))
        lb_return_from_condition(mutex);
    return result;
}

LB_EXPORT int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    return lock(mutex, &lb_blocking_write, CALLER);
}

LB_EXPORT int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return lock(mutex, &lb_trying_write, CALLER);
}

LB_EXPORT int pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    return unlock(mutex);
}

LB_EXPORT int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    return wait_until(cond, mutex, CONDITIONS_CLOCK, NULL);
}

LB_EXPORT int mtx_lock(mtx_t *mutex)
{
    return lb_c11_status(lock((pthread_mutex_t *)mutex, &lb_blocking_write, CALLER));
}

LB_EXPORT int mtx_trylock(mtx_t *mutex)
{
    return lb_c11_status(lock((pthread_mutex_t *)mutex, &lb_trying_write, CALLER));
}

LB_EXPORT int mtx_unlock(mtx_t *mutex)
{
    return lb_c11_status(unlock((pthread_mutex_t *)mutex));
}

LB_EXPORT int cnd_wait(cnd_t *cond, mtx_t *mutex)
{
    return lb_c11_status(
        wait_until((pthread_cond_t *)cond, (pthread_mutex_t *)mutex, CONDITIONS_CLOCK, NULL));
}

LB_EXPORT_TIMED(pthread_mutex_timedlock, lock_until(mutex, CLOCK_REALTIME, deadline, CALLER),
                pthread_mutex_t *mutex)
LB_EXPORT_TIMED(pthread_mutex_clocklock, lock_until(mutex, clock, deadline, CALLER),
                pthread_mutex_t *mutex, clockid_t clock)
LB_EXPORT_TIMED(pthread_cond_timedwait, wait_until(cond, mutex, CONDITIONS_CLOCK, deadline),
                pthread_cond_t *cond, pthread_mutex_t *mutex)
LB_EXPORT_TIMED(pthread_cond_clockwait, wait_until(cond, mutex, clock, deadline),
                pthread_cond_t *cond, pthread_mutex_t *mutex, clockid_t clock)
LB_EXPORT_TIMED(mtx_timedlock,
                lb_c11_status(lock_until((pthread_mutex_t *)mutex, CLOCK_REALTIME, deadline,
                                         CALLER)),
                mtx_t *mutex)
LB_EXPORT_TIMED(cnd_timedwait,
                lb_c11_status(wait_until((pthread_cond_t *)cond, (pthread_mutex_t *)mutex,
                                         CONDITIONS_CLOCK, deadline)),
                cnd_t *cond, mtx_t *mutex)
LB_EXPORT_OLD_NAME(mutex_lock)
LB_EXPORT_OLD_NAME(mutex_trylock)
LB_EXPORT_OLD_NAME(mutex_unlock)
