#include "reading/stats/advice.h"

#include <math.h>

#include "base/wording.h"
#include "format/swap.h"
#include "reading/stats/contest.h"
#include "reading/stats/lead.h"
#include "reading/stats/lineup.h"
#include "reading/stats/price.h"
#include "support/order.h"

enum { MOST_ALTERNATIVES = 3 };

struct candidate {
    const char *lock;
    struct lb_standing standing;
    lb_strings price;
    bool is_baseline;
    size_t place; /* by speed, from 0 */
};

const char *lb_ratio_with_interval(struct lb_estimate ratio)
{
    if (isnan(ratio.low))
        return lb_ratio_text(ratio.value);
    return lb_format("%s (%s to %s)", lb_ratio_text(ratio.value), lb_ratio_text(ratio.low),
                     lb_ratio_text(ratio.high));
}

const char *lb_behind_text(double behind_pct)
{
    if (isnan(behind_pct))
        return "-";
    return behind_pct < 10 ? lb_format("%.1f%%", ceil(10 * behind_pct) / 10)
                           : lb_format("%.0f%%", ceil(behind_pct));
}

static bool is_near_best(const struct candidate *candidate)
{
    return candidate->standing.verdict == LB_WINNER || candidate->standing.verdict == LB_TIED;
}

/*
 * Locks shown to be near the best come first: the cheapest, and then the baseline, since nobody
 * should change locks for nothing. Then come the contenders that risk least.
 */
static int by_preference(const void *left, const void *right)
{
    const struct candidate *a = left;
    const struct candidate *b = right;
    int order = is_near_best(b) - is_near_best(a);
    if (is_near_best(a)) {
        order = order ? order : lb_compare_numbers((double)a->price.count, (double)b->price.count);
        order = order ? order : b->is_baseline - a->is_baseline;
    }
    order = order ? order : b->standing.is_contender - a->standing.is_contender;
    order = order ? order : !isnan(b->standing.behind_pct) - !isnan(a->standing.behind_pct);
    order = order ? order : lb_compare_numbers(a->standing.behind_pct, b->standing.behind_pct);
    return order ? order : lb_compare_numbers((double)a->place, (double)b->place);
}

static struct candidate *candidates_of(const struct lb_summary *summary, const struct lb_load *load,
                                       const struct lb_lineup *lineup)
{
    const struct lb_standing *standings =
        lb_hold_contest(lineup->scenarios, lineup->locks, summary->margin_pct);
    struct candidate *candidates = LB_NEW(struct candidate, lineup->locks.count);
    for (size_t i = 0; i < lineup->locks.count; i++) {
        const char *lock = lineup->locks.at[i];
        candidates[i] = (struct candidate){.lock = lock,
                                           .standing = standings[i],
                                           .price = lb_price_of(summary, load->scenarios, lock),
                                           .is_baseline = lb_equal(lock, summary->baseline),
                                           .place = i};
    }
    qsort(candidates, lineup->locks.count, sizeof(*candidates), by_preference);
    return candidates;
}

/* In a single scenario, it is the very ratio that the tables show. */
static struct lb_estimate ratio_over(lb_scenarios scenarios, const char *lock, const char *rival)
{
    for (size_t s = 0; s < scenarios.count; s++)
        if (!lb_measured_result(scenarios.at[s], rival))
            return lb_exactly(NAN);
    if (scenarios.count > 1)
        return lb_lead_as_ratio(lb_lead_over(scenarios, lock, rival, LB_FEWEST_ROUNDS));
    const struct lb_scenario_summary *only = scenarios.at[0];
    return lb_paired_ratio(lb_find_result(only, lock)->rates, lb_find_result(only, rival)->rates,
                           only->rounds);
}

static const char *certainty_of(const struct lb_lineup *lineup, const struct candidate *chosen)
{
    const enum lb_verdict verdict = chosen->standing.verdict;
    if (verdict == LB_UNRANKED)
        return "it had no rival";
    if (verdict == LB_TOO_FEW_ROUNDS)
        return lb_format("unconfirmed: too few rounds to tell how far behind it may be (%zu paired "
                         "rounds are needed)",
                         lb_rounds_needed(lineup->locks.count));
    if (verdict == LB_WINNER)
        return "clear winner, 0% behind the best";
    return lb_format("%s, at most %s behind the best", lb_verdict_names[verdict],
                     lb_behind_text(chosen->standing.behind_pct));
}

static const char *describe_alternative(const struct candidate *candidate)
{
    lb_strings notes = lb_just(lb_verdict_names[candidate->standing.verdict]);
    if (candidate->standing.verdict != LB_WINNER && !isnan(candidate->standing.behind_pct))
        LB_PUSH(notes,
                lb_format("at most %s behind", lb_behind_text(candidate->standing.behind_pct)));
    for (size_t i = 0; i < candidate->price.count; i++)
        LB_PUSH(notes, candidate->price.at[i]);
    return lb_format("%s (%s)", candidate->lock, lb_join(notes, ", "));
}

/* The other locks that are not known to be slower; or, if all are, the next best. */
static const char *alternatives_of(const struct lb_lineup *lineup,
                                   const struct candidate candidates[])
{
    const size_t count = lineup->locks.count;
    size_t end = 1;
    while (end < count && candidates[end].standing.verdict != LB_SLOWER)
        end++;
    if (end == 1 && count > 1)
        return lb_format("%s, slower at %s", candidates[1].lock,
                         lb_ratio_with_interval(ratio_over(lineup->scenarios, candidates[1].lock,
                                                           candidates[0].lock)));
    lb_strings named = {0};
    for (size_t i = 1; i < end && named.count < MOST_ALTERNATIVES; i++)
        LB_PUSH(named, describe_alternative(&candidates[i]));
    if (1 + named.count < end)
        LB_PUSH(named, lb_format("and %zu more", end - 1 - named.count));
    return lb_join(named, ", ");
}

static struct lb_advice advise(struct lb_summary *summary, struct lb_load load)
{
    const struct lb_lineup lineup = lb_line_up(summary, load.scenarios);
    struct lb_advice advice = {.load = load,
                               .certainty = "no drop-in lock has a result",
                               .gain = "-",
                               .price = "-",
                               .alternatives = "",
                               .command = "",
                               .omitted = lb_join(lineup.omitted, "; ")};
    if (!lineup.locks.count)
        return advice;
    const struct candidate *candidates = candidates_of(summary, &load, &lineup);
    const struct candidate *chosen = &candidates[0];
    advice.choice = chosen->lock;
    advice.certainty = certainty_of(&lineup, chosen);
    const struct lb_estimate gain =
        chosen->is_baseline ? lb_exactly(1)
                            : ratio_over(lineup.scenarios, chosen->lock, summary->baseline);
    advice.gain = chosen->is_baseline ? "the baseline" : lb_ratio_with_interval(gain);
    advice.ratio = gain.value;
    advice.verdict = chosen->standing.verdict;
    advice.behind_pct = advice.verdict == LB_WINNER ? 0 : chosen->standing.behind_pct;
    advice.price = chosen->price.count ? lb_join(chosen->price, ", ") : LB_NO_PRICE;
    advice.alternatives = alternatives_of(&lineup, candidates);
    const struct lb_scenario_key *key = &load.scenarios.at[0]->key;
    if (lb_is_race(key) && !lb_equal(chosen->lock, LB_NATIVE))
        advice.command = lb_format("lockbench exec %s -- %s",
                                   lb_swap_flags(lb_swap_named(chosen->lock)), key->command);
    if (lineup.untested.count) {
        advice.certainty = lb_format("%s, of those measured throughout", advice.certainty);
        LB_PUSH(
            summary->warnings,
            lb_format("The advice for %s: %s leaves out %s, which may be the best but is missing "
                      "or short of rounds in some of those scenarios. Measure it in all of them.",
                      load.setting, load.name, lb_join(lineup.untested, ", ")));
    }
    return advice;
}

lb_advice_list lb_advise(struct lb_summary *summary)
{
    const lb_loads loads = lb_loads_of(summary);
    lb_advice_list list = {0};
    lb_strings prominent = lb_just(summary->baseline);
    for (size_t i = 0; i < loads.count; i++) {
        LB_PUSH(list, advise(summary, loads.at[i]));
        if (list.at[i].choice)
            lb_add_once(&prominent, list.at[i].choice);
    }
    /* Whoever takes a lock for one load should see what it costs under the others. */
    for (size_t i = 0; i < list.count; i++) {
        struct lb_advice *advice = &list.at[i];
        lb_strings prices = {0};
        for (size_t p = 0; p < prominent.count; p++) {
            const char *lock = prominent.at[p];
            const lb_strings price = lb_price_of(summary, advice->load.scenarios, lock);
            if (price.count && !(advice->choice && lb_equal(lock, advice->choice)))
                LB_PUSH(prices, lb_format("%s: %s", lock, lb_join(price, ", ")));
        }
        advice->other_prices = lb_join(prices, "; ");
    }
    return list;
}
