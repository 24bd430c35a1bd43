/* CLOCK_MONOTONIC in nanoseconds. */
#ifndef LB_SUPPORT_CLOCK_H
#define LB_SUPPORT_CLOCK_H

#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#include "support/must.h"

#define LB_US UINT64_C(1000)
#define LB_MS UINT64_C(1000000)
#define LB_SECOND UINT64_C(1000000000)
#define LB_FOREVER UINT64_MAX

/* Whether POSIX accepts the time as a deadline. */
static inline bool lb_is_valid_time(const struct timespec *time)
{
    return time->tv_nsec >= 0 && time->tv_nsec < (long)LB_SECOND;
}

/* A time in nanoseconds. It saturates, so that a deadline of "the largest time_t" means never. */
static inline uint64_t lb_ns_of(const struct timespec *time)
{
    if (time->tv_sec < 0)
        return 0;
    if ((uint64_t)time->tv_sec >= LB_FOREVER / LB_SECOND - 1)
        return LB_FOREVER;
    return (uint64_t)time->tv_sec * LB_SECOND + (uint64_t)time->tv_nsec;
}

/* The reverse. It saturates too, where time_t has 32 bits. */
static inline struct timespec lb_timespec_of(uint64_t ns)
{
    const uint64_t most = sizeof(time_t) < sizeof(ns) ? INT32_MAX : INT64_MAX;
    const uint64_t seconds = ns / LB_SECOND;
    const struct timespec time = {.tv_sec = (time_t)(seconds < most ? seconds : most),
                                  .tv_nsec = (long)(ns % LB_SECOND)};
    return time;
}

/* Reads any clock. Aborts if there is no such clock. */
static inline uint64_t lb_clock_ns(clockid_t clock)
{
    struct timespec now;
    LB_MUST_SYS(clock_gettime(clock, &now));
    return (uint64_t)now.tv_sec * LB_SECOND + (uint64_t)now.tv_nsec;
}

/* Reads the monotonic clock. */
static inline uint64_t lb_now(void)
{
    return lb_clock_ns(CLOCK_MONOTONIC);
}

/* Sleeps until that time, whatever signals come. */
static inline void lb_sleep_until(uint64_t ns)
{
    const struct timespec until = lb_timespec_of(ns);
    int error;
    do
        error = clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL);
    while (error == EINTR);
    lb_must("clock_nanosleep", error);
}

#endif
