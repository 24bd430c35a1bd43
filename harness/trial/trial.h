/* One lock in one scenario, once. */
#ifndef LB_TRIAL_TRIAL_H
#define LB_TRIAL_TRIAL_H

#include "engine/busy.h"
#include "machine/topology.h"
#include "results/row.h"

/* What the threads of a trial do, and where. */
struct lb_load {
    struct lb_workload workload;
    uint32_t threads;
    double read_pct;
    struct lb_roles roles; /* unless all zero, replaces read_pct; the readers come first */
    uint64_t hold_ns, think_ns;
    lb_numbers cpus; /* in thread order, wrapping round; none: do not pin */
};

/* The share of reads of the `index`th thread: with roles, 100 or 0. */
double lb_thread_read_pct(const struct lb_load *load, uint32_t index);

struct lb_trial {
    const struct lb_lock_type *lock;
    const struct lb_load *load;
    const struct lb_topology *topology;
    struct lb_calibration calibration;
    uint64_t warmup_ns, duration_ns, seed;
    bool untimed; /* take no latency samples */
};

/*
 * Fills in the row's status, kind, note and measurements, and returns NULL. If the trial could not
 * be held, through no fault of the lock, returns why.
 */
const char *lb_run_trial(const struct lb_trial *trial, struct lb_row *row);

#endif
