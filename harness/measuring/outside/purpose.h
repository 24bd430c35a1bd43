/* Tells a wait for a lock from a wait for work: by names, by the futex, and by what threads do. */
#ifndef LB_OUTSIDE_PURPOSE_H
#define LB_OUTSIDE_PURPOSE_H

#include "measuring/outside/tally.h"

/* What the names of a place's stack and the shape of its futex say. The frames are all named. */
struct lb_meaning lb_meaning_of(const struct lb_profile *profile, lb_numbers stack,
                                const struct lb_place *place);
/*
 * Settles what that left open, for all the places of a futex together, by what their threads did
 * in a watch of so many seconds.
 */
struct lb_meaning lb_settle_meaning(struct lb_meaning meaning, const struct lb_place *sum,
                                    const struct lb_sleep_tally *tally, double seconds);

#endif
