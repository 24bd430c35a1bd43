/* How a sweep gets a trial made, whether of a loop or of a program. */
#ifndef LB_SWEEP_RUNNER_H
#define LB_SWEEP_RUNNER_H

#include "measuring/plan/plan.h"

struct lb_turn {
    const struct lb_scenario_plan *scenario;
    const struct lb_lock_type *lock;
    uint64_t seed;
};

struct lb_runner {
    /* Fills in a row's status and measurement. Returns NULL, or why the sweep has to stop. */
    const char *(*run)(struct lb_runner *self, const struct lb_turn *turn, struct lb_row *row);
    /* Says whatever there is to say of all the trials together. */
    void (*finish)(struct lb_runner *self);
    void *context;
    uint64_t trial_ns; /* how long a trial takes, or 0 while that is unknown */
};

#endif
