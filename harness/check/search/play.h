/* Makes one move, and adds it to the history as a step. */
#ifndef LB_SEARCH_PLAY_H
#define LB_SEARCH_PLAY_H

#include "check/search/world.h"

/* Whether the move makes sense now. The search offers no other, but a replay may. */
bool lb_is_legal(uint32_t thread, enum lb_action action);
/*
 * Makes a legal move, for that many instructions or LB_TO_NEXT_PAUSE. The history must have room.
 */
void lb_play(uint32_t thread, enum lb_action action, uint32_t instructions);

#endif
