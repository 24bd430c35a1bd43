/* A summary: a result for each lock in each scenario. */
#ifndef LB_STATS_SUMMARY_H
#define LB_STATS_SUMMARY_H

#include "reading/stats/result.h"

struct lb_scenario_summary {
    struct lb_scenario_key key;
    LB_LIST(struct lb_result) results; /* fastest first */
    const char *baseline;              /* a race may have another than the summary */
    size_t rounds;
    size_t *round_ids; /* for each round, a number that it has in every scenario of the summary */
    double cpus;       /* how many the threads had between them */
    double distance_low, distance_high; /* the range of core_to_core_ns, less outliers */
};

typedef LB_LIST(const struct lb_scenario_summary *) lb_scenarios;

/* A drawback in a few words, and where it was seen. */
struct lb_drawback {
    const char *text;
    const struct lb_scenario_summary *scenario;
};

typedef LB_LIST(struct lb_drawback) lb_drawbacks;

struct lb_summary {
    LB_LIST(struct lb_scenario_summary) scenarios;
    lb_strings locks;
    lb_drawbacks *grave_drawbacks; /* of each of those, in loops; NULL until they are sought */
    const char *baseline;
    double margin_pct;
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
/* Whether a verdict is one that more rounds could change into an answer. */
bool lb_is_open(enum lb_verdict verdict);
/* How many scenarios have such a verdict. */
size_t lb_open_scenarios(const struct lb_summary *summary);
/* Whether there are scenarios, and all of them are races. */
bool lb_has_only_races(const struct lb_summary *summary);
/* Whether the scenario has more threads than CPUs. */
bool lb_is_oversubscribed(const struct lb_scenario_summary *scenario);
/* The scenario in words, with as much as it takes to tell it from the others. */
const char *lb_scenario_title(const struct lb_summary *summary,
                              const struct lb_scenario_summary *scenario);

#endif
