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

bool lb_is_open(enum lb_verdict verdict)
{
    return verdict == LB_UNDECIDED || verdict == LB_TOO_FEW_ROUNDS;
}

size_t lb_open_scenarios(const struct lb_summary *summary)
{
    size_t count = 0;
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        bool is_open = false;
        for (size_t i = 0; i < scenario->results.count; i++)
            is_open |= lb_is_open(scenario->results.at[i].standing.verdict);
        count += is_open;
    }
    return count;
}

bool lb_has_only_races(const struct lb_summary *summary)
{
    for (size_t s = 0; s < summary->scenarios.count; s++)
        if (!lb_is_race(&summary->scenarios.at[s].key))
            return false;
    return summary->scenarios.count > 0;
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
