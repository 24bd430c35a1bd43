/*
 * Calibrated busy work: a chain of dependent multiplications. It touches no shared memory, reads no
 * clock, and, unlike a wait on the clock, is not finished by being preempted.
 */
#ifndef LB_ENGINE_BUSY_H
#define LB_ENGINE_BUSY_H

#include <stdint.h>

#include "support/compiler.h"

/*
 * No later instruction starts until all earlier ones have their results. Stores may still be on
 * their way to the cache, as they may be beside real work.
 */
LB_INLINE void lb_finish_instructions(void)
{
#if defined(__x86_64__) || defined(__SSE2__)
    __asm__ volatile("lfence" ::: "memory");
#elif defined(__aarch64__)
    __asm__ volatile("dsb ishld\n\tisb" ::: "memory");
#else
    __atomic_thread_fence(__ATOMIC_SEQ_CST); /* the nearest that C offers */
#endif
}

/*
 * Real work loads from memory, so it starts after the acquire and ends before the release. Left
 * alone, the CPU would run these multiplications beside the lock's instructions and hide their
 * cost.
 */
LB_INLINE void lb_busy(uint64_t turns)
{
    if (turns == 0)
        return;
    uint64_t link = turns;
    lb_finish_instructions();
    do {
        link *= link;
        __asm__ volatile("" : "+r"(link));
    } while (--turns);
    lb_finish_instructions();
}

struct lb_calibration {
    double turn_ns;    /* one turn of lb_busy */
    double fixed_ns;   /* a call of lb_busy, beyond its turns */
    double wake_up_ns; /* allowed for a woken thread to get its idle CPU */
    double clock_ns;   /* one read of the clock */
};

/* Times the work and the clock on the calling thread, in about 30 ms. */
struct lb_calibration lb_calibrate(void);
/* The turns that come nearest to `ns`: none for 0, and otherwise at least one. */
uint64_t lb_busy_turns(const struct lb_calibration *calibration, uint64_t ns);
/* How long that many turns are expected to take. */
double lb_busy_ns(const struct lb_calibration *calibration, uint64_t turns);

#endif
