#include "reading/stats/choice.h"

#include <math.h>

#include "reading/stats/contest.h"
#include "reading/stats/price.h"
#include "support/order.h"

/* The lock that the user has now: a program's own, or else the baseline. */
static const char *incumbent_of(const struct lb_summary *summary, lb_scenarios scenarios)
{
    return lb_is_race(&scenarios.at[0]->key) ? LB_NATIVE : summary->baseline;
}

/* In a single scenario, it is the very ratio that the tables show. */
struct lb_estimate lb_ratio_over(lb_scenarios scenarios, const char *lock, const char *rival)
{
    for (size_t s = 0; s < scenarios.count; s++)
        if (!lb_measured_result(scenarios.at[s], lock) ||
            !lb_measured_result(scenarios.at[s], rival))
            return lb_exactly(NAN);
    if (scenarios.count > 1)
        return lb_lead_as_ratio(lb_lead_over(scenarios, lock, rival, LB_FEWEST_ROUNDS));
    const struct lb_scenario_summary *only = scenarios.at[0];
    return lb_paired_ratio(lb_find_result(only, lock)->rates, lb_find_result(only, rival)->rates,
                           only->rounds);
}

bool lb_is_faster(const struct lb_lineup *lineup, const char *lock, const char *rival,
                  size_t picked_from)
{
    /* Well under 1%, since --settle looks more than once. */
    const double error_rate = 0.0025;
    const size_t needed = lb_rounds_needed(lineup->locks.count);
    return lb_ratio_over(lineup->scenarios, lock, rival).low > 1 &&
           lb_is_beyond_luck(lb_lead_over(lineup->scenarios, lock, rival, needed), needed,
                             error_rate / (double)picked_from);
}

bool lb_is_gain_shown(const struct lb_lineup *lineup, const char *lock, const char *rival)
{
    return lb_is_faster(lineup, lock, rival, LB_MAX(lineup->locks.count, 2) - 1);
}

static bool is_near_best(const struct lb_candidate *candidate)
{
    return candidate->standing.verdict == LB_WINNER || candidate->standing.verdict == LB_TIED;
}

/*
 * The order of preference. First come the locks shown to be near the best: those with the fewest
 * drawbacks, and among equals the one that the user has. Then come the other contenders, by how far
 * behind they may be.
 */
static int by_preference(const void *left, const void *right)
{
    const struct lb_candidate *a = left;
    const struct lb_candidate *b = right;
    int order = is_near_best(b) - is_near_best(a);
    if (is_near_best(a)) {
        order = order ? order : lb_compare_numbers((double)a->price.count, (double)b->price.count);
        order = order ? order : b->is_incumbent - a->is_incumbent;
        order = order ? order
                      : lb_compare_numbers((double)a->grave_drawbacks.count,
                                           (double)b->grave_drawbacks.count);
    }
    order = order ? order : b->standing.is_contender - a->standing.is_contender;
    order = order ? order : !isnan(b->standing.behind_pct) - !isnan(a->standing.behind_pct);
    order = order ? order : lb_compare_numbers(a->standing.behind_pct, b->standing.behind_pct);
    return order ? order : lb_compare_numbers((double)a->place, (double)b->place);
}

static bool may_be_advised(const struct lb_lineup *lineup, const struct lb_candidate *candidate,
                           const struct lb_candidate *incumbent)
{
    if (candidate == incumbent)
        return is_near_best(incumbent);
    if (candidate->standing.verdict == LB_WINNER)
        return true;
    /*
     * Picking the best of many rivals invites luck, so the error rate is split among them. If the
     * user's lock is beaten, the contest has done that already.
     */
    return incumbent->standing.is_contender
               ? lb_is_gain_shown(lineup, candidate->lock, incumbent->lock)
               : lb_is_faster(lineup, candidate->lock, incumbent->lock, 1);
}

/* An incumbent that failed or starved a side is not in the line-up, and any lock may replace it. */
static size_t position_of_choice(const struct lb_lineup *lineup,
                                 const struct lb_candidate candidates[])
{
    size_t incumbent = 0;
    while (incumbent < lineup->locks.count && !candidates[incumbent].is_incumbent)
        incumbent++;
    for (size_t i = 0; i < lineup->locks.count; i++)
        if (incumbent == lineup->locks.count ||
            may_be_advised(lineup, &candidates[i], &candidates[incumbent]))
            return i;
    return incumbent;
}

struct lb_candidate *lb_choose(const struct lb_summary *summary, const struct lb_lineup *lineup)
{
    const struct lb_standing *standings =
        lb_hold_contest(lineup->scenarios, lineup->locks, summary->margin_pct);
    struct lb_candidate *candidates = LB_NEW(struct lb_candidate, lineup->locks.count);
    for (size_t i = 0; i < lineup->locks.count; i++) {
        const char *lock = lineup->locks.at[i];
        candidates[i] = (struct lb_candidate){
            .lock = lock,
            .standing = standings[i],
            .price = lb_price_of(summary, lineup->all_scenarios, lock),
            .grave_drawbacks = lb_grave_drawbacks_of(summary, lineup->scenarios, lock),
            .is_incumbent = lb_equal(lock, incumbent_of(summary, lineup->scenarios)),
            .place = i};
    }
    qsort(candidates, lineup->locks.count, sizeof(*candidates), by_preference);
    const size_t position = position_of_choice(lineup, candidates);
    const struct lb_candidate choice = candidates[position];
    memmove(candidates + 1, candidates, position * sizeof(*candidates));
    candidates[0] = choice;
    return candidates;
}
