/*
 * The events of a history, for `ordering`, and what happens before what as a result. Nothing here
 * does anything unless the search follows orders.
 */
#ifndef LB_SEARCH_EVENTS_H
#define LB_SEARCH_EVENTS_H

#include "check/search/happens_before.h"

/* The first leaves out the events whose order is guessed. */
enum lb_view { LB_PROVEN, LB_POSSIBLE, LB_VIEWS };

struct lb_events {
    const struct lb_event *at;
    size_t count;
};

/* Call it at the start of each step. */
void lb_start_events_of_step(void);
/* Most instructions cannot be one. */
bool lb_may_be_event(const struct lb_instruction *instruction);
/* Notes what an instruction did. `before` is its player's registers as it found them. */
void lb_note_events(struct lb_player *player, const struct lb_instruction *instruction,
                    const struct lb_registers *before, bool is_shared);
/* Notes that a player calls one of the lock's functions, which ends those sections. */
void lb_note_calling(const struct lb_player *player, lb_sections ended);
/* Notes that a player uses a futex. */
void lb_note_futex(const struct lb_player *player, uint64_t address);
/* Notes that the running player wakes another. */
void lb_note_waking(const struct lb_player *woken);
/* Notes that the running player fences all others. */
void lb_note_barrier(void);

/* All events so far. */
struct lb_events lb_events_so_far(void);
/* What they have led to. */
const struct lb_relation *lb_relation_now(enum lb_view view);

#endif
