#include "reading/stats/lineup.h"

#include <math.h>

#include "base/wording.h"
#include "reading/stats/contest.h"
#include "reading/stats/scores.h"

static bool counts_in(const struct lb_scenario_summary *scenario, const char *lock, bool strictly)
{
    const struct lb_result *result = lb_find_result(scenario, lock);
    if (!result || !lb_may_win(result))
        return false;
    size_t entrants = 0;
    for (size_t i = 0; i < scenario->results.count; i++)
        entrants += lb_may_win(&scenario->results.at[i]);
    return !strictly || result->rate.count >= lb_rounds_needed(entrants);
}

/* The scenarios in which a lock may win and, if `strictly`, has the rounds for a verdict. */
static lb_scenarios covered_by(lb_scenarios scenarios, const char *lock, bool strictly)
{
    lb_scenarios covered = {0};
    for (size_t s = 0; s < scenarios.count; s++)
        if (counts_in(scenarios.at[s], lock, strictly))
            LB_PUSH(covered, scenarios.at[s]);
    return covered;
}

static lb_scenarios widest_cover(lb_strings locks, lb_scenarios scenarios, bool strictly)
{
    lb_scenarios widest = {0};
    for (size_t i = 0; i < locks.count; i++) {
        const lb_scenarios covered = covered_by(scenarios, locks.at[i], strictly);
        if (covered.count > widest.count)
            widest = covered;
    }
    return widest;
}

static bool any_result(lb_scenarios scenarios, const char *lock,
                       bool (*is)(const struct lb_result *))
{
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_result *result = lb_find_result(scenarios.at[s], lock);
        if (result && is(result))
            return true;
    }
    return false;
}

static bool has_failed(const struct lb_result *result)
{
    return lb_is_failure(result->status);
}

static bool is_contender(const struct lb_result *result)
{
    return result->standing.is_contender;
}

void lb_note_omitted(struct lb_lineup *lineup, const char *why, lb_strings locks)
{
    if (locks.count)
        LB_PUSH(lineup->omitted, lb_format("%s (%s)", lb_join(locks, ", "), why));
}

/* Starving one side is an easy way to a high total, so such a lock is advised only if all do it. */
static void set_aside_starvers(struct lb_lineup *lineup)
{
    lb_strings starvers = {0};
    lb_strings others = {0};
    for (size_t i = 0; i < lineup->locks.count; i++) {
        if (any_result(lineup->scenarios, lineup->locks.at[i], lb_starves))
            LB_PUSH(starvers, lineup->locks.at[i]);
        else
            LB_PUSH(others, lineup->locks.at[i]);
    }
    if (others.count) {
        lineup->locks = others;
        lb_note_omitted(lineup, "starving a side", starvers);
    }
}

static void sort_by_speed(struct lb_lineup *lineup)
{
    struct lb_score *scores = LB_NEW(struct lb_score, lineup->locks.count);
    for (size_t i = 0; i < lineup->locks.count; i++) {
        scores[i].lock = lineup->locks.at[i];
        for (size_t s = 0; s < lineup->scenarios.count; s++)
            scores[i].value +=
                log(lb_find_result(lineup->scenarios.at[s], scores[i].lock)->of_best);
    }
    lineup->locks = lb_locks_by_score(scores, lineup->locks.count);
}

struct lb_lineup lb_line_up(const struct lb_summary *summary, lb_scenarios scenarios)
{
    /*
     * Scenarios with too few rounds would block any verdict, so they are left out unless no other
     * remains.
     */
    struct lb_lineup lineup = {.all_scenarios = scenarios,
                               .scenarios = widest_cover(summary->locks, scenarios, true)};
    const bool strictly = lineup.scenarios.count > 0;
    if (!strictly)
        lineup.scenarios = widest_cover(summary->locks, scenarios, false);
    if (!lineup.scenarios.count)
        return lineup;
    if (lineup.scenarios.count < scenarios.count)
        LB_PUSH(lineup.omitted,
                lb_format("%s (too few rounds or locks)",
                          lb_counted(scenarios.count - lineup.scenarios.count, "scenario")));
    lb_strings failed = {0};
    lb_strings incomplete = {0};
    for (size_t i = 0; i < summary->locks.count; i++) {
        const char *lock = summary->locks.at[i];
        if (covered_by(lineup.scenarios, lock, strictly).count == lineup.scenarios.count) {
            LB_PUSH(lineup.locks, lock);
        } else if (any_result(scenarios, lock, has_failed)) {
            LB_PUSH(failed, lock);
        } else if (any_result(scenarios, lock, lb_may_win)) {
            LB_PUSH(incomplete, lock);
            if (any_result(scenarios, lock, is_contender))
                LB_PUSH(lineup.untested, lock);
        }
    }
    lb_note_omitted(&lineup, "failed", failed);
    lb_note_omitted(&lineup, "too few rounds in some scenario", incomplete);
    set_aside_starvers(&lineup);
    sort_by_speed(&lineup);
    return lineup;
}
