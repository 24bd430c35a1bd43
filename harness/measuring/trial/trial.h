/* A trial: one lock in one scenario, once. */
#ifndef LB_TRIAL_TRIAL_H
#define LB_TRIAL_TRIAL_H

#include "engine/busy.h"
#include "measuring/machine/topology.h"
#include "measuring/trial/scenario.h"

struct lb_trial {
    const struct lb_lock_type *lock;
    const struct lb_scenario_plan *scenario;
    const struct lb_topology *topology;
    struct lb_calibration calibration;
    uint64_t warmup_ns, duration_ns, seed;
    bool untimed; /* take no latency samples */
};

#endif
