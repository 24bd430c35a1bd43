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
static inline long lb_futex(const uint32_t *word, int operation, uint32_t value, uint64_t deadline,
                            uint32_t bitset)
{
    const bool timed = deadline != LB_FOREVER;
    const uint64_t seconds = deadline / LB_SECOND;
    const int64_t wide[2] = {(int64_t)seconds, (int64_t)(deadline % LB_SECOND)};
#if defined(SYS_futex_time64) && !defined(__LP64__)
    long result =
        syscall(SYS_futex_time64, word, operation, value, timed ? wide : NULL, NULL, bitset);
#ifdef SYS_futex
    const int32_t narrow[2] = {(int32_t)(seconds < INT32_MAX ? seconds : INT32_MAX),
                               (int32_t)wide[1]};
    if (result < 0 && (errno == ENOSYS || errno == EPERM))
        result = syscall(SYS_futex, word, operation, value, timed ? narrow : NULL, NULL, bitset);
#endif
    return result;
#else
    return syscall(SYS_futex, word, operation, value, timed ? wide : NULL, NULL, bitset);
#endif
}

/*
 * A wake-up walks past all sleepers of a word that have other bits, which is slow with thousands.
 * The kernel queues those of a process-shared futex apart, so this one bitset is made that kind.
 * It fails with EFAULT where the kernel cannot pin the page, as after the word is unmapped.
 */
#define LB_FUTEX_SECOND_QUEUE 2U

/* The flags for a bitset's queue. */
static inline int lb_futex_flags(uint32_t bitset)
{
    return bitset == LB_FUTEX_SECOND_QUEUE ? 0 : FUTEX_PRIVATE_FLAG;
}

/*
 * Sleeps while *word is `expected`, until `deadline` or a wake-up that has a bit of `bitset`. It
 * may return early: loop.
 */
static inline void lb_futex_wait_bitset(const uint32_t *word, uint32_t expected, uint64_t deadline,
                                        uint32_t bitset)
{
    const int saved = errno;
    if (lb_futex(word, FUTEX_WAIT_BITSET | lb_futex_flags(bitset), expected, deadline, bitset) !=
            0 &&
        errno != EAGAIN && errno != EINTR && errno != ETIMEDOUT && errno != EFAULT)
        lb_must_fail("futex wait", errno);
    errno = saved;
}

/*
 * Wakes up to `count` of those sleepers, and says whether there was one. It uses only the address,
 * so the word may be gone by now, or have become a priority-inheriting futex.
 */
static inline bool lb_futex_wake_bitset(const uint32_t *word, int32_t count, uint32_t bitset)
{
    const int saved = errno;
    const long woken = lb_futex(word, FUTEX_WAKE_BITSET | lb_futex_flags(bitset), (uint32_t)count,
                                LB_FOREVER, bitset);
    if (woken < 0 && errno != EFAULT && errno != EINVAL)
        lb_must_fail("futex wake", errno);
    errno = saved;
    return woken > 0;
}

/* A sleep that any wake-up of the first queue ends. */
static inline void lb_futex_wait(const uint32_t *word, uint32_t expected, uint64_t deadline)
{
    lb_futex_wait_bitset(word, expected, deadline, FUTEX_BITSET_MATCH_ANY);
}

/* Wakes up to `count` sleepers of the first queue. */
static inline void lb_futex_wake(const uint32_t *word, int32_t count)
{
    (void)lb_futex_wake_bitset(word, count, FUTEX_BITSET_MATCH_ANY);
}

/* Sleeps until that time. Unlike nanosleep, this is no cancellation point. */
static inline void lb_futex_sleep_until(uint64_t deadline)
{
    const uint32_t never_woken = 0;
    while (lb_now() < deadline)
        lb_futex_wait(&never_woken, 0, deadline);
}

#endif
