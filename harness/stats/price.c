#include "stats/price.h"

#include <math.h>

/* Judged only where waits are long enough to sleep through: nearly as much, for far less CPU. */
static bool burns_cpu(const struct lb_group *group, const struct lb_cell *cell)
{
    const double long_hold_ns = 5000;
    for (size_t i = 0; group->scenario.hold_ns >= long_hold_ns && i < group->cells.count; i++) {
        const struct lb_cell *other = &group->cells.at[i];
        if (other->kind == LB_DROP_IN && other->rate.value > 0.75 * cell->rate.value &&
            cell->metric[LB_CPUS_BUSY] > 1.5 * other->metric[LB_CPUS_BUSY])
            return true;
    }
    return false;
}

/* Against itself with the most threads that still had a CPU each: the scenario just before. */
static bool collapses(const struct lb_summary *summary, size_t index, const struct lb_cell *cell)
{
    const struct lb_group *crowded = &summary->groups.at[index];
    const uint32_t setting = (LB_ONLY(LB_CPUS) - 1) & ~LB_ONLY(LB_THREADS);
    for (size_t g = index; lb_is_oversubscribed(crowded) && g-- > 0;) {
        const struct lb_group *roomy = &summary->groups.at[g];
        if (lb_compare_scenarios(&roomy->scenario, &crowded->scenario, setting & ~LB_ONLY(LB_MIX)))
            break;
        const struct lb_cell *before = lb_measured_cell(roomy, cell->lock);
        if (before && !lb_is_oversubscribed(roomy) &&
            !lb_compare_scenarios(&roomy->scenario, &crowded->scenario, setting))
            return cell->rate.value < before->rate.value / 4 && !(cell->ratio.value >= 1);
    }
    return false;
}

lb_strings lb_price_of(const struct lb_summary *summary, const char *host, const char *lock)
{
    lb_strings price = {0};
    double least_delivered = NAN;
    for (size_t g = 0; g < summary->groups.count; g++) {
        const struct lb_group *group = &summary->groups.at[g];
        const struct lb_cell *cell = lb_find_cell(group, lock);
        if (!cell || cell->status == LB_SKIPPED || !lb_equal(group->scenario.host, host))
            continue;
        if (lb_falls_behind(cell))
            least_delivered = fmin(least_delivered, cell->metric[LB_DELIVERED]);
        const struct {
            const char *text;
            bool seen;
        } drawbacks[] = {
            {"hung or crashed elsewhere", lb_is_failure(cell->status)},
            {"starves writers", cell->starved[LB_WRITE]},
            {"starves readers", cell->starved[LB_READ]},
            {"burns CPU", burns_cpu(group, cell)},
            {"collapses when oversubscribed", collapses(summary, g, cell)},
            {"unfair between threads",
             !lb_is_oversubscribed(group) && cell->metric[LB_FAIRNESS] < 0.8},
        };
        for (size_t i = 0; i < LB_COUNT(drawbacks); i++)
            if (drawbacks[i].seen)
                lb_add_once(&price, drawbacks[i].text);
    }
    if (!isnan(least_delivered))
        LB_PUSH(price, lb_format("delivers only %.0f%% of the packets", least_delivered));
    return price;
}
