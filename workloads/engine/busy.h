/*
 * Calibrated busy work: a chain of dependent multiplications. It touches no shared memory, reads no
 * clock, and, unlike a wait on the clock, is not finished by being preempted.
 */
#ifndef LB_ENGINE_BUSY_H
#define LB_ENGINE_BUSY_H

#include <stdint.h>

#include "support/compiler.h"

/* `chain` links each piece of work to the last, so that the CPU cannot overlap them. */
LB_INLINE void lb_busy(uint64_t *chain, uint64_t turns)
{
    if (turns == 0)
        return;
    uint64_t link = *chain;
    do {
        link *= link;
        __asm__ volatile("" : "+r"(link) : : "memory");
    } while (--turns);
    *chain = link;
}

struct lb_calibration {
    double turn_ns;  /* one turn of lb_busy */
    double clock_ns; /* one read of the clock */
};

/* Takes about 20 ms. */
struct lb_calibration lb_calibrate(void);
uint64_t lb_busy_turns(const struct lb_calibration *calibration, uint64_t ns);

#endif
