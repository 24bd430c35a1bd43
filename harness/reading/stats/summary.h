/* A summary: a result for each lock in each scenario. */
#ifndef LB_STATS_SUMMARY_H
#define LB_STATS_SUMMARY_H

#include "reading/stats/result.h"

struct lb_scenario_summary {
    struct lb_scenario_key key;
    LB_LIST(struct lb_result) results; /* fastest first */
    size_t rounds;
    size_t rounds_needed;               /* to name a winner, if there were too few; else 0 */
    double cpus;                        /* how many the threads had between them */
    double distance_low, distance_high; /* the range of core_to_core_ns, less outliers */
};

struct lb_summary {
    LB_LIST(struct lb_scenario_summary) scenarios;
    lb_strings locks;
    const char *baseline;
    uint32_t varying;    /* the dimensions in which scenarios differ */
    lb_strings failures; /* in plain words, as are the warnings */
    lb_strings warnings;
    size_t trials;
};

/* A lock's result in a scenario, or NULL if it has none. */
const struct lb_result *lb_find_result(const struct lb_scenario_summary *scenario,
                                       const char *lock);
/* The same, but NULL too if the result has no figures. */
const struct lb_result *lb_measured_result(const struct lb_scenario_summary *scenario,
                                           const char *lock);
/* Whether the scenario has more threads than CPUs. */
bool lb_is_oversubscribed(const struct lb_scenario_summary *scenario);
/* The scenario in words, with as much as it takes to tell it from the others. */
const char *lb_scenario_title(const struct lb_summary *summary,
                              const struct lb_scenario_summary *scenario);

#endif
