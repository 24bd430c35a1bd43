/* The start and the end of a player's call, and the rules that a lock must keep. */
#ifndef LB_SEARCH_CALLS_H
#define LB_SEARCH_CALLS_H

#include "check/search/world.h"

struct lb_suspicion {
    enum lb_fault fault;
    uint32_t culprit;
};

/* Sets an idle player up to make a call, or one that is inside to unlock or to try again. */
void lb_start_call(struct lb_player *player, enum lb_action action);
/* Sets an idle player up to call any function of the descriptor, with no rules applied. */
void lb_start_unjudged_call(struct lb_player *player, uint64_t function);
/* Judges a call that has returned. A try that should have succeeded is started again. */
void lb_end_call(struct lb_player *player);
/* Once a nested try and any unlock of it are over, makes the player a plain holder again. */
void lb_resume_outer_hold(struct lb_player *player);
/* What would be wrong if no call that is under way ever returned. */
struct lb_suspicion lb_suspect(void);

#endif
