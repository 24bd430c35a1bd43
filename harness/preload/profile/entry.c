/*
 * The functions that the program calls. The common path only counts, and then jumps into glibc: it
 * is taken by a blocking call that is not sampled, on a known lock that is free.
 */
#include "preload/profile/careful.h"
#include "preload/profile/inside.h"
#include "preload/profile/watch.h"
#include "support/compiler.h"

#define CALLER ((uintptr_t)__builtin_return_address(0))
#define CAREFULLY(...) lb_acquire_carefully(&(struct lb_call){__VA_ARGS__, .caller = CALLER})

/* The cell of group 0, where new locks lead, is always due. */
LB_INLINE bool count_quickly(const lb_group_word *word, enum lb_side side)
{
    if (LB_UNLIKELY(!word))
        return false;
    struct lb_cell *cell = &lb_self.cells[lb_load(word, RELAXED) % LB_GROUPS];
    if (LB_UNLIKELY((uint32_t)cell->counts.acquisitions[side] == cell->due[side]))
        return false;
    cell->counts.acquisitions[side]++;
    lb_self.countdown--;
    return true;
}

static LB_NOINLINE int lock_rwlock_slowly(pthread_rwlock_t *lock, enum lb_side side,
                                          uintptr_t caller)
{
    return lb_acquire_carefully(&(struct lb_call){.rwlock = lock, .side = side, .caller = caller});
}

static LB_NOINLINE int lock_mutex_slowly(pthread_mutex_t *mutex, uintptr_t caller)
{
    return lb_acquire_carefully(
        &(struct lb_call){.mutex = mutex, .side = LB_WRITE, .caller = caller});
}

LB_INLINE bool counts_rwlock_quickly(pthread_rwlock_t *lock, enum lb_side side)
{
    if (LB_UNLIKELY(lb_self.countdown == 0))
        return false;
    lb_fetch_for_writing(lock);
    return LB_LIKELY(!lb_rwlock_is_taken(lock, side)) && count_quickly(lb_rwlock_word(lock), side);
}

LB_EXPORT int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return counts_rwlock_quickly(lock, LB_READ) ? lb_glibc.rwlock_rdlock(lock)
                                                : lock_rwlock_slowly(lock, LB_READ, CALLER);
}

LB_EXPORT int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return counts_rwlock_quickly(lock, LB_WRITE) ? lb_glibc.rwlock_wrlock(lock)
                                                 : lock_rwlock_slowly(lock, LB_WRITE, CALLER);
}

LB_EXPORT int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    if (LB_LIKELY(lb_self.countdown > 0)) {
        lb_fetch_for_writing(mutex);
        if (LB_LIKELY(!lb_mutex_is_taken(mutex)) && count_quickly(lb_mutex_word(mutex), LB_WRITE))
            return lb_glibc.mutex_lock(mutex);
    }
    return lock_mutex_slowly(mutex, CALLER);
}

#define DEFINE_UNLOCK(name, type)                                                                  \
    static LB_NOINLINE int name##_slowly(type lock)                                                \
    {                                                                                              \
        if (!lb_self.account && !lb_find_glibc())                                                  \
            return 0;                                                                              \
        struct lb_watch *watch = lb_watch_release(lock);                                           \
        const int result = lb_glibc.name(lock);                                                    \
        if (watch)                                                                                 \
            lb_watch_released(watch);                                                              \
        return result;                                                                             \
    }                                                                                              \
    LB_EXPORT int pthread_##name(type lock)                                                        \
    {                                                                                              \
        return LB_LIKELY(lb_self.cells && !lb_self.holds_watched) ? lb_glibc.name(lock)            \
                                                                  : name##_slowly(lock);           \
    }

DEFINE_UNLOCK(rwlock_unlock, pthread_rwlock_t *)
DEFINE_UNLOCK(mutex_unlock, pthread_mutex_t *)

LB_EXPORT int pthread_rwlock_tryrdlock(pthread_rwlock_t *lock)
{
    return CAREFULLY(.rwlock = lock, .side = LB_READ, .way = LB_TRYING);
}

LB_EXPORT int pthread_rwlock_trywrlock(pthread_rwlock_t *lock)
{
    return CAREFULLY(.rwlock = lock, .side = LB_WRITE, .way = LB_TRYING);
}

LB_EXPORT int pthread_mutex_trylock(pthread_mutex_t *mutex)
{
    return CAREFULLY(.mutex = mutex, .side = LB_WRITE, .way = LB_TRYING);
}

#define UNTIL(which_clock) .way = LB_TIMED, .clock = (which_clock), .deadline = deadline

LB_EXPORT int pthread_rwlock_timedrdlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return CAREFULLY(.rwlock = lock, .side = LB_READ, UNTIL(CLOCK_REALTIME));
}

LB_EXPORT int pthread_rwlock_timedwrlock(pthread_rwlock_t *lock, const struct timespec *deadline)
{
    return CAREFULLY(.rwlock = lock, .side = LB_WRITE, UNTIL(CLOCK_REALTIME));
}

LB_EXPORT int pthread_mutex_timedlock(pthread_mutex_t *mutex, const struct timespec *deadline)
{
    return CAREFULLY(.mutex = mutex, .side = LB_WRITE, UNTIL(CLOCK_REALTIME));
}

LB_EXPORT int pthread_rwlock_clockrdlock(pthread_rwlock_t *lock, clockid_t clock,
                                         const struct timespec *deadline)
{
    return CAREFULLY(.rwlock = lock, .side = LB_READ, UNTIL(clock));
}

LB_EXPORT int pthread_rwlock_clockwrlock(pthread_rwlock_t *lock, clockid_t clock,
                                         const struct timespec *deadline)
{
    return CAREFULLY(.rwlock = lock, .side = LB_WRITE, UNTIL(clock));
}

LB_EXPORT int pthread_mutex_clocklock(pthread_mutex_t *mutex, clockid_t clock,
                                      const struct timespec *deadline)
{
    return CAREFULLY(.mutex = mutex, .side = LB_WRITE, UNTIL(clock));
}

/* A condition wait releases its mutex inside glibc, where we cannot see it. */
static bool before_condition(const pthread_mutex_t *mutex)
{
    if (lb_self.holds_watched)
        lb_watch_condition(mutex);
    return lb_find_glibc();
}

LB_EXPORT int pthread_cond_wait(pthread_cond_t *cond, pthread_mutex_t *mutex)
{
    return before_condition(mutex) ? lb_glibc.cond_wait(cond, mutex) : 0;
}

LB_EXPORT int pthread_cond_timedwait(pthread_cond_t *cond, pthread_mutex_t *mutex,
                                     const struct timespec *deadline)
{
    return before_condition(mutex) ? lb_glibc.cond_timedwait(cond, mutex, deadline) : 0;
}

LB_EXPORT int pthread_cond_clockwait(pthread_cond_t *cond, pthread_mutex_t *mutex, clockid_t clock,
                                     const struct timespec *deadline)
{
    return before_condition(mutex) ? lb_glibc.cond_clockwait(cond, mutex, clock, deadline) : 0;
}
