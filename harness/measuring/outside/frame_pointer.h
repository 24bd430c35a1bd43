/*
 * The kernel shows a sleeping thread's stack pointer and program counter, but not its frame
 * pointer. Where no callee has saved that register, code that keeps a frame pointer cannot be
 * unwound until it is found again. This knows x86-64 only.
 */
#ifndef LB_OUTSIDE_FRAME_POINTER_H
#define LB_OUTSIDE_FRAME_POINTER_H

#include "measuring/outside/code_map.h"
#include "measuring/outside/snapshot.h"

/*
 * Finds the frame pointer of the function at `address`, whose frame begins at `lowest` or above.
 * Returns 0 if it cannot.
 */
uint64_t lb_find_frame_pointer(const struct lb_snapshot *snapshot, const struct lb_code_map *map,
                               uint64_t address, uint64_t lowest);

#endif
