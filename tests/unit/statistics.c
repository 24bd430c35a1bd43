/* Seeded simulations: do the intervals cover, and the verdicts err, at their stated rates? */
#include <math.h>

#include "engine/random.h"
#include "reading/stats/rank.h"
#include "support/test.h"

enum { EXPERIMENTS = 2000, MOST_ROUNDS = 40 };
static uint64_t state = 2024;

static double uniform(void)
{
    return ((double)(lb_random(&state) >> 11) + 0.5) / 0x1p53;
}

/* Each has a median of 1. */
static double even(void)
{
    return 0.5 + uniform();
}

static double skewed(void)
{
    return pow(-log(uniform()) / M_LN2, 3);
}

static double two_humped(void)
{
    return uniform() < 0.6 ? 0.9 + 0.12 * uniform() : 10 + uniform();
}

static double (*const shapes[])(void) = {even, skewed, two_humped};
static const size_t sizes[] = {6, 9, 11, MOST_ROUNDS};

/* 95%, less three standard errors of the simulation itself. */
static const double least_coverage = 0.935 * EXPERIMENTS;

static bool covers(struct lb_estimate estimate, double truth)
{
    return estimate.low <= truth && truth <= estimate.high;
}

TEST(intervals_cover_at_their_stated_rate)
{
    for (size_t n = 0; n < LB_COUNT(shapes) * LB_COUNT(sizes); n++) {
        double (*const draw)(void) = shapes[n / LB_COUNT(sizes)];
        const size_t rounds = sizes[n % LB_COUNT(sizes)];
        uint32_t medians = 0;
        uint32_t paired = 0;
        uint32_t unpaired = 0;
        uint32_t wrong_truth = 0;
        for (uint32_t experiment = 0; experiment < EXPERIMENTS; experiment++) {
            double a[MOST_ROUNDS];
            double b[MOST_ROUNDS];
            for (size_t i = 0; i < rounds; i++) {
                a[i] = 1.3 * draw();
                b[i] = draw();
            }
            medians += covers(lb_median(b, rounds), 1);
            paired += covers(lb_paired_ratio(a, b, rounds), 1.3);
            unpaired += covers(lb_unpaired_ratio(a, rounds, b, rounds), 1.3);
            wrong_truth += covers(lb_median(b, rounds), 1e4);
        }
        assert_true(medians >= least_coverage && paired >= least_coverage);
        assert_true(unpaired >= least_coverage);
        assert_true(wrong_truth == 0);
        assert_true(rounds < MOST_ROUNDS ||
                    medians < 0.985 * EXPERIMENTS); /* nor needlessly wide */
    }
}

TEST(known_values)
{
    const double values[] = {5, 1, NAN, 9, 3, 7, 2, 8, 4, 6, 11, 10};
    const struct lb_estimate median = lb_median(values, LB_COUNT(values));
    assert_int_equal(median.count, 11);
    assert_int_equal(median.value, 6);
    assert_int_equal(median.low, 2);
    assert_int_equal(median.high, 10);
    assert_true(isnan(lb_median(values, 6).low));
    assert_true(fabs(lb_sign_test(10, 1) - 24.0 / 2048) < 1e-12);
}

static struct lb_scenario_summary contest(size_t locks, size_t rounds, double (*draw)(void),
                                          double lead)
{
    struct lb_scenario_summary scenario = {.rounds = rounds};
    for (size_t i = 0; i < locks; i++) {
        struct lb_result result = {.lock = lb_format("lock%zu", i),
                                   .rates = LB_NEW(double, rounds)};
        for (size_t round = 0; round < rounds; round++)
            result.rates[round] = draw() * (i == 0 ? lead : 1);
        result.rate = lb_median(result.rates, rounds);
        LB_PUSH(scenario.results, result);
    }
    lb_rank(&scenario, "lock1");
    return scenario;
}

TEST(equal_locks_seldom_yield_a_winner)
{
    static const size_t fields[] = {2, 3, 20};
    for (size_t n = 0; n < LB_COUNT(shapes) * LB_COUNT(fields); n++) {
        uint32_t winners = 0;
        for (uint32_t experiment = 0; experiment < EXPERIMENTS; experiment++) {
            const struct lb_scenario_summary scenario =
                contest(fields[n % LB_COUNT(fields)], 15, shapes[n / LB_COUNT(fields)], 1);
            winners += lb_leader(&scenario)->verdict == LB_WINNER;
            lb_pool_free_all();
        }
        assert_true(winners <= EXPERIMENTS / 20);
    }
}

TEST(a_clear_lead_wins_but_only_with_enough_rounds_for_its_rivals)
{
    struct lb_scenario_summary scenario = contest(2, 6, even, 4);
    assert_string_equal(lb_outcome_text(&scenario), "winner: lock0");
    scenario = contest(20, 6, even, 4);
    assert_int_equal(lb_leader(&scenario)->verdict, LB_UNDECIDED);
    scenario = contest(20, scenario.rounds_needed, even, 4);
    assert_string_equal(lb_outcome_text(&scenario), "winner: lock0");
}

RUN_TESTS(CASE(intervals_cover_at_their_stated_rate), CASE(known_values),
          CASE(equal_locks_seldom_yield_a_winner),
          CASE(a_clear_lead_wins_but_only_with_enough_rounds_for_its_rivals))
