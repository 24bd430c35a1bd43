/* From the arguments of `run` to the trials that they ask for. */
#ifndef LB_PLAN_PLAN_H
#define LB_PLAN_PLAN_H

#include "catalog/catalog.h"
#include "plan/options.h"
#include "trial/trial.h"

/* A scenario: one point of the grid. */
struct lb_point {
    struct lb_load load;
    const char *workload, *pin;
    size_t index; /* in the whole grid, whatever the shard */
};

struct lb_plan {
    lb_lock_list locks;
    LB_LIST(struct lb_point) points;
    uint64_t warmup_ns, duration_ns, rounds, seed, budget_ns;
    double precision; /* a fraction, or 0 */
    bool pinned, untimed;
    const char *host, *label;
    uint32_t cpus_allowed;
    /*
     * The value of each saved option, or NULL. It starts as what was typed. Code that reads an
     * option may respell it, so that "1000us" and "1ms" are the same setting.
     */
    const char *settings[LB_OPTIONS];
};

/* These three end the program on a bad value. */
lb_lock_list lb_locks_to_run(const struct lb_arguments *arguments);
struct lb_plan lb_make_plan(const struct lb_arguments *arguments, lb_lock_list locks,
                            const struct lb_topology *topology);
lb_numbers lb_thread_counts(const char *text);

/* The CPUs that any thread of the plan may run on. */
lb_numbers lb_cpus_in_use(const struct lb_plan *plan, const struct lb_topology *topology);

/* The same for all locks of a scenario in one round, so that they get the same mix. */
uint64_t lb_trial_seed(const struct lb_plan *plan, const struct lb_point *point, uint64_t round);
/* Fills `order` with the indexes of the locks, shuffled by the seed. */
void lb_lock_order(const struct lb_plan *plan, uint64_t seed, size_t order[]);
/* A row that says which scenario and run it is, and nothing else yet. */
struct lb_row lb_point_row(const struct lb_plan *plan, const struct lb_point *point);

#endif
