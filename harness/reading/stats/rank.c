#include "reading/stats/rank.h"

#include "reading/stats/contest.h"
#include "support/order.h"

static lb_strings entrants_of(const struct lb_scenario_summary *scenario)
{
    lb_strings locks = {0};
    for (size_t i = 0; i < scenario->results.count; i++)
        if (lb_may_win(&scenario->results.at[i]))
            LB_PUSH(locks, scenario->results.at[i].lock);
    return locks;
}

static void judge(struct lb_scenario_summary *scenario, double margin_pct)
{
    const struct lb_scenario_summary *only = scenario;
    const struct lb_standing *next =
        lb_hold_contest((lb_scenarios){.at = &only, .count = 1}, entrants_of(scenario), margin_pct);
    for (size_t i = 0; i < scenario->results.count; i++) {
        struct lb_result *result = &scenario->results.at[i];
        result->standing = lb_may_win(result) ? *next++ : (struct lb_standing){.behind_pct = NAN};
    }
}

/* Medians alone can mislead: the machine drifts, and some locks have more rounds than others. */
static void measure_against(struct lb_scenario_summary *scenario, struct lb_result yardstick)
{
    for (size_t i = 0; i < scenario->results.count; i++) {
        struct lb_result *result = &scenario->results.at[i];
        result->of_best = lb_paired_ratio(result->rates, yardstick.rates, scenario->rounds).value;
        if (!isfinite(result->of_best))
            result->of_best = result->rate.value / fmax(yardstick.rate.value, 1e-9);
    }
}

/* The contender with the most rounds, and of those the highest median; or else the fastest. */
static const struct lb_result *first_yardstick(const struct lb_scenario_summary *scenario)
{
    const struct lb_result *best = &scenario->results.at[0];
    for (size_t i = 1; i < scenario->results.count; i++) {
        const struct lb_result *result = &scenario->results.at[i];
        int order = result->standing.is_contender - best->standing.is_contender;
        order = order ? order
                      : (result->rate.count > best->rate.count) -
                            (result->rate.count < best->rate.count);
        order = order ? order : lb_compare_numbers(result->rate.value, best->rate.value);
        if (order > 0)
            best = result;
    }
    return best;
}

/* What is no lock, or has no figures, goes last. */
static double speed_of(const struct lb_result *result)
{
    return result->status == LB_OK && result->kind != LB_NOT_A_LOCK ? result->of_best : -1;
}

static int by_speed(const void *left, const void *right)
{
    const struct lb_result *a = left;
    const struct lb_result *b = right;
    const int order = lb_compare_numbers(speed_of(b), speed_of(a));
    return order ? order : strcmp(a->lock, b->lock);
}

void lb_rank(struct lb_scenario_summary *scenario, const char *baseline, double margin_pct)
{
    judge(scenario, margin_pct);
    scenario->baseline = baseline;
    const struct lb_result *base = lb_find_result(scenario, baseline);
    for (size_t i = 0; i < scenario->results.count; i++) {
        struct lb_result *result = &scenario->results.at[i];
        result->ratio =
            base ? lb_paired_ratio(result->rates, base->rates, scenario->rounds) : lb_exactly(NAN);
    }
    measure_against(scenario, *first_yardstick(scenario));
    qsort(scenario->results.at, scenario->results.count, sizeof(struct lb_result), by_speed);
    /* The ratios are rescaled and not worked out again, so that the locks keep their order. */
    const double leaders = lb_leader(scenario) ? lb_leader(scenario)->of_best : 1;
    for (size_t i = 0; leaders > 0 && i < scenario->results.count; i++)
        scenario->results.at[i].of_best /= leaders;
}

const struct lb_result *lb_leader(const struct lb_scenario_summary *scenario)
{
    for (size_t i = 0; i < scenario->results.count; i++)
        if (scenario->results.at[i].standing.is_contender)
            return &scenario->results.at[i];
    return NULL;
}

lb_strings lb_locks_judged(const struct lb_scenario_summary *scenario, enum lb_verdict verdict)
{
    lb_strings locks = {0};
    for (size_t i = 0; i < scenario->results.count; i++)
        if (scenario->results.at[i].standing.verdict == verdict)
            LB_PUSH(locks, scenario->results.at[i].lock);
    return locks;
}

const char *lb_outcome_text(const struct lb_scenario_summary *scenario)
{
    static const enum lb_verdict named[] = {LB_WINNER, LB_TIED, LB_UNDECIDED};
    const struct lb_result *leader = lb_leader(scenario);
    if (!leader)
        return "no drop-in lock has a result";
    if (leader->standing.verdict == LB_UNRANKED)
        return lb_format("%s had no rival", leader->lock);
    lb_strings parts = {0};
    for (size_t i = 0; i < LB_COUNT(named); i++) {
        const lb_strings locks = lb_locks_judged(scenario, named[i]);
        if (locks.count)
            LB_PUSH(parts, lb_format("%s: %s", lb_verdict_names[named[i]], lb_join(locks, ", ")));
    }
    if (lb_locks_judged(scenario, LB_TOO_FEW_ROUNDS).count)
        LB_PUSH(parts, lb_format("too few rounds to rank: %zu paired rounds are needed",
                                 lb_rounds_needed(entrants_of(scenario).count)));
    return lb_join(parts, "; ");
}
