#include "reading/stats/open.h"

#include "reading/stats/contest.h"

/* If any verdict is open, every contender is needed: as the lock in doubt, or as its rival. */
static void add_contenders(lb_strings *unsettled, lb_strings locks,
                           const struct lb_standing standings[])
{
    bool is_open = false;
    for (size_t i = 0; i < locks.count; i++)
        is_open |= lb_is_open(standings[i].verdict);
    for (size_t i = 0; is_open && i < locks.count; i++)
        if (standings[i].is_contender)
            lb_add_once(unsettled, locks.at[i]);
}

lb_strings lb_unsettled_locks(const struct lb_summary *summary,
                              const struct lb_scenario_summary *scenario)
{
    lb_strings all = {0};
    lb_strings fair = {0};
    struct lb_standing *standings = LB_NEW(struct lb_standing, scenario->results.count);
    for (size_t i = 0; i < scenario->results.count; i++) {
        const struct lb_result *result = &scenario->results.at[i];
        standings[i] = result->standing;
        LB_PUSH(all, result->lock);
        if (lb_may_win(result) && !lb_starves(result))
            LB_PUSH(fair, result->lock);
    }
    lb_strings unsettled = {0};
    add_contenders(&unsettled, all, standings);
    /* The advice leaves out locks that starve a side, so the rest have a contest of their own. */
    if (lb_has_roles(&scenario->key))
        add_contenders(&unsettled, fair,
                       lb_hold_contest((lb_scenarios){.at = &scenario, .count = 1}, fair,
                                       summary->margin_pct));
    return unsettled;
}

bool lb_is_precise(const struct lb_scenario_summary *scenario, double precision)
{
    /*
     * Stopping when the 95% interval is narrow would pick the times that it is narrow by luck, and
     * it would then miss more often. So a far surer interval must be narrow.
     */
    const double error_rate = 0.005;
    for (size_t i = 0; i < scenario->results.count; i++) {
        const struct lb_result *result = &scenario->results.at[i];
        const struct lb_estimate rate =
            lb_median_within(result->rates, scenario->rounds, error_rate);
        const double allowed = precision * rate.value;
        if (result->status == LB_OK &&
            !(rate.high - rate.value <= allowed && rate.value - rate.low <= allowed))
            return false;
    }
    return true;
}
