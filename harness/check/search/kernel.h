/* The players' system calls and clocks. Time passes only when they look at it, yield or sleep. */
#ifndef LB_SEARCH_KERNEL_H
#define LB_SEARCH_KERNEL_H

#include "check/search/world.h"

/* Starts the clock, and makes the functions of the vDSO count as system calls. */
void lb_start_kernel(void);
/* Whether an instruction is one for the kernel to run. */
static inline bool lb_needs_kernel(const struct lb_instruction *instruction)
{
    return instruction->effect >= LB_CALLS_KERNEL;
}

/* The futex that such an instruction is about to use, or 0. */
uint64_t lb_futex_of(const struct lb_player *player, const struct lb_instruction *instruction);
/* Whether it tells the player its CPU. */
bool lb_asks_for_cpu(const struct lb_player *player, const struct lb_instruction *instruction);
/* Whether what it does depends on the time. */
bool lb_depends_on_time(const struct lb_player *player, const struct lb_instruction *instruction);
/* Runs it. The player may be asleep afterwards. */
void lb_enter_kernel(struct lb_player *player, const struct lb_instruction *instruction);
/* Ends a player's sleep, with 0 or an errno value as the result. */
void lb_end_sleep(struct lb_player *player, int error);

#endif
