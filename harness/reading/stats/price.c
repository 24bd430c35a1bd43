#include "reading/stats/price.h"

#include <math.h>

/* Another lock did nearly as much on far less CPU, where waits are long enough to sleep through. */
static bool burns_cpu(const struct lb_scenario_summary *scenario, const struct lb_result *result)
{
    const double long_hold_ns = 5000;
    const bool can_sleep = scenario->key.hold_ns >= long_hold_ns || lb_is_race(&scenario->key);
    for (size_t i = 0; can_sleep && i < scenario->results.count; i++) {
        const struct lb_result *other = &scenario->results.at[i];
        if (other->kind == LB_DROP_IN && other->rate.value > 0.75 * result->rate.value &&
            result->metric[LB_CPUS_BUSY] > 1.5 * other->metric[LB_CPUS_BUSY])
            return true;
    }
    return false;
}

/* The lock is held against itself with the most threads that still had a CPU each. */
static bool collapses(const struct lb_summary *summary, size_t index,
                      const struct lb_result *result)
{
    const struct lb_scenario_summary *crowded = &summary->scenarios.at[index];
    const uint32_t setting = (LB_ONLY(LB_CPUS) - 1) & ~LB_ONLY(LB_THREADS);
    for (size_t s = index; lb_is_oversubscribed(crowded) && s-- > 0;) {
        const struct lb_scenario_summary *roomy = &summary->scenarios.at[s];
        if (lb_compare_scenarios(&roomy->key, &crowded->key, setting & ~LB_ONLY(LB_MIX)))
            break;
        const struct lb_result *before = lb_measured_result(roomy, result->lock);
        if (before && !lb_is_oversubscribed(roomy) &&
            !lb_compare_scenarios(&roomy->key, &crowded->key, setting))
            return result->rate.value < before->rate.value / 4;
    }
    return false;
}

lb_strings lb_price_of(const struct lb_summary *summary, lb_scenarios scenarios, const char *lock)
{
    lb_strings price = {0};
    double least_delivered = NAN;
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = scenarios.at[s];
        const struct lb_result *result = lb_find_result(scenario, lock);
        if (!result || result->status == LB_SKIPPED)
            continue;
        if (lb_falls_behind(result))
            least_delivered = fmin(least_delivered, result->metric[LB_DELIVERED]);
        const struct {
            const char *text;
            bool seen;
        } drawbacks[] = {
            {"failed", lb_is_failure(result->status)},
            {"starves writers", result->starved[LB_WRITE]},
            {"starves readers", result->starved[LB_READ]},
            {"burns CPU", burns_cpu(scenario, result)},
            {"collapses when oversubscribed",
             collapses(summary, (size_t)(scenario - summary->scenarios.at), result)},
            {"unfair between threads",
             !lb_is_oversubscribed(scenario) && result->metric[LB_FAIRNESS] < 0.8},
        };
        for (size_t i = 0; i < LB_COUNT(drawbacks); i++)
            if (drawbacks[i].seen)
                lb_add_once(&price, drawbacks[i].text);
    }
    if (!isnan(least_delivered))
        LB_PUSH(price, lb_format("delivers only %.0f%% of the packets", least_delivered));
    return price;
}
