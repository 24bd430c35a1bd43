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

/* A cell's first waits are timed exactly. */
enum { EXACT_WAITS = 1024 };

/*
 * The cell to count in, or NULL for the careful path. That of group 0, where new locks lead,
 * is always due.
 */
LB_INLINE struct lb_cell *quick_cell(const lb_group_word *word, enum lb_side side)
{
    if (LB_UNLIKELY(!word))
        return NULL;
    struct lb_cell *cell = &lb_self.cells[lb_load(word, RELAXED) % LB_GROUPS];
    return LB_UNLIKELY((uint32_t)cell->counts.acquisitions[side] == cell->due[side]) ? NULL : cell;
}

LB_INLINE void count(struct lb_cell *cell, enum lb_side side)
{
    cell->counts.acquisitions[side]++;
    lb_self.countdown -= lb_self.countdown > 0; /* A signal handler may have used it up. */
}

/*
 * Where waits are frequent, reading the exact clock beside them slows a program by several percent.
 * The coarse clock is far cheaper. It counts the ticks that fall into waits, which is right on
 * average.
 */
LB_INLINE uint64_t coarse_now(void)
{
    return lb_clock_ns(CLOCK_MONOTONIC_COARSE);
}

LB_INLINE int count_wait(struct lb_cell *cell, enum lb_side side, uint64_t since, int result)
{
    if (result != 0) {
        cell->counts.refused++;
        return result;
    }
    cell->counts.wait_ns += coarse_now() - since;
    cell->counts.contended++;
    count(cell, side);
    return 0;
}

LB_INLINE int call_glibc(pthread_rwlock_t *lock, enum lb_side side)
{
    return (side == LB_READ ? lb_glibc.rwlock_rdlock : lb_glibc.rwlock_wrlock)(lock);
}

static LB_NOINLINE int lock_rwlock_slowly(pthread_rwlock_t *lock, enum lb_side side,
                                          struct lb_cell *cell, uintptr_t caller)
{
    if (!cell || cell->counts.contended < EXACT_WAITS)
        return lb_acquire_carefully(
            &(struct lb_call){.rwlock = lock, .side = side, .caller = caller});
    const uint64_t since = coarse_now();
    return count_wait(cell, side, since, call_glibc(lock, side));
}

static LB_NOINLINE int lock_mutex_slowly(pthread_mutex_t *mutex, struct lb_cell *cell,
                                         uintptr_t caller)
{
    if (!cell || cell->counts.contended < EXACT_WAITS)
        return lb_acquire_carefully(
            &(struct lb_call){.mutex = mutex, .side = LB_WRITE, .caller = caller});
    const uint64_t since = coarse_now();
    return count_wait(cell, LB_WRITE, since, lb_glibc.mutex_lock(mutex));
}

LB_INLINE int lock_rwlock(pthread_rwlock_t *lock, enum lb_side side, uintptr_t caller)
{
    if (LB_UNLIKELY(lb_self.countdown == 0))
        return lock_rwlock_slowly(lock, side, NULL, caller);
    lb_fetch_for_writing(lock);
    struct lb_cell *cell = quick_cell(lb_rwlock_word(lock), side);
    if (LB_UNLIKELY(!cell || lb_rwlock_is_taken(lock, side)))
        return lock_rwlock_slowly(lock, side, cell, caller);
    count(cell, side);
    return call_glibc(lock, side);
}

LB_EXPORT int pthread_rwlock_rdlock(pthread_rwlock_t *lock)
{
    return lock_rwlock(lock, LB_READ, CALLER);
}

LB_EXPORT int pthread_rwlock_wrlock(pthread_rwlock_t *lock)
{
    return lock_rwlock(lock, LB_WRITE, CALLER);
}

LB_EXPORT int pthread_mutex_lock(pthread_mutex_t *mutex)
{
    if (LB_UNLIKELY(lb_self.countdown == 0))
        return lock_mutex_slowly(mutex, NULL, CALLER);
    lb_fetch_for_writing(mutex);
    struct lb_cell *cell = quick_cell(lb_mutex_word(mutex), LB_WRITE);
    if (LB_UNLIKELY(!cell ||
                    (lb_mutex_is_taken(mutex) && !lb_mutex_is_recursing(mutex, lb_self.id))))
        return lock_mutex_slowly(mutex, cell, CALLER);
    count(cell, LB_WRITE);
    return lb_glibc.mutex_lock(mutex);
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

LB_EXPORT_TIMED(rwlock_timedrdlock,
                CAREFULLY(.rwlock = lock, .side = LB_READ, UNTIL(CLOCK_REALTIME)),
                pthread_rwlock_t *lock)
LB_EXPORT_TIMED(rwlock_timedwrlock,
                CAREFULLY(.rwlock = lock, .side = LB_WRITE, UNTIL(CLOCK_REALTIME)),
                pthread_rwlock_t *lock)
LB_EXPORT_TIMED(rwlock_clockrdlock, CAREFULLY(.rwlock = lock, .side = LB_READ, UNTIL(clock)),
                pthread_rwlock_t *lock, clockid_t clock)
LB_EXPORT_TIMED(rwlock_clockwrlock, CAREFULLY(.rwlock = lock, .side = LB_WRITE, UNTIL(clock)),
                pthread_rwlock_t *lock, clockid_t clock)
LB_EXPORT_TIMED(mutex_timedlock, CAREFULLY(.mutex = mutex, .side = LB_WRITE, UNTIL(CLOCK_REALTIME)),
                pthread_mutex_t *mutex)
LB_EXPORT_TIMED(mutex_clocklock, CAREFULLY(.mutex = mutex, .side = LB_WRITE, UNTIL(clock)),
                pthread_mutex_t *mutex, clockid_t clock)

LB_EXPORT int sched_yield(void)
{
    if (lb_self.holds_watched)
        lb_watch_stall();
    return (int)syscall(SYS_sched_yield);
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

LB_EXPORT_TIMED(cond_timedwait,
                before_condition(mutex) ? lb_glibc.cond_timedwait(cond, mutex, deadline) : 0,
                pthread_cond_t *cond, pthread_mutex_t *mutex)
LB_EXPORT_TIMED(cond_clockwait,
                before_condition(mutex) ? lb_glibc.cond_clockwait(cond, mutex, clock, deadline) : 0,
                pthread_cond_t *cond, pthread_mutex_t *mutex, clockid_t clock)
LB_EXPORT_OLD_NAME(rwlock_rdlock)
LB_EXPORT_OLD_NAME(rwlock_wrlock)
LB_EXPORT_OLD_NAME(rwlock_tryrdlock)
LB_EXPORT_OLD_NAME(rwlock_trywrlock)
LB_EXPORT_OLD_NAME(rwlock_unlock)
LB_EXPORT_OLD_NAME(mutex_lock)
LB_EXPORT_OLD_NAME(mutex_trylock)
LB_EXPORT_OLD_NAME(mutex_unlock)
