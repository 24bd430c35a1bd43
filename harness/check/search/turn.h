/* Runs one player's code, and decides where a step ends. */
#ifndef LB_SEARCH_TURN_H
#define LB_SEARCH_TURN_H

#include "check/search/world.h"

/* As a number of instructions: up to the next place where another player could matter. */
#define LB_TO_NEXT_PAUSE UINT32_MAX

/* Makes it this player's turn, unless it is. */
void lb_give_turn(struct lb_player *player);
/*
 * Runs the player whose turn it is, but no further than the end of its call or the start of a
 * sleep.
 */
void lb_run(struct lb_player *player, uint32_t instructions);

#endif
