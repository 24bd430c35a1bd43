/* The moves that the search may make in a state, within the bounds of its histories. */
#ifndef LB_SEARCH_CHOICES_H
#define LB_SEARCH_CHOICES_H

#include "check/search/world.h"

struct lb_move {
    uint32_t thread;
    enum lb_action action;
    bool is_preemption;
    const char *probe; /* what is left of a probe after this move, or NULL if it is none of one */
};

struct lb_moves {
    size_t count;
    struct lb_move at[LB_PLAYERS * LB_ACTIONS];
};

/* Lists the moves. There is none once the history and its probe are over. */
void lb_list_moves(struct lb_moves *moves);
/* Makes a move, and takes it off the allowance. */
void lb_make_move(struct lb_move move);

#endif
