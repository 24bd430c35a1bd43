/* A scenario as it is run: what the threads do, and where. */
#ifndef LB_TRIAL_SCENARIO_H
#define LB_TRIAL_SCENARIO_H

#include "base/pool.h"
#include "workload.h"

enum { LB_MAX_THREADS = 4096 };

struct lb_roles {
    uint32_t readers, writers;
};

struct lb_scenario_plan {
    struct lb_workload workload;
    uint32_t threads;
    double read_pct;
    struct lb_roles roles; /* unless all zero, replaces read_pct; the readers come first */
    uint64_t hold_ns, think_ns;
    lb_numbers cpus; /* in thread order, wrapping round; none: do not pin */

    const char *workload_name, *pin_name; /* as they are written in its rows */
    size_t index;                         /* in the whole grid, whatever the shard */
};

/* Whether the threads are pure readers and pure writers, rather than drawing a mix. */
static inline bool lb_plans_roles(const struct lb_scenario_plan *scenario)
{
    return scenario->roles.readers || scenario->roles.writers;
}

/* The share of reads of the `index`th thread: with roles, 100 or 0. */
static inline double lb_thread_read_pct(const struct lb_scenario_plan *scenario, uint32_t index)
{
    if (lb_plans_roles(scenario))
        return index < scenario->roles.readers ? 100 : 0;
    return scenario->read_pct;
}

#endif
