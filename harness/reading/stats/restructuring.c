#include "reading/stats/restructuring.h"

#include <math.h>

#include "base/wording.h"
#include "reading/stats/choice.h"
#include "reading/stats/price.h"
#include "reading/stats/stalls.h"

static const char *const demands[] = {[LB_OPTIMISTIC] = "readers must be able to start over",
                                      [LB_COPY_ON_WRITE] = "writers must copy what they change",
                                      [LB_LEFT_RIGHT] =
                                          "two copies of the data, and each write made twice",
                                      [LB_WHOLE_MAP] = "it replaces your table"};

static bool is_candidate(lb_scenarios scenarios, const char *lock)
{
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_result *result = lb_measured_result(scenarios.at[s], lock);
        if (!result || !lb_needs_restructuring(result->kind) || result->disqualified ||
            lb_starves(result))
            return false;
    }
    return true;
}

/* The scenarios of the same work, at any read share and thread count. */
static lb_scenarios neighbours_of(const struct lb_summary *summary,
                                  const struct lb_scenario_key *key)
{
    const uint32_t same =
        LB_ALL_DIMENSIONS & ~(LB_ONLY(LB_MIX) | LB_ONLY(LB_THREADS) | LB_ONLY(LB_CPUS));
    lb_scenarios found = {0};
    for (size_t s = 0; s < summary->scenarios.count; s++)
        if (!lb_compare_scenarios(&summary->scenarios.at[s].key, key, same))
            LB_PUSH(found, &summary->scenarios.at[s]);
    return found;
}

static const char *price_of(const struct lb_summary *summary, lb_scenarios scenarios,
                            const char *lock)
{
    const enum lb_kind kind = lb_find_result(scenarios.at[0], lock)->kind;
    lb_strings price = lb_just(demands[kind]);
    lb_add_all(&price, lb_price_of(summary, scenarios, lock));
    const struct lb_worst_case worst =
        lb_worst_case_of(neighbours_of(summary, &scenarios.at[0]->key), lock);
    if (worst.of_best < 1 - summary->margin_pct / 100)
        LB_PUSH(price, lb_format("%s of %s at %s", lb_ratio_text(worst.of_best), worst.best,
                                 lb_describe_scenario(&worst.scenario->key,
                                                      LB_ONLY(LB_THREADS) | LB_ONLY(LB_MIX))));
    double retained = NAN;
    for (size_t s = 0; s < scenarios.count; s++)
        retained = fmax(retained, lb_find_result(scenarios.at[s], lock)->metric[LB_RETAINED]);
    if (!isnan(retained))
        LB_PUSH(price, lb_format("retains %s", lb_bytes_text(retained)));
    const enum lb_stall_effect effect = lb_worst_stall_effect(summary, lock);
    if (effect > LB_WRITERS_GO_ON)
        LB_PUSH(price, lb_format("%s behind a stalled reader", lb_stall_effect_names[effect]));
    else if (effect == LB_STALL_UNSEEN && kind != LB_OPTIMISTIC)
        LB_PUSH(price, "not tried with a stalled reader (add :" LB_STALL "=20ms to the workload)");
    return lb_join(price, "; ");
}

struct lb_restructuring lb_restructuring_for(const struct lb_summary *summary,
                                             const struct lb_lineup *lineup, const char *choice)
{
    lb_strings candidates = {0};
    for (size_t i = 0; i < summary->locks.count; i++)
        if (is_candidate(lineup->scenarios, summary->locks.at[i]))
            LB_PUSH(candidates, summary->locks.at[i]);
    /* The choice need not be the fastest drop-in lock, and a rewrite must beat that one too. */
    const char *fastest = lineup->locks.at[0];
    const double least_gain = 1 + summary->margin_pct / 100;
    struct lb_restructuring best = {0};
    for (size_t i = 0; i < candidates.count; i++) {
        const char *lock = candidates.at[i];
        const struct lb_estimate gain = lb_ratio_over(lineup->scenarios, lock, choice);
        if (gain.low > least_gain && gain.value > best.gain.value &&
            lb_is_faster(lineup, lock, choice, candidates.count) &&
            lb_ratio_over(lineup->scenarios, lock, fastest).low > 1)
            best = (struct lb_restructuring){.lock = lock, .gain = gain};
    }
    if (best.lock)
        best.price = price_of(summary, lineup->scenarios, best.lock);
    return best;
}
