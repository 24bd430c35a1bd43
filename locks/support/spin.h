#ifndef LB_SUPPORT_SPIN_H
#define LB_SUPPORT_SPIN_H

#include "support/seam.h"

/* So many turns of a spin loop. */
static inline void lb_pause_for(uint32_t turns)
{
    while (turns-- > 0)
        lb_pause();
}

/* One turn of a wait that spins `limit` times and from then on yields. */
static inline void lb_spin_then_yield(uint32_t *turns, uint32_t limit)
{
    if (*turns < limit) {
        ++*turns;
        lb_pause();
    } else {
        lb_yield();
    }
}

#endif
