/*
 * Tells a player that waits in a loop from one that works. A look is a use of shared memory. A
 * player spins if, with nobody else running, it makes the same look again and finds the same.
 *
 * A scan is a loop that looks at one word after another, such as the shards of a lock. If a pause
 * at each would leave no search complete, scans are thinned: they pause only at their first words,
 * and at any few that readers use.
 */
#ifndef LB_SEARCH_SPINS_H
#define LB_SEARCH_SPINS_H

#include "check/search/world.h"

struct lb_look {
    uint64_t code; /* a hash of the instruction, and of how it was reached */
    uint64_t address, value;
};

/* The look that a player is about to make. The address is 0 for a look at the clock. */
struct lb_look lb_look_at(const struct lb_player *player, uint64_t address);
/* Its like earlier in this turn, or NULL if it is new. */
const struct lb_look *lb_earlier_look(struct lb_look look);
/* Whether a new look is one that a thinned scan passes over. */
bool lb_is_deep_in_scan(struct lb_look look);
/* Adds a new look to this turn's. */
void lb_note_look(struct lb_look look);

/* Marks the player as spinning in the loop that starts with that earlier look. */
void lb_start_spinning(struct lb_player *player, const struct lb_look *first);
/* Remembers that the player's loop did not end by itself, so that no time is spent on it again. */
void lb_note_endless(struct lb_player *player);
/* Forgets all such loops. */
void lb_forget_endless_loops(void);
/* Whether a spinning player would now find something new. */
bool lb_has_news(const struct lb_player *player);

#endif
