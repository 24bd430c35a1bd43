/*
 * How long a waiter's loop runs before it is taken for one that never ends. Most get little time.
 * But a lock that sleeps may first spin for long, and its way to sleep is where wake-ups get lost.
 */
#ifndef LB_SEARCH_PATIENCE_H
#define LB_SEARCH_PATIENCE_H

#include "check/search/world.h"

/* In instructions. */
enum { LB_USUAL_PATIENCE = 300000, LB_MOST_PATIENCE = 20000000 };

/* That of one step. */
struct lb_patience {
    uint32_t instructions;
    uint64_t lap; /* a hash of the state in which it was extended */
};

/* Whether another player holds the lock. Only such a wait can get more patience. */
bool lb_waits_for_holder(const struct lb_player *player);
/* Call it when the patience has run out. Returns whether the player gets more. */
bool lb_extend_patience(struct lb_patience *patience, const struct lb_player *player);
/* Whether the loop has come back to the very state in which it got more, and so cannot end. */
bool lb_goes_in_circles(const struct lb_patience *patience, const struct lb_player *player);

#endif
