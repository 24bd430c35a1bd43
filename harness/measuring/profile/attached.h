/* Profiling a process that is not ours. */
#ifndef LB_PROFILE_ATTACHED_H
#define LB_PROFILE_ATTACHED_H

#include "measuring/profile/observer.h"

/*
 * Watches a process and its descendants until it ends, the user interrupts, or the time is up, if
 * that is not 0. Fills in the profile's command, and what the observer does.
 */
struct lb_observed lb_observe_attached(pid_t process, uint64_t duration_ns,
                                       struct lb_profile *profile);

#endif
