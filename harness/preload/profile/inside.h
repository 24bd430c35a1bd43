/*
 * What we read and write inside glibc's locks. Their layout is part of its ABI, and has had this
 * meaning since 2.25. A lock's group is kept in a word that glibc zeroes and does not use. So a new
 * lock at an old address is seen to be new, though nothing called init or destroy.
 */
#ifndef LB_PRELOAD_PROFILE_INSIDE_H
#define LB_PRELOAD_PROFILE_INSIDE_H

#include "preload/common/ledger.h"
#include "preload/common/marks.h"
#include "support/compiler.h"
#include "support/seam.h"

enum { LB_ROBUST_MUTEX_BIT = 16, LB_SHARED_MUTEX_BIT = 128 };

typedef uint32_t __attribute__((may_alias)) lb_group_word;

/* The rwlock's word, or NULL if its memory is not ours to write. */
static inline lb_group_word *lb_rwlock_word(pthread_rwlock_t *lock)
{
    /* Where the adaptive lock lives in it, the field that says so is not glibc's any more. */
    const bool is_shared =
        lock->__data.__shared && !lb_is_marked(lb_load(&lock->__data.__readers, RELAXED));
    return is_shared ? NULL : &lock->__data.__pad4;
}

/* The same for a mutex. Only robust ones use their list, and 32-bit systems have none to spare. */
static inline lb_group_word *lb_mutex_word(pthread_mutex_t *mutex)
{
#if __PTHREAD_MUTEX_HAVE_PREV
    if (!(lb_load(&mutex->__data.__kind, RELAXED) & (LB_ROBUST_MUTEX_BIT | LB_SHARED_MUTEX_BIT)))
        return (lb_group_word *)&mutex->__data.__list.__prev;
#endif
    (void)mutex;
    return NULL;
}

/* Whether a thread that asked for this side now would have to wait. */
static inline bool lb_rwlock_is_taken(const pthread_rwlock_t *lock, enum lb_side side)
{
    const uint32_t write_phase = 1;
    const uint32_t has_writer = 2;
    const uint32_t state = lb_load(&lock->__data.__readers, RELAXED);
    if (lb_is_marked(state)) /* It is under `exec`, whose locks we cannot read. */
        return false;
    if (side == LB_WRITE)
        return state > write_phase;
    return state & has_writer &&
           (state & write_phase ||
            lock->__data.__flags == PTHREAD_RWLOCK_PREFER_WRITER_NONRECURSIVE_NP);
}

/* Whether any thread holds the mutex, the caller included. */
static inline bool lb_mutex_is_taken(const pthread_mutex_t *mutex)
{
    const int priority_ceiling = (int)0xfff80000;
    const int has_ceiling = 64;
    const int word = lb_load(&mutex->__data.__lock, RELAXED);
    return LB_UNLIKELY(word) && (!(mutex->__data.__kind & has_ceiling) || word & ~priority_ceiling);
}

/* Whether any thread holds the spinlock. On x86 a free one is 1, and elsewhere 0. */
static inline bool lb_spinlock_is_taken(const pthread_spinlock_t *lock)
{
#if defined(__x86_64__) || defined(__i386__)
    return lb_load(lock, RELAXED) != 1;
#else
    return lb_load(lock, RELAXED) != 0;
#endif
}

/* Whether the mutex is a recursive one that this thread holds. */
static inline bool lb_mutex_is_recursing(const pthread_mutex_t *mutex, pid_t thread)
{
    return (mutex->__data.__kind & 3) == PTHREAD_MUTEX_RECURSIVE &&
           lb_load(&mutex->__data.__owner, RELAXED) == thread;
}

#endif
