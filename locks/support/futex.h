#ifndef LB_SUPPORT_FUTEX_H
#define LB_SUPPORT_FUTEX_H

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "support/clock.h"

/* Sleeps while *word is `expected`, at most until `deadline`. It may return early: loop. */
static inline void lb_futex_wait(const uint32_t *word, uint32_t expected, uint64_t deadline)
{
    const int saved = errno;
    const struct timespec until = lb_timespec_of(deadline);
    if (syscall(SYS_futex, word, FUTEX_WAIT_BITSET_PRIVATE, expected,
                deadline == LB_FOREVER ? NULL : &until, NULL, FUTEX_BITSET_MATCH_ANY) != 0 &&
        errno != EAGAIN && errno != EINTR && errno != ETIMEDOUT)
        lb_must_fail("futex wait", errno);
    errno = saved;
}

/* Uses only the address, so the word may be gone by now. */
static inline void lb_futex_wake(const uint32_t *word, int32_t count)
{
    LB_MUST_SYS(syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, count));
}

#endif
