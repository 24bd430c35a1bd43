/*
 * Some locks hash their own address and the thread's to a slot in a table, as BRAVO does. Their
 * faults hide at the table's ends, and where two threads get one slot. This finds such addresses.
 */
#ifndef LB_SEARCH_PLACEMENT_H
#define LB_SEARCH_PLACEMENT_H

#include "check/search/world.h"

enum { LB_PLACEMENTS = 1 << 15 };

/*
 * Tries a lock at each cache line from `room` on, and returns the best address for that start; or 0
 * if the address makes no difference. It leaves memory changed, and may end in a fault.
 */
uint64_t lb_find_placement(uint64_t room, enum lb_start start);

#endif
