/*
 * Finds out what destroy frees, by running it and taking that back. It is run in the very state in
 * which the lock may be freed, since it may spare a block that an unlock still has a reference to.
 */
#ifndef LB_SEARCH_DESTROY_H
#define LB_SEARCH_DESTROY_H

#include "check/search/world.h"

/* Call it when a player has returned from an unlock. */
void lb_see_what_destroy_frees(const struct lb_player *player);

#endif
