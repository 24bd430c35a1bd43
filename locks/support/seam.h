/*
 * All that the lock-free protocols ask of the machine. The model checker compiles the same lock
 * sources against its own version of this header (tests/relacy/support/seam.h).
 */
#ifndef LB_SUPPORT_SEAM_H
#define LB_SUPPORT_SEAM_H

#include <sched.h>
#include <stdbool.h>
#include <stdint.h>

#include "support/clock.h"
#include "support/futex.h"

/* C11's operations and orders, on plain fields so that public structs stay valid C++. */
#define lb_load(place, order) __atomic_load_n(place, __ATOMIC_##order)
#define lb_store(place, value, order) __atomic_store_n(place, value, __ATOMIC_##order)
#define lb_swap(place, value, order) __atomic_exchange_n(place, value, __ATOMIC_##order)
#define lb_add(place, value, order) __atomic_fetch_add(place, value, __ATOMIC_##order)
#define lb_sub(place, value, order) __atomic_fetch_sub(place, value, __ATOMIC_##order)
#define lb_or(place, value, order) __atomic_fetch_or(place, value, __ATOMIC_##order)
#define lb_and(place, value, order) __atomic_fetch_and(place, value, __ATOMIC_##order)
#define lb_cas(place, expected, value, order)                                                      \
    __atomic_compare_exchange_n(place, expected, value, false, __ATOMIC_##order, __ATOMIC_RELAXED)
#define lb_fence(order) __atomic_thread_fence(__ATOMIC_##order)

/* A light and a heavy fence act as two full fences, with all the cost on the heavy side. */
#define lb_light_fence() __atomic_signal_fence(__ATOMIC_SEQ_CST)
/* Asks the kernel for membarrier, unless LOCKBENCH_MEMBARRIER is 0. */
void lb_enable_heavy_fence(void);
/* A program that defines this calls that function itself. In others it runs at load time. */
extern const bool lb_enables_heavy_fence_itself __attribute__((weak, visibility("hidden")));
/* Fences every running thread. Without membarrier, it waits far longer than any store lingers. */
void lb_heavy_fence(void);
/* Whether the kernel has allowed membarrier so far. */
bool lb_has_heavy_fence(void);

/* What a protocol relies on. Debug and sanitizer builds check it, and so does the model checker. */
#if defined(NDEBUG) && !defined(LB_SANITIZED)
#define lb_invariant(condition) ((void)sizeof(condition))
#else
#define lb_invariant(condition) ((condition) ? (void)0 : lb_must_fail(#condition, ENOTRECOVERABLE))
#endif

#define LB_PER_THREAD(type, name) _Thread_local __attribute__((visibility("hidden"))) type name
#define LB_MINE(name) (name)

/* One turn of a spin loop, which tells the CPU that it is one. */
static inline void lb_pause(void)
{
#if defined(__x86_64__) || defined(__i386__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("isb" ::: "memory");
#else
    __asm__ volatile("" ::: "memory");
#endif
}

/* Fetches the lock's cache line for writing. A plain read would make the lock fetch it twice. */
static inline void lb_fetch_for_writing(const void *lock)
{
#ifdef __x86_64__
    __asm__ volatile("prefetchw %0" : : "m"(*(const char *)lock));
#else
    __builtin_prefetch(lock, 1);
#endif
}

/* The CPU that the caller was on a moment ago, or any number if that is unknown. */
static inline uint32_t lb_cpu(void)
{
    const int saved = errno;
    const int cpu = sched_getcpu();
    errno = saved;
    return (uint32_t)cpu;
}

/* Offers the CPU to another thread. A sandbox may refuse, which does no harm. */
static inline void lb_yield(void)
{
    const int saved = errno;
    if (sched_yield() != 0)
        errno = saved;
}

#endif
