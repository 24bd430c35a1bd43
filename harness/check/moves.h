/* What actors do with the lock, and the director's ways to have it done. */
#ifndef LB_CHECK_MOVES_H
#define LB_CHECK_MOVES_H

#include "check/stage.h"

extern const char *const lb_side_names[LB_SIDES];

bool lb_supports(const struct lb_stage *stage, enum lb_side side, enum lb_way way);
struct lb_request lb_blocking(enum lb_side side);

/* Tasks. They follow actor->request, and fail the case on any breach of exclusion. */
void lb_acquire(struct lb_actor *actor);
void lb_release(struct lb_actor *actor);
void lb_pass_through(struct lb_actor *actor);

/* The actor asks; returns once it is done (true) or waiting (false). */
bool lb_ask(struct lb_actor *actor, struct lb_request request);
/* The actor asks; returns once it is done, with whether it holds the lock. */
bool lb_take(struct lb_actor *actor, struct lb_request request);
void lb_let_go(struct lb_actor *actor);
/* Releases holders one at a time, letting the waiters react, until nobody holds or waits. */
void lb_drain(struct lb_stage *stage);

/* A signal whose handler does nothing, and after which system calls return EINTR. */
void lb_interrupt(const struct lb_actor *actor);
/* A signal that delays the actor wherever it is, as preemption would. */
void lb_trip_up(const struct lb_actor *actor);
/* Keeps the actor from running, wherever it is, until it is thawed. */
void lb_freeze(struct lb_actor *actor);
void lb_thaw(struct lb_actor *actor);
/* The frozen actor's side of that; safe in a signal handler. */
void lb_wait_for_thaw(struct lb_actor *actor);

#endif
