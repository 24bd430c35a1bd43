#include "cli/precision.h"

#include "reading/stats/estimate.h"

static bool is_precise(const struct lb_history *history, double precision)
{
    const struct lb_estimate rate = lb_median(history->rates.at, history->rates.count);
    const double allowed = precision * rate.value;
    return rate.high - rate.value <= allowed && rate.value - rate.low <= allowed;
}

bool lb_lacks_precision(const struct lb_plan *plan, const struct lb_history histories[])
{
    for (size_t lock = 0; lock < plan->locks.count; lock++)
        if (!histories[lock].failed && !is_precise(&histories[lock], plan->precision))
            return true;
    return false;
}
