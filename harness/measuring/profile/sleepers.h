/* Threads that sleep on a futex outside the calls that we measure, as on a library's own lock. */
#ifndef LB_PROFILE_SLEEPERS_H
#define LB_PROFILE_SLEEPERS_H

#include <dirent.h>

#include "measuring/profile/processes.h"

/* A place in the round of all threads. */
struct lb_sleepers {
    size_t next_process;
    pid_t process;
    DIR *threads;
};

/* Looks at the next few threads. Returns the share of them that sleep so. */
double lb_sample_sleepers(struct lb_sleepers *sleepers, const struct lb_processes *processes);
/* Closes what the round has open. */
void lb_leave_sleepers(struct lb_sleepers *sleepers);

#endif
