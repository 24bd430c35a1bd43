/*
 * A lock may spin thousands of times before it sleeps, or scan a large table, and do so in every
 * history. A shortcut records such a stretch once. A player that comes to it with the same
 * registers, and would read the same, then skips to its end.
 */
#ifndef LB_SEARCH_SHORTCUTS_H
#define LB_SEARCH_SHORTCUTS_H

#include "check/search/world.h"

/* Takes a shortcut and returns the instructions skipped; or starts to record one and returns 0. */
uint32_t lb_try_shortcut(struct lb_player *player);
/* While recording: adds the instruction that is about to run, or ends the shortcut before it. */
void lb_extend_shortcut(const struct lb_player *player, const struct lb_instruction *instruction);
/* Ends any recording where the player is now. */
void lb_end_shortcut(const struct lb_player *player);

/* Whether a shortcut is being recorded. */
extern bool lb_is_recording;

#endif
