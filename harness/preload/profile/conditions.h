/* Conditions. A wait releases and retakes its mutex inside glibc, where we cannot see it. */
#ifndef LB_PRELOAD_PROFILE_CONDITIONS_H
#define LB_PRELOAD_PROFILE_CONDITIONS_H

#include "preload/profile/call.h"

/* As a call's clock: the condition's own. */
#define LB_CONDITIONS_CLOCK INT32_MIN

/* Waits in glibc, and books the retaking of the call's mutex. */
int lb_wait_on_condition(pthread_cond_t *condition, const struct lb_call *call);
/* Signals or broadcasts in glibc, and notes when. */
int lb_wake_from_condition(pthread_cond_t *condition, bool wakes_all);

#endif
