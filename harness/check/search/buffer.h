/*
 * An x86 CPU keeps stores in a buffer for a while, so that later loads can pass them. That breaks a
 * lock that lacks a fence. To find out, a player can be left with its latest stores unseen.
 */
#ifndef LB_SEARCH_BUFFER_H
#define LB_SEARCH_BUFFER_H

#include "check/search/world.h"

/* The running player's stores so far can no longer be delayed. */
void lb_fence_turn(void);
/* Takes the running player's stores since its last fence back, for now. */
void lb_delay_stores(struct lb_player *player);
/* Lets any delayed stores of a player land. */
void lb_land_stores(struct lb_player *player);
/* Whether a player has delayed stores. */
bool lb_has_delayed_stores(const struct lb_player *player);

#endif
