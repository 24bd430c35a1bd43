/* What actors do with the lock, and the director's ways to have it done. */
#ifndef LB_CHECK_MOVES_H
#define LB_CHECK_MOVES_H

#include "check/stage/stage.h"

extern const char *const lb_side_names[LB_SIDES];

/* Whether the lock offers that way of acquiring for that side. */
bool lb_supports(const struct lb_stage *stage, enum lb_side side, enum lb_way way);
/* A request that waits for as long as it takes. */
struct lb_acquisition lb_blocking(enum lb_side side);

/*
 * A task: asks as actor->request says. Fails the case on a breach of exclusion or an early
 * timeout.
 */
void lb_acquire(struct lb_actor *actor);
/* A task: the same, but fails the case on a refusal. A try may first be refused many times. */
void lb_must_acquire(struct lb_actor *actor);
/* A task: unlocks. Fails the case if the data changed while the actor was inside. */
void lb_release(struct lb_actor *actor);
/* A task: acquires and, if that succeeded, releases. */
void lb_pass_through(struct lb_actor *actor);
/* A task: does that actor->repeats times. */
void lb_pass_many_times(struct lb_actor *actor);

/* Has the actor ask. Returns once it is done (true) or waiting (false). */
bool lb_ask(struct lb_actor *actor, struct lb_acquisition request);
/* Has the actor ask. Returns once it is done, with whether it holds the lock. */
bool lb_take(struct lb_actor *actor, struct lb_acquisition request);
/* Has the actor unlock, and waits until it has. */
void lb_let_go(struct lb_actor *actor);
/* Releases holders one at a time, letting the waiters react, until nobody holds or waits. */
void lb_drain(struct lb_stage *stage);

#endif
