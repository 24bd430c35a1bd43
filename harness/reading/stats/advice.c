#include "reading/stats/advice.h"

#include <math.h>

#include "base/wording.h"
#include "format/swap.h"
#include "reading/stats/choice.h"
#include "reading/stats/contest.h"
#include "reading/stats/price.h"

enum { MOST_ALTERNATIVES = 3 };

const char *lb_ratio_with_interval(struct lb_estimate ratio)
{
    if (isnan(ratio.low))
        return lb_ratio_text(ratio.value);
    return lb_format("%s (%s to %s)", lb_ratio_text(ratio.value), lb_ratio_text(ratio.low),
                     lb_ratio_text(ratio.high));
}

const char *lb_restructuring_text(const struct lb_advice *advice)
{
    const struct lb_restructuring *best = &advice->restructuring;
    return best->lock ? lb_format("%s is %s as fast as %s here, at this price: %s", best->lock,
                                  lb_ratio_with_interval(best->gain), advice->choice, best->price)
                      : "";
}

const char *lb_behind_text(double behind_pct)
{
    if (isnan(behind_pct))
        return "-";
    return behind_pct < 10 ? lb_format("%.1f%%", ceil(10 * behind_pct) / 10)
                           : lb_format("%.0f%%", ceil(behind_pct));
}

static const char *certainty_of(const struct lb_lineup *lineup, const struct lb_candidate *chosen)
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

static const char *describe_alternative(const struct lb_candidate *candidate)
{
    lb_strings notes = lb_just(lb_verdict_names[candidate->standing.verdict]);
    if (candidate->standing.verdict != LB_WINNER && !isnan(candidate->standing.behind_pct))
        LB_PUSH(notes,
                lb_format("at most %s behind", lb_behind_text(candidate->standing.behind_pct)));
    lb_add_all(&notes, candidate->price);
    const lb_drawbacks grave = candidate->grave_drawbacks;
    if (grave.count && !lb_contains(candidate->price, grave.at[0].text))
        LB_PUSH(notes, lb_format("at worst %s", grave.at[0].text));
    return lb_format("%s (%s)", candidate->lock, lb_join(notes, ", "));
}

/* The other locks that are not known to be slower; or, if all are, the next best. */
static const char *alternatives_of(const struct lb_lineup *lineup,
                                   const struct lb_candidate candidates[])
{
    const size_t count = lineup->locks.count;
    size_t end = 1;
    while (end < count && candidates[end].standing.verdict != LB_SLOWER)
        end++;
    if (end == 1 && count > 1)
        return lb_format("%s, slower at %s", candidates[1].lock,
                         lb_ratio_with_interval(lb_ratio_over(lineup->scenarios, candidates[1].lock,
                                                              candidates[0].lock)));
    lb_strings named = {0};
    for (size_t i = 1; i < end && named.count < MOST_ALTERNATIVES; i++)
        LB_PUSH(named, describe_alternative(&candidates[i]));
    if (1 + named.count < end)
        LB_PUSH(named, lb_format("and %zu more", end - 1 - named.count));
    return lb_join(named, ", ");
}

static const char *why_kept(const struct lb_standing *standing)
{
    if (standing->verdict == LB_WINNER)
        return "no other lock is as fast";
    if (isnan(standing->behind_pct))
        return "nothing is shown yet of any other lock";
    /* It is rounded up, since it is a bound. */
    const double most_gain = ceil(100 / (1 - standing->behind_pct / 100)) / 100;
    return lb_format("%s, and the data allow at most %s",
                     standing->is_contender ? "no gain is shown" : "no clear gain is shown",
                     lb_ratio_text(most_gain));
}

static const char *price_text(const struct lb_summary *summary, const struct lb_candidate *chosen)
{
    const lb_drawbacks grave = chosen->grave_drawbacks;
    lb_strings more = {0};
    for (size_t i = 0; i < grave.count; i++)
        if (!lb_contains(chosen->price, grave.at[i].text))
            LB_PUSH(more, lb_format("%s (%s)", grave.at[i].text,
                                    lb_scenario_title(summary, grave.at[i].scenario)));
    lb_strings parts = {0};
    if (chosen->price.count)
        LB_PUSH(parts, lb_join(chosen->price, ", "));
    if (more.count)
        LB_PUSH(parts, lb_format("at its worst in this run, %s", lb_join(more, ", ")));
    return parts.count ? lb_join(parts, "; ") : "none seen";
}

static const char *command_for(const struct lb_scenario_summary *race, const char *lock)
{
    return lb_format("lockbench exec %s%s -- %s", lb_find_result(race, lock)->plugin_flags,
                     lb_swap_flags(lb_swap_named(lock)), race->key.command);
}

struct lb_advice lb_advise_on(const struct lb_summary *summary, struct lb_load_class load,
                              struct lb_lineup lineup)
{
    struct lb_advice advice = {.load = load,
                               .lineup = lineup,
                               .why_kept = "",
                               .certainty = "no drop-in lock has a result",
                               .baseline = load.scenarios.at[0]->baseline,
                               .gain = "-",
                               .price = "-",
                               .alternatives = "",
                               .other_prices = "",
                               .command = ""};
    if (!lineup.locks.count)
        return advice;
    const struct lb_candidate *candidates = lb_choose(summary, &lineup);
    const struct lb_candidate *chosen = &candidates[0];
    advice.choice = chosen->lock;
    advice.is_kept = chosen->is_incumbent;
    advice.why_kept = advice.is_kept ? why_kept(&chosen->standing) : "";
    advice.certainty = lb_format("%s%s", certainty_of(&lineup, chosen),
                                 lineup.untested.count ? ", of those measured throughout" : "");
    advice.gain = lb_equal(chosen->lock, advice.baseline)
                      ? "the baseline"
                      : lb_ratio_with_interval(
                            lb_ratio_over(lineup.scenarios, chosen->lock, advice.baseline));
    advice.is_clear = chosen->standing.verdict == LB_WINNER && !chosen->price.count &&
                      !chosen->grave_drawbacks.count;
    advice.price = price_text(summary, chosen);
    advice.alternatives = alternatives_of(&lineup, candidates);
    if (lb_is_race(&load.scenarios.at[0]->key) && !advice.is_kept)
        advice.command = command_for(lineup.scenarios.at[0], chosen->lock);
    return advice;
}

lb_advice_list lb_advise(struct lb_summary *summary)
{
    const lb_load_classes loads = lb_load_classes_of(summary);
    lb_advice_list list = {0};
    lb_strings prominent = lb_just(summary->baseline);
    lb_find_grave_drawbacks(summary);
    for (size_t i = 0; i < loads.count; i++) {
        const struct lb_load_class load = loads.at[i];
        const struct lb_lineup lineup = lb_line_up(summary, load.scenarios);
        LB_PUSH(list, lb_advise_on(summary, load, lineup));
        if (list.at[i].choice) {
            lb_add_once(&prominent, list.at[i].choice);
            list.at[i].restructuring = lb_restructuring_for(summary, &lineup, list.at[i].choice);
        }
        if (lineup.untested.count)
            LB_PUSH(summary->warnings,
                    lb_format(
                        "The advice for %s: %s leaves out %s, which may be the best but is missing "
                        "or short of rounds in some of those scenarios. Measure it in all of them.",
                        load.context, load.name, lb_join(lineup.untested, ", ")));
    }
    /* A user's load may change, so each load lists the drawbacks of the others' choices. */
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
