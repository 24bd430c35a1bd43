/*
 * Single samples of a thread that runs, through the software events of perf_event_open. Each
 * returns 0, ETIMEDOUT if the event did not come soon, or the error of that call.
 */
#ifndef LB_OUTSIDE_SAMPLING_H
#define LB_OUTSIDE_SAMPLING_H

#include "measuring/outside/snapshot.h"

/* Samples the thread wherever it is. */
int lb_sample_runner(struct lb_snapshot *snapshot, pid_t process, pid_t thread);
/* Samples it when it next leaves its CPU. The call's number is -1 unless it seems to be a futex. */
int lb_sample_next_sleep(struct lb_snapshot *snapshot, pid_t process, pid_t thread,
                         struct lb_system_call *call);

#endif
