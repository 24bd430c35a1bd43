#include "reading/stats/contest.h"

#include <math.h>

/* How often each of the two tests may wrongly call some lock beaten, in a whole contest. */
static const double duel_error_rate = 0.01;
static const double place_error_rate = 0.01;
/* Well under 5%, since a bound also makes a tie, and a false tie must be rarer than 1 in 100. */
static const double bound_error_rate = 0.008;

struct contest {
    lb_scenarios scenarios;
    lb_strings locks;
    struct lb_standing *standings;
    struct lb_lead *leads; /* [a * locks.count + b] is the lead of a over b */
    size_t contenders, rounds_needed;
};

size_t lb_rounds_needed(size_t locks)
{
    /* With fewer rounds, luck alone would make a lock win every one in over 1 contest in 20. */
    const double rivals = (double)LB_MAX(locks, 2) - 1;
    return (size_t)ceil(log2(2 * rivals * 20));
}

/*
 * The part of an error rate that a look at so many rounds may spend. Someone may look again after
 * more rounds, as --settle does each time that they have grown by half. This falls off so fast on
 * both sides of the default 11 rounds that all those looks together spend about twice the rate.
 */
static double share_of_error(size_t rounds)
{
    const double usual_rounds = 11;
    const double ratio = fmin((double)rounds / usual_rounds, usual_rounds / (double)rounds);
    return ratio * ratio;
}

bool lb_is_beyond_luck(struct lb_lead lead, size_t rounds_needed, double error_rate)
{
    return lead.rounds >= rounds_needed && lead.value > 0 &&
           lb_lead_by_luck(lead) <= error_rate * share_of_error(lead.rounds);
}

static struct lb_lead lead_of(const struct contest *contest, size_t lock, size_t rival)
{
    return contest->leads[lock * contest->locks.count + rival];
}

static bool is_contending_rival(const struct contest *contest, size_t lock, size_t rival)
{
    return rival != lock && contest->standings[rival].is_contender;
}

/* Any contender could have come out on top of any other, so the error is split over all pairs. */
static bool loses_a_duel(const struct contest *contest, size_t lock)
{
    /* Between the last two locks the test names a winner, so it is kept as strict as for three. */
    const double count = (double)LB_MAX(contest->contenders, 3);
    const double error_rate = duel_error_rate / (count * (count - 1));
    for (size_t rival = 0; rival < contest->locks.count; rival++) {
        if (is_contending_rival(contest, lock, rival) &&
            lb_is_beyond_luck(lead_of(contest, rival, lock), contest->rounds_needed, error_rate))
            return true;
    }
    return false;
}

/*
 * A rank test, after Friedman. Under heavy noise, no single rival's lead over a slow lock may be
 * significant. That lock still ranks low in most rounds, which the best lock would not.
 */
static bool places_low(const struct contest *contest, size_t lock, const double *const rates[])
{
    double sum = 0;
    double squares = 0;
    double variance_if_equal = 0;
    size_t rounds = 0;
    for (size_t round = 0; round < contest->scenarios.at[0]->rounds; round++) {
        const double own = rates[lock][round];
        double rivals = 0;
        double net_ahead = 0;
        for (size_t rival = 0; !isnan(own) && rival < contest->locks.count; rival++) {
            if (is_contending_rival(contest, lock, rival) && !isnan(rates[rival][round])) {
                rivals++;
                net_ahead += (rates[rival][round] > own) - (rates[rival][round] < own);
            }
        }
        if (rivals < 1)
            continue;
        const double place = net_ahead / rivals; /* from -1 for first to 1 for last */
        sum += place;
        squares += place * place;
        variance_if_equal += (rivals + 2) / (3 * rivals);
        rounds++;
    }
    if (rounds < contest->rounds_needed)
        return false;
    /* A lock that is noisier than the rest is more often first or last, whatever its speed. */
    const double variance = fmax(variance_if_equal, squares - sum * sum / (double)rounds);
    const double by_luck = erfc(sum / sqrt(2 * variance)) / 2;
    return by_luck <= place_error_rate / (double)contest->contenders * share_of_error(rounds);
}

/* Returns whether any lock was beaten. The tests are then more sensitive, so call it again. */
static bool beat_some(struct contest *contest, const double *const rates[])
{
    /*
     * The rank test works within one scenario, so it cannot judge a mean over several. Between two
     * locks it would only repeat the test of their lead.
     */
    const bool places_count = contest->scenarios.count == 1 && contest->contenders > 2;
    lb_numbers beaten = {0};
    for (uint32_t lock = 0; lock < contest->locks.count; lock++)
        if (contest->standings[lock].is_contender &&
            (loses_a_duel(contest, lock) || (places_count && places_low(contest, lock, rates))))
            LB_PUSH(beaten, lock);
    /* If every contender is beaten by another, the tests contradict each other, so all stay. */
    const bool any = beaten.count > 0 && beaten.count < contest->contenders;
    for (size_t i = 0; any && i < beaten.count; i++) {
        contest->standings[beaten.at[i]].is_contender = false;
        contest->contenders--;
    }
    lb_pool_free(beaten.at);
    return any;
}

/*
 * The error is split over the rivals, so that the bound holds even for a lock that was picked for
 * having the best one (Hsu). NAN if some contender shares too few rounds with the lock.
 */
static double most_behind_pct(const struct contest *contest, size_t lock)
{
    const size_t among =
        contest->standings[lock].is_contender ? contest->contenders : contest->locks.count;
    const double error_rate = bound_error_rate / (double)(LB_MAX(among, 2) - 1);
    double most = 0;
    for (size_t rival = 0; rival < contest->locks.count; rival++) {
        const struct lb_lead lead = lead_of(contest, rival, lock);
        if (!is_contending_rival(contest, lock, rival))
            continue;
        if (lead.rounds < contest->rounds_needed)
            return NAN;
        most = fmax(most, lb_lead_at_most(lead, error_rate * share_of_error(lead.rounds)));
    }
    return 100 * (1 - exp(-most));
}

static enum lb_verdict verdict_of(const struct contest *contest, const struct lb_standing *standing,
                                  double margin_pct)
{
    if (standing->is_contender && contest->contenders == 1)
        return LB_WINNER;
    if (standing->behind_pct <= margin_pct)
        return LB_TIED;
    if (!standing->is_contender)
        return LB_SLOWER;
    return isnan(standing->behind_pct) ? LB_TOO_FEW_ROUNDS : LB_UNDECIDED;
}

struct lb_standing *lb_hold_contest(lb_scenarios scenarios, lb_strings locks, double margin_pct)
{
    const size_t count = locks.count;
    struct contest contest = {.scenarios = scenarios,
                              .locks = locks,
                              .standings = LB_NEW(struct lb_standing, count),
                              .contenders = count,
                              .rounds_needed = lb_rounds_needed(count)};
    for (size_t i = 0; i < count; i++)
        contest.standings[i] = (struct lb_standing){.is_contender = true, .behind_pct = NAN};
    if (count < 2)
        return contest.standings;

    const double **rates = LB_NEW(const double *, count);
    contest.leads = LB_NEW(struct lb_lead, count * count);
    for (size_t a = 0; a < count; a++) {
        rates[a] = lb_find_result(scenarios.at[0], locks.at[a])->rates;
        for (size_t b = 0; b < a; b++) {
            const struct lb_lead lead =
                lb_lead_over(scenarios, locks.at[a], locks.at[b], contest.rounds_needed);
            contest.leads[a * count + b] = lead;
            contest.leads[b * count + a] = lb_reverse_lead(lead);
        }
    }
    while (beat_some(&contest, rates))
        continue;
    for (size_t i = 0; i < count; i++) {
        contest.standings[i].behind_pct = most_behind_pct(&contest, i);
        contest.standings[i].verdict = verdict_of(&contest, &contest.standings[i], margin_pct);
    }
    lb_pool_free(rates);
    lb_pool_free(contest.leads);
    return contest.standings;
}
