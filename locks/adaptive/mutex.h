/*
 * The adaptive mutex. It lives in a pthread_mutex_t and keeps every field as glibc does, so glibc's
 * own code can take or release the same mutex at any moment, as a condition wait does. Only the
 * waiting differs, and mutex_wait.c has that.
 *
 *   glibc's field   Holds                                     Set by
 *   __lock          the word: UNLOCKED, LOCKED or CONTENDED   anybody
 *   __owner         the holder's thread id, or 0              the holder; 0 by whoever unlocks
 *   __count         how often a recursive mutex is held       the holder
 *   __nusers        holders, and waiters on a condition       the holder
 *
 * The word is the third mutex of Ulrich Drepper's "Futexes Are Tricky". A thread parks only while
 * the word is CONTENDED, and an unlock that finds it so wakes one. That thread cannot know whether
 * others are parked, so it sets CONTENDED again, however its wait ends. Until then no unlock wakes
 * anybody, which is what lets it spin in peace.
 *
 * An unlock does not touch the mutex after its swap, so the next holder may free it.
 */
#ifndef LB_ADAPTIVE_MUTEX_H
#define LB_ADAPTIVE_MUTEX_H

#include "adaptive/tuning.h"
#include "support/thread_id.h"

enum { LB_UNLOCKED, LB_LOCKED, LB_CONTENDED };

/* In glibc's __kind: the bits of the kind itself, and a flag that an explicit "normal" gets. */
enum { LB_KIND_BITS = 3, LB_NO_ELISION_FLAG = 512 };

/* How often a thread takes mutexes. It only feeds the heuristics. */
struct lb_pace {
    uint32_t acquisitions; /* since `since` */
    uint64_t turn_ns;      /* 0 if it locks too seldom to take turns */
    uint64_t collided_at;
    uint64_t since; /* moved on by the time that the thread spends waiting */
};

extern LB_PER_THREAD(struct lb_pace, lb_mutex_pace);

/* Waits for a mutex that was found busy, and takes it. Returns 0 or ETIMEDOUT. */
int lb_wait_for_mutex(pthread_mutex_t *mutex, uint64_t deadline);
/* Wakes one parked thread, and returns 0. It uses only the address. */
int lb_wake_for_mutex(pthread_mutex_t *mutex);

/* The rare cases of the functions below. Those only jump here, and so need no stack frame. */
int lb_acquire_checked(pthread_mutex_t *mutex, uint64_t deadline);
/* The same for an unlock. */
int lb_release_checked(pthread_mutex_t *mutex);
/* The same for the owner's id, while lb_quick_thread_id does not know it. */
int lb_note_owner_slowly(pthread_mutex_t *mutex);

/* The futex word. */
LB_INLINE uint32_t *lb_word_in(pthread_mutex_t *mutex)
{
    return (uint32_t *)&mutex->__data.__lock;
}

/*
 * A word that glibc zeroes and has no need of. `exec` names another lock's record in it. On 32-bit
 * systems glibc's adaptive kind keeps a hint there, which may have any value.
 */
LB_INLINE uint32_t *lb_spare_word_in(pthread_mutex_t *mutex)
{
    return (uint32_t *)&mutex->__data.__list.__next;
}

/* What waiters have learnt about the mutex. */
LB_INLINE struct lb_contention *lb_contention_of_mutex(const pthread_mutex_t *mutex)
{
    return &lb_mutex_contention[lb_address_hash((uintptr_t)mutex, LB_CONTENTION_BITS)];
}

/* False for a robust, priority, process-shared or destroyed mutex, which the rest cannot serve. */
LB_INLINE bool lb_is_swappable(const pthread_mutex_t *mutex)
{
    return !(lb_load(&mutex->__data.__kind, RELAXED) & ~(LB_KIND_BITS | LB_NO_ELISION_FLAG));
}

/* One of the four PTHREAD_MUTEX_ kinds. */
LB_INLINE int lb_kind_in(const pthread_mutex_t *mutex)
{
    return lb_load(&mutex->__data.__kind, RELAXED) & LB_KIND_BITS;
}

/* Whether the mutex is of a kind that only its holder may unlock. */
LB_INLINE bool lb_checks_owner(const pthread_mutex_t *mutex)
{
    const int kind = lb_kind_in(mutex);
    return kind == PTHREAD_MUTEX_RECURSIVE || kind == PTHREAD_MUTEX_ERRORCHECK;
}

/* Whether the caller holds the mutex. */
LB_INLINE bool lb_is_mine(const pthread_mutex_t *mutex)
{
    return lb_load(&mutex->__data.__owner, RELAXED) == lb_thread_id();
}

/* Keeps glibc's books, for a thread that has just taken the word. Returns 0. */
LB_INLINE int lb_note_owner(pthread_mutex_t *mutex)
{
    const pid_t id = lb_quick_thread_id();
    if (LB_UNLIKELY(lb_kind_in(mutex) == PTHREAD_MUTEX_RECURSIVE))
        mutex->__data.__count = 1;
    mutex->__data.__nusers++;
    LB_MINE(lb_mutex_pace).acquisitions++;
    lb_store(&mutex->__data.__owner, id, RELAXED);
    return LB_LIKELY(id) ? 0 : lb_note_owner_slowly(mutex);
}

LB_INLINE bool take_word(uint32_t *word)
{
    if (lb_is_only_thread() && LB_LIKELY(lb_load(word, RELAXED) == LB_UNLOCKED)) {
        lb_store(word, LB_LOCKED, RELAXED);
        return true;
    }
    uint32_t expected = LB_UNLOCKED;
    return lb_cas(word, &expected, LB_LOCKED, ACQUIRE); /* Pairs with release_word. */
}

LB_INLINE int release_word(pthread_mutex_t *mutex)
{
    uint32_t *word = lb_word_in(mutex);
    lb_store(&mutex->__data.__owner, 0, RELAXED);
    mutex->__data.__nusers--;
    if (lb_is_only_thread()) {
        lb_store(word, LB_UNLOCKED, RELAXED);
        return 0;
    }
    const uint32_t before = lb_swap(word, LB_UNLOCKED, RELEASE);
    return LB_UNLIKELY(before > LB_LOCKED) ? lb_wake_for_mutex(mutex) : 0;
}

LB_INLINE int acquire_word(pthread_mutex_t *mutex, uint64_t deadline)
{
    if (LB_LIKELY(take_word(lb_word_in(mutex))))
        return lb_note_owner(mutex);
    return deadline ? lb_wait_for_mutex(mutex, deadline) : EBUSY;
}

/* pthread_mutex_clocklock on the monotonic clock. A deadline of 0 only tries. */
LB_INLINE int lb_acquire_mutex(pthread_mutex_t *mutex, uint64_t deadline)
{
    if (LB_UNLIKELY(lb_checks_owner(mutex))) {
        const pid_t id = lb_quick_thread_id();
        if (!id || lb_load(&mutex->__data.__owner, RELAXED) == id)
            return lb_acquire_checked(mutex, deadline);
    }
    return acquire_word(mutex, deadline);
}

/* pthread_mutex_unlock. */
LB_INLINE int lb_release_mutex(pthread_mutex_t *mutex)
{
    if (LB_UNLIKELY(lb_checks_owner(mutex))) {
        const pid_t id = lb_quick_thread_id();
        if (!id || lb_load(&mutex->__data.__owner, RELAXED) != id || mutex->__data.__count > 1)
            return lb_release_checked(mutex);
        mutex->__data.__count = 0;
    }
    return release_word(mutex);
}

#endif
