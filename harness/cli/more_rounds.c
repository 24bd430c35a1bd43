#include "cli/more_rounds.h"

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
