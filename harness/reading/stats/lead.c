#include "reading/stats/lead.h"

#include <math.h>

#include "reading/stats/student.h"
#include "support/order.h"

/*
 * How many rounds are set aside at each end: 1 of 11, and nearly a quarter of many. With more, two
 * equal locks under two-humped noise would too often seem to differ in every round that is left.
 */
static size_t trimmed_of(size_t rounds)
{
    return rounds < LB_FEWEST_ROUNDS ? 0 : (rounds - LB_FEWEST_ROUNDS) / 4;
}

/* A lock that did nothing is far behind, but by a finite amount. */
static double log_ratio(double rate, double rivals_rate)
{
    const double farthest = log(1e9);
    if (isnan(rate) || isnan(rivals_rate))
        return NAN;
    return rate == rivals_rate ? 0 : fmax(-farthest, fmin(log(rate / rivals_rate), farthest));
}

/* The sign test. It is used only if a lock won nearly every round, so it adds few errors. */
static double chance_of_so_few(size_t exceptions, size_t rounds)
{
    if (10 * exceptions > rounds)
        return 1;
    double chance = 0;
    for (size_t k = 0; k <= exceptions; k++)
        chance += lb_binomial(k, rounds);
    return chance;
}

/*
 * Returns the lead in one scenario, without its standard error. `shares` gets each round's part of
 * that error: their squares add up to its square.
 */
static struct lb_lead lead_in(const struct lb_scenario_summary *scenario, const double rates[],
                              const double rivals_rates[], double shares[])
{
    double *sorted = LB_NEW(double, scenario->rounds);
    size_t count = 0;
    size_t ahead = 0;
    size_t behind = 0;
    for (size_t round = 0; round < scenario->rounds; round++) {
        shares[round] = log_ratio(rates[round], rivals_rates[round]);
        ahead += shares[round] > 0;
        behind += shares[round] < 0;
        if (!isnan(shares[round]))
            sorted[count++] = shares[round];
    }
    qsort(sorted, count, sizeof(double), lb_ascending);
    const size_t trimmed = trimmed_of(count);
    const size_t kept = count - 2 * trimmed;
    const double lowest = count ? sorted[trimmed] : 0;
    const double highest = count ? sorted[count - 1 - trimmed] : 0;
    double sum = 0;
    for (size_t i = trimmed; i < count - trimmed; i++)
        sum += sorted[i];
    lb_pool_free(sorted);

    /* For the error, an extreme round counts as the most extreme one that was kept. */
    const double centre = (sum + (double)trimmed * (lowest + highest)) / (double)count;
    const double scale = sqrt((double)kept * ((double)kept - 1));
    for (size_t round = 0; round < scenario->rounds; round++) {
        const double clamped = fmax(lowest, fmin(shares[round], highest));
        shares[round] = isnan(shares[round]) || kept < 2 ? 0 : (clamped - centre) / scale;
    }
    return (struct lb_lead){.value = count ? sum / (double)kept : NAN,
                            .freedom = LB_MAX(kept, 2) - 1,
                            .rounds = count,
                            .ahead_by_luck = chance_of_so_few(count - ahead, count),
                            .behind_by_luck = chance_of_so_few(count - behind, count)};
}

/* The sign tests of several scenarios. */
struct signs {
    double weakest, product;
    bool has_exception; /* in any round */
};

static void add_signs(struct signs *signs, double by_luck, size_t rounds)
{
    signs->weakest = fmax(signs->weakest, by_luck);
    signs->product *= by_luck;
    signs->has_exception |= by_luck > ldexp(1.5, -(int)rounds);
}

/*
 * Wins are added over scenarios only if no round was lost, since one large loss could outweigh them
 * all.
 */
static double chance_of(struct signs signs)
{
    return signs.has_exception ? signs.weakest : signs.product;
}

struct lb_lead lb_lead_over(lb_scenarios scenarios, const char *lock, const char *rival,
                            size_t fewest_rounds)
{
    size_t id_count = 0;
    for (size_t s = 0; scenarios.count > 1 && s < scenarios.count; s++)
        for (size_t round = 0; round < scenarios.at[s]->rounds; round++)
            id_count = LB_MAX(id_count, scenarios.at[s]->round_ids[round] + 1);
    /* Noise affects all scenarios of a round alike, so their errors are added before squaring. */
    const size_t slots = scenarios.count > 1 ? id_count : scenarios.at[0]->rounds;
    double *by_round = LB_NEW(double, slots);
    struct lb_lead pooled = {.freedom = SIZE_MAX, .rounds = SIZE_MAX};
    struct signs ahead = {.product = 1};
    struct signs behind = {.product = 1};
    for (size_t s = 0; s < scenarios.count; s++) {
        const struct lb_scenario_summary *scenario = scenarios.at[s];
        double *shares = LB_NEW(double, scenario->rounds);
        const struct lb_result *ours = lb_find_result(scenario, lock);
        const struct lb_result *theirs = lb_find_result(scenario, rival);
        struct lb_lead lead = lead_in(scenario, ours->clean_rates, theirs->clean_rates, shares);
        if (lead.rounds < fewest_rounds)
            lead = lead_in(scenario, ours->rates, theirs->rates, shares);
        for (size_t round = 0; round < scenario->rounds; round++)
            by_round[scenarios.count > 1 ? scenario->round_ids[round] : round] += shares[round];
        lb_pool_free(shares);
        pooled.value += lead.value / (double)scenarios.count;
        pooled.freedom = LB_MIN(pooled.freedom, lead.freedom);
        pooled.rounds = LB_MIN(pooled.rounds, lead.rounds);
        add_signs(&ahead, lead.ahead_by_luck, lead.rounds);
        add_signs(&behind, lead.behind_by_luck, lead.rounds);
    }
    pooled.ahead_by_luck = chance_of(ahead);
    pooled.behind_by_luck = chance_of(behind);
    double squares = 0;
    for (size_t i = 0; i < slots; i++)
        squares += by_round[i] * by_round[i];
    lb_pool_free(by_round);
    pooled.error = sqrt(squares) / (double)scenarios.count;
    return pooled;
}

struct lb_lead lb_reverse_lead(struct lb_lead lead)
{
    struct lb_lead reverse = lead;
    reverse.value = -lead.value;
    reverse.ahead_by_luck = lead.behind_by_luck;
    reverse.behind_by_luck = lead.ahead_by_luck;
    return reverse;
}

double lb_lead_by_luck(struct lb_lead lead)
{
    const double rounding = 1e-12; /* so that an exact lead of 0 is no evidence */
    return fmin(lb_student_tail(lead.value / fmax(lead.error, rounding), lead.freedom),
                lead.ahead_by_luck);
}

static double reach_of(struct lb_lead lead, double error_rate)
{
    return lb_student_limit(error_rate, lead.freedom) * lead.error;
}

double lb_lead_at_most(struct lb_lead lead, double error_rate)
{
    const double most = lead.value + reach_of(lead, error_rate);
    return lead.behind_by_luck <= error_rate ? fmin(most, 0) : most;
}

struct lb_estimate lb_lead_as_ratio(struct lb_lead lead)
{
    struct lb_estimate ratio = lb_exactly(exp(lead.value));
    if (lead.rounds >= LB_FEWEST_ROUNDS) {
        const double reach = reach_of(lead, 0.025);
        ratio.low = exp(lead.value - reach);
        ratio.high = exp(lead.value + reach);
    }
    return ratio;
}
