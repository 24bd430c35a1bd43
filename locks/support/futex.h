/* Sleeping on a word of memory, and waking. Any unexpected error aborts. */
#ifndef LB_SUPPORT_FUTEX_H
#define LB_SUPPORT_FUTEX_H

#include <linux/futex.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "support/clock.h"

/*
 * A 32-bit kernel has one call for each width of time, whatever the width of our time_t. The newer
 * one (Linux 5.1) is tried first. Returns what the system call does.
 */
static inline long lb_futex(const uint32_t *word, int operation, uint32_t value, uint64_t deadline)
{
    const bool timed = deadline != LB_FOREVER;
    const uint64_t seconds = deadline / LB_SECOND;
    const int64_t wide[2] = {(int64_t)seconds, (int64_t)(deadline % LB_SECOND)};
#if defined(SYS_futex_time64) && !defined(__LP64__)
    long result = syscall(SYS_futex_time64, word, operation, value, timed ? wide : NULL, NULL,
                          FUTEX_BITSET_MATCH_ANY);
#ifdef SYS_futex
    const int32_t narrow[2] = {(int32_t)(seconds < INT32_MAX ? seconds : INT32_MAX),
                               (int32_t)wide[1]};
    if (result < 0 && (errno == ENOSYS || errno == EPERM))
        result = syscall(SYS_futex, word, operation, value, timed ? narrow : NULL, NULL,
                         FUTEX_BITSET_MATCH_ANY);
#endif
    return result;
#else
    return syscall(SYS_futex, word, operation, value, timed ? wide : NULL, NULL,
                   FUTEX_BITSET_MATCH_ANY);
#endif
}

/* Sleeps while *word is `expected`, at most until `deadline`. It may return early: loop. */
static inline void lb_futex_wait(const uint32_t *word, uint32_t expected, uint64_t deadline)
{
    const int saved = errno;
    if (lb_futex(word, FUTEX_WAIT_BITSET_PRIVATE, expected, deadline) != 0 && errno != EAGAIN &&
        errno != EINTR && errno != ETIMEDOUT)
        lb_must_fail("futex wait", errno);
    errno = saved;
}

/* Wakes up to `count` sleepers. It uses only the address, so the word may be gone by now. */
static inline void lb_futex_wake(const uint32_t *word, int32_t count)
{
    const int saved = errno;
    LB_MUST_SYS(lb_futex(word, FUTEX_WAKE_PRIVATE, (uint32_t)count, LB_FOREVER));
    errno = saved;
}

#endif
