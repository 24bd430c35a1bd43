/* Exporting a function under every name by which glibc offers it. */
#ifndef LB_PRELOAD_COMMON_NAMES_H
#define LB_PRELOAD_COMMON_NAMES_H

#include <pthread.h>
#include <stdint.h>

#define LB_EXPORT __attribute__((visibility("default")))

#if __has_attribute(copy)
#define LB_ATTRIBUTES_OF(function) __attribute__((copy(function)))
#else
#define LB_ATTRIBUTES_OF(function)
#endif

/* Programs that were linked before glibc 2.34 may call pthread_NAME as __pthread_NAME. */
#define LB_EXPORT_OLD_NAME(name)                                                                   \
    LB_EXPORT __typeof__(pthread_##name) lb_old_##name __asm__("__pthread_" #name)                 \
        __attribute__((alias("pthread_" #name))) LB_ATTRIBUTES_OF(pthread_##name);

#if defined(__TIMESIZE) && __TIMESIZE == 32 && __GLIBC_PREREQ(2, 34)

/* Here a timed call has a name for each width of time_t. The wide one pads its nanoseconds. */
struct lb_narrow_time {
    int32_t seconds, nanoseconds;
};

struct lb_wide_time {
    int64_t seconds, nanoseconds;
};

/* Seconds as this build's time_t. They saturate, so that a far deadline stays far. */
static inline time_t lb_own_seconds(int64_t seconds)
{
    return (time_t)seconds == seconds ? (time_t)seconds : seconds < 0 ? -1 : INT32_MAX;
}

#define LB_EXPORT_WITH_TIME(symbol, name, width, call, ...)                                        \
    LB_EXPORT int lb_##width##_##name(__VA_ARGS__,                                                 \
                                      const struct lb_##width##_time *) __asm__(symbol);           \
    int lb_##width##_##name(__VA_ARGS__, const struct lb_##width##_time *given)                    \
    {                                                                                              \
        const struct timespec *deadline =                                                          \
            given ? &(struct timespec){.tv_sec = lb_own_seconds(given->seconds),                   \
                                       .tv_nsec = (long)given->nanoseconds}                        \
                  : NULL;                                                                          \
        return call;                                                                               \
    }

#define LB_EXPORT_TIMED(name, call, ...)                                                           \
    LB_EXPORT_WITH_TIME(#name, name, narrow, call, __VA_ARGS__)                                    \
    LB_EXPORT_WITH_TIME("__" #name "64", name, wide, call, __VA_ARGS__)

#else

/* Defines a function with these parameters and then `deadline`, to return `call`. */
#define LB_EXPORT_TIMED(name, call, ...)                                                           \
    LB_EXPORT int name(__VA_ARGS__, const struct timespec *deadline)                               \
    {                                                                                              \
        return call;                                                                               \
    }

#endif

/* The symbol of the timed call that takes this build's struct timespec. */
#if defined(__TIMESIZE) && __TIMESIZE == 32 &&                                                     \
    (defined(__USE_TIME_BITS64) || defined(__USE_TIME64_REDIRECTS))
#define LB_TIMED_SYMBOL(name) "__pthread_" #name "64"
#else
#define LB_TIMED_SYMBOL(name) "pthread_" #name
#endif

#endif
