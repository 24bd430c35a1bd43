#include "reading/stats/rank.h"

#include <math.h>
#include <stdlib.h>

static const double error_rate = 0.05;

struct rival {
    struct lb_result *result;
    double p_value;
    size_t pairs;
};

static bool may_win(const struct lb_result *result)
{
    return result->status == LB_OK && result->kind == LB_DROP_IN && !result->disqualified;
}

static int by_speed(const void *left, const void *right)
{
    const struct lb_result *a = left;
    const struct lb_result *b = right;
    const double a_rate = a->status == LB_OK && a->kind != LB_NOT_A_LOCK ? a->rate.value : -1;
    const double b_rate = b->status == LB_OK && b->kind != LB_NOT_A_LOCK ? b->rate.value : -1;
    const int order = (a_rate < b_rate) - (a_rate > b_rate);
    return order ? order : strcmp(a->lock, b->lock);
}

static int by_p_value(const void *left, const void *right)
{
    const double a = ((const struct rival *)left)->p_value;
    const double b = ((const struct rival *)right)->p_value;
    return (a > b) - (a < b);
}

static struct rival challenge(const struct lb_result *leader, struct lb_result *result,
                              size_t rounds)
{
    struct rival rival = {.result = result};
    size_t wins = 0;
    size_t losses = 0;
    for (size_t i = 0; i < rounds; i++) {
        wins += leader->rates[i] > result->rates[i];
        losses += leader->rates[i] < result->rates[i];
        rival.pairs += isnan(leader->rates[i] + result->rates[i]) ? 0 : 1;
    }
    rival.p_value = lb_sign_test(wins, losses);
    return rival;
}

static void judge(struct lb_scenario_summary *scenario, struct lb_result *leader,
                  struct rival rivals[], size_t count)
{
    qsort(rivals, count, sizeof(*rivals), by_p_value);
    size_t beaten = 0;
    for (; beaten < count && rivals[beaten].p_value <= error_rate / (double)(count - beaten);
         beaten++)
        rivals[beaten].result->verdict = LB_SLOWER;
    /* Even winning every round cannot separate the leader with fewer than this. */
    const size_t needed = (size_t)ceil(log2(2 * (double)count / error_rate));
    for (size_t i = beaten; i < count; i++)
        if (rivals[i].pairs < needed)
            scenario->rounds_needed = needed;
    const enum lb_verdict open = scenario->rounds_needed ? LB_UNDECIDED : LB_TIED;
    for (size_t i = beaten; i < count; i++)
        rivals[i].result->verdict = open;
    leader->verdict = beaten == count ? LB_WINNER : open;
}

void lb_rank(struct lb_scenario_summary *scenario, const char *baseline)
{
    qsort(scenario->results.at, scenario->results.count, sizeof(struct lb_result), by_speed);
    const struct lb_result *base = lb_find_result(scenario, baseline);
    struct rival *rivals = LB_NEW(struct rival, scenario->results.count);
    struct lb_result *leader = NULL;
    size_t count = 0;
    for (size_t i = 0; i < scenario->results.count; i++) {
        struct lb_result *result = &scenario->results.at[i];
        result->ratio =
            lb_paired_ratio(result->rates, base ? base->rates : NULL, base ? scenario->rounds : 0);
        if (!may_win(result))
            continue;
        if (leader)
            rivals[count++] = challenge(leader, result, scenario->rounds);
        else
            leader = result;
    }
    if (count > 0)
        judge(scenario, leader, rivals, count);
    lb_pool_free(rivals);
}

const struct lb_result *lb_leader(const struct lb_scenario_summary *scenario)
{
    for (size_t i = 0; i < scenario->results.count; i++)
        if (may_win(&scenario->results.at[i]))
            return &scenario->results.at[i];
    return NULL;
}

lb_strings lb_front_runners(const struct lb_scenario_summary *scenario)
{
    lb_strings locks = {0};
    for (size_t i = 0; i < scenario->results.count; i++)
        if (scenario->results.at[i].verdict != LB_UNRANKED &&
            scenario->results.at[i].verdict != LB_SLOWER)
            LB_PUSH(locks, scenario->results.at[i].lock);
    return locks;
}

const char *lb_outcome_text(const struct lb_scenario_summary *scenario)
{
    const struct lb_result *leader = lb_leader(scenario);
    if (!leader)
        return "no drop-in lock has a result";
    if (leader->verdict == LB_UNRANKED)
        return lb_format("%s had no rival", leader->lock);
    if (leader->verdict == LB_UNDECIDED)
        return lb_format("too few rounds to rank: %zu paired rounds are needed",
                         scenario->rounds_needed);
    return lb_format("%s: %s", lb_verdict_names[leader->verdict],
                     lb_join(lb_front_runners(scenario), ", "));
}
