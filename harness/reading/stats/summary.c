#include "reading/stats/summary.h"

const struct lb_result *lb_find_result(const struct lb_scenario_summary *scenario, const char *lock)
{
    for (size_t i = 0; i < scenario->results.count; i++)
        if (lb_equal(scenario->results.at[i].lock, lock))
            return &scenario->results.at[i];
    return NULL;
}

const struct lb_result *lb_measured_result(const struct lb_scenario_summary *scenario,
                                           const char *lock)
{
    const struct lb_result *result = lb_find_result(scenario, lock);
    return result && result->status == LB_OK ? result : NULL;
}

bool lb_is_oversubscribed(const struct lb_scenario_summary *scenario)
{
    return scenario->key.threads > scenario->cpus;
}

const char *lb_scenario_title(const struct lb_summary *summary,
                              const struct lb_scenario_summary *scenario)
{
    return lb_describe_scenario(&scenario->key, summary->varying | LB_USUAL_DIMENSIONS);
}
