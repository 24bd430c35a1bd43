#include "reading/stats/price.h"

#include <math.h>

#include "base/wording.h"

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

/* The lock is compared with its own rate at the highest thread count that fits the CPUs. */
static bool collapses(const struct lb_summary *summary, size_t index,
                      const struct lb_result *result)
{
    const struct lb_scenario_summary *crowded = &summary->scenarios.at[index];
    const uint32_t context = (LB_ONLY(LB_CPUS) - 1) & ~LB_ONLY(LB_THREADS);
    for (size_t s = index; lb_is_oversubscribed(crowded) && s-- > 0;) {
        const struct lb_scenario_summary *roomy = &summary->scenarios.at[s];
        if (lb_compare_scenarios(&roomy->key, &crowded->key, context & ~LB_ONLY(LB_MIX)))
            break;
        const struct lb_result *before = lb_measured_result(roomy, result->lock);
        if (before && !lb_is_oversubscribed(roomy) &&
            !lb_compare_scenarios(&roomy->key, &crowded->key, context))
            return result->rate.value < before->rate.value / 4;
    }
    return false;
}

enum drawback { FAILS, STARVES_WRITERS, STARVES_READERS, BURNS_CPU, COLLAPSES, IS_UNFAIR };

static const struct {
    const char *text;
    bool is_grave;
} drawbacks[] = {[FAILS] = {"failed", true},
                 [STARVES_WRITERS] = {"starves writers", true},
                 [STARVES_READERS] = {"starves readers", true},
                 [BURNS_CPU] = {"burns CPU", false},
                 [COLLAPSES] = {"collapses when oversubscribed", true},
                 [IS_UNFAIR] = {"unfair between threads", false}};

struct seen {
    bool has[LB_COUNT(drawbacks)];
};

static struct seen drawbacks_in(const struct lb_summary *summary,
                                const struct lb_scenario_summary *scenario,
                                const struct lb_result *result)
{
    if (!result || result->status == LB_SKIPPED)
        return (struct seen){{false}};
    return (struct seen){
        {[FAILS] = lb_is_failure(result->status),
         [STARVES_WRITERS] = result->starved[LB_WRITE],
         [STARVES_READERS] = result->starved[LB_READ],
         [BURNS_CPU] = burns_cpu(scenario, result),
         [COLLAPSES] = collapses(summary, (size_t)(scenario - summary->scenarios.at), result),
         [IS_UNFAIR] = !lb_is_oversubscribed(scenario) && result->metric[LB_FAIRNESS] < 0.8}};
}

lb_strings lb_price_of(const struct lb_summary *summary, lb_scenarios scenarios, const char *lock)
{
    lb_strings price = {0};
    double least_delivered = NAN;
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_result *result = lb_find_result(scenarios.at[s], lock);
        if (result && lb_falls_behind(result))
            least_delivered = fmin(least_delivered, result->metric[LB_DELIVERED]);
        const struct seen seen = drawbacks_in(summary, scenarios.at[s], result);
        for (size_t i = 0; i < LB_COUNT(drawbacks); i++)
            if (seen.has[i])
                lb_add_once(&price, drawbacks[i].text);
    }
    if (!isnan(least_delivered))
        LB_PUSH(price, lb_format("delivers only %.0f%% of the packets", least_delivered));
    return price;
}

static const struct lb_result *fastest_fair(const struct lb_scenario_summary *scenario)
{
    for (size_t i = 0; i < scenario->results.count; i++)
        if (lb_may_win(&scenario->results.at[i]) && !lb_starves(&scenario->results.at[i]))
            return &scenario->results.at[i];
    return NULL;
}

struct lb_worst_case lb_worst_case_of(lb_scenarios scenarios, const char *lock)
{
    struct lb_worst_case worst = {.of_best = 1};
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_result *result = lb_measured_result(scenarios.at[s], lock);
        const struct lb_result *best = fastest_fair(scenarios.at[s]);
        if (result && best && result->of_best < worst.of_best * best->of_best)
            worst = (struct lb_worst_case){scenarios.at[s], best->lock,
                                           result->of_best / best->of_best};
    }
    return worst;
}

static lb_drawbacks grave_drawbacks_in(const struct lb_summary *summary, lb_scenarios loops,
                                       const char *lock)
{
    const double gravely_low = 0.25;
    lb_drawbacks grave = {0};
    const struct lb_worst_case worst = lb_worst_case_of(loops, lock);
    if (worst.of_best < gravely_low)
        LB_PUSH(grave, ((struct lb_drawback){
                           lb_format("falls to %s of the best", lb_share_text(100 * worst.of_best)),
                           worst.scenario}));
    struct seen named = {{false}};
    for (size_t s = 0; s < loops.count; s++) {
        const struct seen seen =
            drawbacks_in(summary, loops.at[s], lb_find_result(loops.at[s], lock));
        for (size_t i = 0; i < LB_COUNT(drawbacks); i++) {
            if (seen.has[i] && drawbacks[i].is_grave && !named.has[i])
                LB_PUSH(grave, ((struct lb_drawback){drawbacks[i].text, loops.at[s]}));
            named.has[i] |= seen.has[i];
        }
    }
    return grave;
}

void lb_find_grave_drawbacks(struct lb_summary *summary)
{
    lb_scenarios loops = {0};
    for (size_t s = 0; s < summary->scenarios.count; s++)
        if (!lb_is_race(&summary->scenarios.at[s].key) &&
            !lb_has_stall(&summary->scenarios.at[s].key))
            LB_PUSH(loops, &summary->scenarios.at[s]);
    summary->grave_drawbacks = LB_NEW(lb_drawbacks, summary->locks.count);
    for (size_t i = 0; i < summary->locks.count; i++)
        summary->grave_drawbacks[i] = grave_drawbacks_in(summary, loops, summary->locks.at[i]);
}

lb_drawbacks lb_grave_drawbacks_of(const struct lb_summary *summary, lb_scenarios scenarios,
                                   const char *lock)
{
    return lb_is_race(&scenarios.at[0]->key)
               ? (lb_drawbacks){0}
               : summary->grave_drawbacks[lb_position(summary->locks, lock)];
}
