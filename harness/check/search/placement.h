/*
 * Some locks hash their own address and the thread's to a slot in a table, as BRAVO does. Their
 * faults hide at the table's ends, and where two threads get one slot. This finds such addresses.
 */
#ifndef LB_SEARCH_PLACEMENT_H
#define LB_SEARCH_PLACEMENT_H

#include "check/search/world.h"

enum { LB_PLACEMENTS = 1 << 15 };

/* The addresses of the lock, and of the second player's state if it has any. */
struct lb_placement {
    uint64_t lock, thread_state;
};

/*
 * Moves both on by one cache line after another, and returns the best addresses for that start; or
 * zeros if they make no difference. It may end in a fault, and then leaves memory changed.
 */
struct lb_placement lb_find_placement(struct lb_placement first, enum lb_start start);

#endif
