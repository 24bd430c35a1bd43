/*
 * The property `ordering`: critical sections that conflict are ordered by C11's happens-before.
 *
 * The lock is compiled so that each atomic announces its order (harness/hooks). Its histories are
 * sequentially consistent, which is enough: a program with a data race has one in such a history.
 * Happens-before is kept twice, with and without the code that announces nothing. A fault must show
 * in both. What shows only in one leaves the property untested.
 *
 *   events.c, happens_before.c   from instructions to events, and from events to the relation
 *   ordering.c                   what each critical section must come after
 *   missing_order.c              which lines are to blame
 *
 * These functions do nothing unless the search follows orders.
 */
#ifndef LB_SEARCH_ORDERING_H
#define LB_SEARCH_ORDERING_H

#include "check/search/world.h"

/* Call it at the start of each step. */
void lb_order_step(void);
/* A player starts a call. */
void lb_order_call(const struct lb_player *player);
/* A player has got the lock, begun an optimistic read, or outwaited the readers. */
void lb_order_entry(const struct lb_player *player);
/* A player's optimistic read has been accepted. */
void lb_order_acceptance(const struct lb_player *player);
/* A hash of all this state, or 0. */
uint64_t lb_hash_of_orders(void);

#endif
