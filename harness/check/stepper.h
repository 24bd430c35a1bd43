/*
 * Pauses an actor at a chosen instruction inside a lock operation, by the CPU's single-step trap.
 * That makes a race one instruction wide happen every time, even on one CPU. x86-64 only.
 */
#ifndef LB_CHECK_STEPPER_H
#define LB_CHECK_STEPPER_H

#include "check/stage.h"

#if defined(__x86_64__) && !defined(LB_SANITIZED)
#define LB_CAN_STEP 1
#else
#define LB_CAN_STEP 0
#endif

/*
 * Runs the task up to the `nth` distinct instruction of its lock call; lb_thaw lets it go on.
 * Returns false, with the actor not paused, if the call ends or comes to wait before that.
 */
bool lb_run_until(struct lb_actor *actor, lb_task *task, uint32_t nth);

/* An actor calls this just before a lock's operation. It does nothing unless a pause is due. */
void lb_start_stepping(struct lb_actor *actor);
/* An actor calls this just after the operation, which calls off any pause. */
void lb_stop_stepping(struct lb_actor *actor);

#endif
