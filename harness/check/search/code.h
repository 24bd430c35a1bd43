/* Whose code an instruction is, and the functions that the search treats in a way of their own. */
#ifndef LB_SEARCH_CODE_H
#define LB_SEARCH_CODE_H

#include "check/search/world.h"

enum lb_region {
    LB_UNKNOWN_REGION,
    LB_OWN_CODE, /* the file that the lock's functions are in */
    LB_C_LIBRARY,
    LB_LOADER,
    LB_OUR_CODE, /* what we run in place of the lock's: it has no line in a story */
    LB_OTHER_LIBRARY
};

/* What a function does that starts at an instruction. */
enum lb_role {
    LB_NO_ROLE,
    LB_USES_RWLOCK,
    LB_WAITS_ON_CONDITION,
    LB_FREES,
    LB_UNMAPS,
    LB_ANNOUNCES
};

/* Finds the regions and the functions. */
void lb_survey_code(void);
/*
 * The instruction that a player runs next, with its region. This also moves the player's place on.
 * The C library is taken on trust, but for its rwlock.
 */
const struct lb_instruction *lb_next_instruction(struct lb_player *player);
/* Has a player at the start of a condition wait unlock its mutex, lock it again, and return. */
void lb_wake_for_no_reason(struct lb_player *player);

#endif
