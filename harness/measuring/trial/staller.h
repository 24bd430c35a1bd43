/* The extra reader of a workload with `stall`, and what it sees of the writers while it stalls. */
#ifndef LB_TRIAL_STALLER_H
#define LB_TRIAL_STALLER_H

#include "engine/worker.h"
#include "format/row.h"
#include "measuring/trial/trial.h"

struct lb_staller {
    struct lb_worker worker; /* first, so that its callback can find the rest */
    const struct lb_trial *trial;
    struct lb_worker *const *workers;
    struct lb_measurement *measured; /* gets the columns of the stall, if there is any to tell */
};

/*
 * From a thread of its own, once the window is open: reads under the lock, and stalls for as long
 * as the workload says. Returns 0, or the errno value of attaching to the lock.
 */
int lb_stall_reader(struct lb_staller *staller, const struct lb_lock *lock);

#endif
