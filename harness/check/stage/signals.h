/* Disturbing an actor wherever it is, by sending it a signal. They abort if it cannot be sent. */
#ifndef LB_CHECK_SIGNALS_H
#define LB_CHECK_SIGNALS_H

#include "check/stage/stage.h"

/* Makes the actor's current system call, if any, return EINTR. */
void lb_interrupt(const struct lb_actor *actor);
/* Delays the actor for a moment, as preemption would. */
void lb_trip_up(const struct lb_actor *actor);
/* Keeps the actor from running until it is thawed. */
void lb_freeze(struct lb_actor *actor);
/* Lets a frozen actor go on. */
void lb_thaw(struct lb_actor *actor);

#endif
