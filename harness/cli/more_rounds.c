#include "cli/more_rounds.h"

#include <inttypes.h>

#include "base/message.h"
#include "reading/stats/contest.h"
#include "reading/stats/open.h"
#include "reading/stats/summarise.h"

lb_wishes lb_choose_more_rounds(const struct lb_plan *plan, lb_rows rows)
{
    const struct lb_summary summary = lb_summarise(rows, "", plan->margin_pct);
    lb_wishes wishes = {0};
    for (size_t s = 0; s < summary.scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = &summary.scenarios.at[s];
        struct lb_wish wish = {.scenario = scenario->key};
        if (plan->precision > 0 && !lb_is_precise(scenario, plan->precision))
            wish.locks = summary.locks;
        else if (plan->settles)
            wish.locks = lb_unsettled_locks(&summary, scenario);
        if (wish.locks.count)
            LB_PUSH(wishes, wish);
    }
    return wishes;
}

struct lb_lock_swap lb_choose_pair(const struct lb_plan *plan, lb_rows rows, lb_strings *contenders)
{
    const struct lb_summary summary = lb_summarise(rows, "", plan->margin_pct);
    const struct lb_scenario_summary *scenario = &summary.scenarios.at[0];
    struct lb_lock_swap pair = {0};
    for (size_t i = 0; i < scenario->results.count; i++) { /* The fastest comes first. */
        const struct lb_result *result = &scenario->results.at[i];
        if (!lb_may_win(result))
            continue;
        if (result->standing.is_contender)
            LB_PUSH(*contenders, result->lock);
        for (enum lb_target target = LB_RWLOCKS; target < LB_TARGETS; target++)
            if (!pair.under[target])
                pair.under[target] = lb_swap_named(result->lock).under[target];
    }
    return pair;
}

void lb_warn_of_few_rounds(const struct lb_plan *plan, bool adds_pair)
{
    size_t entrants = adds_pair;
    for (size_t i = 0; i < plan->locks.count; i++)
        entrants += plan->race || lb_kind_of(plan->locks.at[i]) == LB_DROP_IN;
    const size_t needed = lb_rounds_needed(entrants);
    if (entrants > 1 && plan->rounds < needed && !plan->settles && !plan->quiet)
        lb_say("warning: a verdict among %zu locks needs %zu rounds, so --repeat %" PRIu64
               " will give figures but no advice; use --repeat %zu or more, or --settle",
               entrants, needed, plan->rounds, needed);
}
