#include "reading/stats/advice.h"

#include <math.h>

#include "base/json.h"
#include "base/wording.h"
#include "reading/stats/price.h"
#include "reading/stats/rank.h"

enum load { ALONE, WRITE_HEAVY, READ_MOSTLY, CROWDED, ROLES, LOADS };

static const char *const load_names[LOADS] = {
    [ALONE] = "One thread",
    [WRITE_HEAVY] = "Write-heavy (under 90% reads)",
    [READ_MOSTLY] = "Read-mostly (90% reads and up)",
    [CROWDED] = "More threads than CPUs",
    [ROLES] = "Dedicated readers and writers",
};

typedef LB_LIST(const struct lb_scenario_summary *) scenario_list;

struct setting {
    const char *name;
    scenario_list scenarios[LOADS];
};

static enum load load_of(const struct lb_scenario_summary *scenario)
{
    if (lb_has_roles(&scenario->key))
        return ROLES;
    if (scenario->key.threads < 2)
        return ALONE;
    if (lb_is_oversubscribed(scenario))
        return CROWDED;
    return scenario->key.read_pct >= 90 ? READ_MOSTLY : WRITE_HEAVY;
}

/* A lock's rate in each round is its geometric mean over the scenarios. It must be in them all. */
static bool pool_result(scenario_list scenarios, size_t rounds, struct lb_result *pooled)
{
    double *rates = LB_NEW(double, rounds);
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_result *result = lb_measured_result(scenarios.at[s], pooled->lock);
        if (!result)
            return false;
        for (size_t round = 0; round < rounds; round++)
            rates[round] += log(result->rates[round]) / (double)scenarios.count;
        pooled->starved[LB_READ] |= result->starved[LB_READ];
        pooled->starved[LB_WRITE] |= result->starved[LB_WRITE];
    }
    for (size_t round = 0; round < rounds; round++)
        rates[round] = exp(rates[round]);
    pooled->rates = rates;
    pooled->rate = lb_median(rates, rounds);
    pooled->verdict = LB_UNRANKED;
    return pooled->rate.count > 0;
}

/* Starving one side is an easy way to a high total, so such a lock wins only if all do it. */
static bool set_aside_starvers(struct lb_scenario_summary *pool)
{
    size_t starvers = 0;
    size_t others = 0;
    for (size_t i = 0; i < pool->results.count; i++) {
        const struct lb_result *result = &pool->results.at[i];
        if (result->kind != LB_DROP_IN || result->disqualified)
            continue;
        if (lb_starves(result))
            starvers++;
        else
            others++;
    }
    for (size_t i = 0; others && i < pool->results.count; i++) {
        struct lb_result *result = &pool->results.at[i];
        result->disqualified |= lb_starves(result);
    }
    return starvers && others;
}

static struct lb_scenario_summary pool_of(scenario_list scenarios)
{
    const struct lb_scenario_summary *first = scenarios.at[0];
    struct lb_scenario_summary pool = {.key = first->key, .rounds = first->rounds};
    for (size_t s = 1; s < scenarios.count; s++)
        pool.rounds = LB_MIN(pool.rounds, scenarios.at[s]->rounds);
    for (size_t i = 0; i < first->results.count; i++) {
        struct lb_result result = first->results.at[i];
        if (pool_result(scenarios, pool.rounds, &result))
            LB_PUSH(pool.results, result);
    }
    return pool;
}

const char *lb_ratio_with_interval(struct lb_estimate ratio)
{
    if (isnan(ratio.low))
        return lb_ratio_text(ratio.value);
    return lb_format("%s (%s to %s)", lb_ratio_text(ratio.value), lb_ratio_text(ratio.low),
                     lb_ratio_text(ratio.high));
}

static const char *certainty_of(const struct lb_scenario_summary *pool,
                                const struct lb_result *leader)
{
    if (leader->verdict == LB_TIED)
        return "the data do not separate them";
    if (leader->verdict != LB_WINNER)
        return lb_outcome_text(pool);
    const struct lb_result *second = leader + 1;
    while (second->verdict != LB_SLOWER)
        second++;
    return lb_format(
        "clear winner, %s %s",
        lb_ratio_text(lb_paired_ratio(leader->rates, second->rates, pool->rounds).value),
        second->lock);
}

/* In a large tie only the first few are priced, or the answer would fill the screen. */
static const char *prices_of(const struct lb_summary *summary, const char *host, lb_strings locks)
{
    const size_t most = 3;
    lb_strings prices = {0};
    for (size_t i = 0; i < LB_MIN(locks.count, most); i++) {
        const lb_strings price = lb_price_of(summary, host, locks.at[i]);
        const char *text = price.count ? lb_join(price, ", ") : "none seen";
        LB_PUSH(prices, locks.count == 1 ? text : lb_format("%s: %s", locks.at[i], text));
    }
    if (locks.count > most)
        LB_PUSH(prices, "...");
    return lb_join(prices, "; ");
}

static struct lb_advice advise(const struct lb_summary *summary, scenario_list scenarios)
{
    struct lb_advice advice = {.scenarios = scenarios.count,
                               .choice = "no answer",
                               .gain = "-",
                               .certainty = "no drop-in lock has a result in every scenario",
                               .price = "-"};
    struct lb_scenario_summary pool = pool_of(scenarios);
    const bool without_starvers = set_aside_starvers(&pool);
    if (pool.results.count)
        lb_rank(&pool, summary->baseline);
    const struct lb_result *leader = lb_leader(&pool);
    if (!leader)
        return advice;
    const bool tie = leader->verdict == LB_TIED;
    const lb_strings chosen = tie ? lb_front_runners(&pool) : lb_just(leader->lock);
    advice.choice = lb_format("%s%s%s", tie ? "tie: " : "", lb_join(chosen, ", "),
                              leader->verdict == LB_UNDECIDED ? " (leads, unconfirmed)" : "");
    advice.gain = lb_equal(leader->lock, summary->baseline) ? "the baseline"
                                                            : lb_ratio_with_interval(leader->ratio);
    advice.certainty = lb_format("%s%s", certainty_of(&pool, leader),
                                 without_starvers ? "; locks that starve a side are left out" : "");
    advice.price = prices_of(summary, pool.key.host, chosen);
    return advice;
}

lb_advice_list lb_advise(const struct lb_summary *summary)
{
    const uint32_t named = LB_ONLY(LB_WORKLOAD) | LB_ONLY(LB_HOLD) | LB_ONLY(LB_THINK) |
                           (summary->varying & (LB_ONLY(LB_HOST) | LB_ONLY(LB_LABEL)));
    LB_LIST(struct setting) settings = {0};
    json_t *known = lb_json_keep(json_object());
    for (size_t s = 0; s < summary->scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary->scenarios.at[s];
        const struct setting fresh = {.name = lb_describe_scenario(&scenario->key, named)};
        const size_t index = lb_number_of(known, fresh.name);
        if (index >= settings.count)
            LB_PUSH(settings, fresh);
        LB_PUSH(settings.at[index].scenarios[load_of(scenario)], scenario);
    }
    lb_advice_list list = {0};
    for (size_t i = 0; i < settings.count; i++) {
        for (enum load load = 0; load < LOADS; load++) {
            if (!settings.at[i].scenarios[load].count)
                continue;
            struct lb_advice advice = advise(summary, settings.at[i].scenarios[load]);
            advice.setting = settings.at[i].name;
            advice.load = load_names[load];
            LB_PUSH(list, advice);
        }
    }
    return list;
}
