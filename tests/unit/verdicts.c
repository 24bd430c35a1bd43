/*
 * Seeded simulations through the real ranking: do the verdicts err no more often than is stated,
 * under several shapes of noise, with and without --settle? The rates found are printed.
 */
#include <math.h>
#include <stdio.h>

#include "engine/random.h"
#include "measuring/sweep/sweep.h"
#include "reading/stats/choice.h"
#include "reading/stats/contest.h"
#include "reading/stats/open.h"
#include "reading/stats/rank.h"
#include "support/test.h"

/* The budget of --settle runs out between two of its looks. */
enum { ROUNDS = 11, MOST_ROUNDS = 50, MOST_PRECISION_ROUNDS = 400 };
static const double margin_pct = 5;
static uint64_t state = 13;

static double uniform(void)
{
    return ((double)(lb_random(&state) >> 11) + 0.5) / 0x1p53;
}

static double normal(void)
{
    const double radius = sqrt(-2 * log(uniform()));
    return radius * cos(2 * M_PI * uniform());
}

static double quiet(void)
{
    return exp(0.02 * normal());
}

static double wide(void)
{
    return exp(0.15 * normal());
}

static double flat(void)
{
    return 0.9 + 0.2 * uniform();
}

/* One trial in seven is spoilt, some very badly. */
static double spoilt(void)
{
    const double factor = uniform() < 1.0 / 7 ? uniform() : 1;
    return factor * quiet();
}

static double two_humped(void)
{
    const double factor = uniform() < 0.4 ? 0.3 : 1;
    return factor * quiet();
}

typedef double noise(void);
static const struct {
    const char *name;
    noise *draw;
} shapes[] = {{"quiet", quiet},
              {"wide", wide},
              {"flat", flat},
              {"spoilt", spoilt},
              {"two-humped", two_humped}};

struct race {
    noise *draw;
    size_t locks;
    double behind_pct; /* of every lock but the one named "0" */
    bool settles;
};

static struct lb_scenario_summary blank_scenario(size_t locks, size_t most_rounds)
{
    struct lb_scenario_summary scenario = {.key = {.workload = LB_PROGRAM, .readers = NAN}};
    for (size_t i = 0; i < locks; i++) {
        double *rates = LB_NEW(double, most_rounds);
        LB_PUSH(scenario.results,
                ((struct lb_result){.lock = i == 1 ? LB_NATIVE : lb_format("%zu", i),
                                    .rates = rates,
                                    .clean_rates = rates}));
    }
    return scenario;
}

/* All locks of a round share a drift, as they share the machine's mood. */
static void add_rounds(struct lb_scenario_summary *scenario, struct race race, size_t until,
                       const lb_strings *only)
{
    for (; scenario->rounds < until; scenario->rounds++) {
        const double drift = wide();
        for (size_t i = 0; i < race.locks; i++) {
            struct lb_result *result = &scenario->results.at[i];
            const double speed = lb_equal(result->lock, "0") ? 1 : 1 - race.behind_pct / 100;
            const bool runs = !only || lb_contains(*only, result->lock);
            result->rates[scenario->rounds] = runs ? speed * drift * race.draw() : NAN;
        }
    }
    for (size_t i = 0; i < race.locks; i++)
        scenario->results.at[i].rate = lb_median(scenario->results.at[i].rates, scenario->rounds);
    lb_rank(scenario, "", margin_pct);
}

static struct lb_scenario_summary run(struct race race)
{
    const struct lb_summary summary = {.margin_pct = margin_pct};
    struct lb_scenario_summary scenario = blank_scenario(race.locks, MOST_ROUNDS);
    add_rounds(&scenario, race, ROUNDS, NULL);
    while (race.settles && scenario.rounds < MOST_ROUNDS) {
        const lb_strings unsettled = lb_unsettled_locks(&summary, &scenario);
        if (!unsettled.count)
            break;
        add_rounds(&scenario, race, LB_MIN(lb_next_look(scenario.rounds), MOST_ROUNDS), &unsettled);
    }
    return scenario;
}

/* Shares of the scenarios, in percent. `native` stands for those that are behind. */
struct rates {
    double any_winner, any_slower, tie, slower;
    double changed;   /* another lock than `native` was advised */
    double uncovered; /* some lock's behind_pct was less than the truth */
};

static bool advises_change(struct lb_scenario_summary scenario)
{
    struct lb_summary summary = {.scenarios = {&scenario, 1}, .margin_pct = margin_pct};
    for (size_t i = 0; i < scenario.results.count; i++)
        LB_PUSH(summary.locks, scenario.results.at[i].lock);
    const struct lb_scenario_summary *only = &scenario;
    const struct lb_lineup lineup = lb_line_up(&summary, (lb_scenarios){.at = &only, .count = 1});
    return !lb_choose(&summary, &lineup)[0].is_incumbent;
}

static struct rates simulate(struct race race, uint32_t scenarios)
{
#ifdef LB_SANITIZED
    skip(); /* It would take minutes. The command-line tests run the same code. */
#endif
    const double each = 100.0 / scenarios;
    struct rates rates = {0};
    for (uint32_t n = 0; n < scenarios; n++) {
        const struct lb_scenario_summary scenario = run(race);
        const enum lb_verdict verdict = lb_find_result(&scenario, LB_NATIVE)->standing.verdict;
        bool uncovered = false;
        for (size_t i = 0; i < race.locks; i++) {
            const struct lb_result *result = &scenario.results.at[i];
            uncovered |=
                !lb_equal(result->lock, "0") && !(result->standing.behind_pct >= race.behind_pct);
        }
        rates.any_winner += lb_locks_judged(&scenario, LB_WINNER).count ? each : 0;
        rates.any_slower += lb_locks_judged(&scenario, LB_SLOWER).count ? each : 0;
        rates.tie += verdict == LB_TIED ? each : 0;
        rates.slower += verdict == LB_SLOWER ? each : 0;
        rates.changed += advises_change(scenario) ? each : 0;
        rates.uncovered += uncovered ? each : 0;
        lb_pool_free_all();
    }
    return rates;
}

static struct rates simulate_case(size_t n, size_t locks, double behind_pct, uint32_t scenarios)
{
    const struct race race = {
        .draw = shapes[n / 2].draw, .locks = locks, .behind_pct = behind_pct, .settles = n % 2};
    const struct rates rates = simulate(race, scenarios);
    printf("%2zu locks, %2.0f%% behind, %-10s %-8s winner %5.1f  any slower %5.1f  tie %5.1f  "
           "slower %5.1f  uncovered %3.1f  changed %5.1f\n",
           locks, behind_pct, shapes[n / 2].name, race.settles ? "--settle" : "", rates.any_winner,
           rates.any_slower, rates.tie, rates.slower, rates.uncovered, rates.changed);
    return rates;
}

enum { CASES = 2 * LB_COUNT(shapes) };

TEST(identical_locks_seldom_yield_a_winner_or_a_change)
{
    static const struct {
        size_t locks;
        uint32_t scenarios;
    } fields[] = {{2, 4000}, {3, 1000}, {6, 1000}};
    for (size_t n = 0; n < CASES * LB_COUNT(fields); n++) {
        const struct rates rates =
            simulate_case(n % CASES, fields[n / CASES].locks, 0, fields[n / CASES].scenarios);
        assert_true(rates.any_winner <= 1 && rates.changed <= 1);
    }
}

TEST(among_25_identical_locks_seldom_is_any_slower)
{
    for (size_t n = 0; n < CASES; n++) {
        const struct rates rates = simulate_case(n, 25, 0, 500);
        assert_true(rates.any_slower <= 5 && rates.any_winner <= 1 && rates.changed <= 1);
    }
}

TEST(a_lock_well_behind_is_no_tie)
{
    for (size_t n = 0; n < CASES; n++) {
        const struct rates rates = simulate_case(n, 2, 15, 2000);
        assert_true(rates.tie <= 1 && rates.uncovered <= 5);
    }
}

/* Just outside the margin is where --settle is most tempted to stop at a lucky look. */
TEST(the_bounds_cover_the_truth_for_all_locks_at_once)
{
    for (size_t n = 0; n < CASES; n++) {
        assert_true(simulate_case(n, 2, 6, 2000).uncovered <= 5);
        assert_true(simulate_case(n, 8, 6, 600).uncovered <= 5);
    }
}

/* A method that never decided would pass all the tests above. */
TEST(what_is_there_is_found)
{
    assert_true(simulate((struct race){.draw = quiet, .locks = 2, .behind_pct = 10}, 500).slower >=
                99);
    assert_true(simulate((struct race){.draw = quiet, .locks = 6, .behind_pct = 10}, 500).changed >=
                99);
    assert_true(simulate((struct race){.draw = quiet, .locks = 2, .settles = true}, 500).tie >= 99);
    assert_true(
        simulate((struct race){.draw = spoilt, .locks = 3, .behind_pct = 10, .settles = true}, 500)
            .slower >= 95);
    assert_true(
        simulate((struct race){.draw = wide, .locks = 12, .behind_pct = 50}, 200).any_winner >= 95);
}

TEST(a_clear_lead_wins_but_only_with_enough_rounds_for_its_rivals)
{
    static const size_t fields[] = {2, 13, 26};
    static const size_t needed[] = {6, 9, 10};
    for (size_t i = 0; i < LB_COUNT(fields); i++) {
        const struct race race = {.draw = quiet, .locks = fields[i], .behind_pct = 75};
        struct lb_scenario_summary scenario = blank_scenario(race.locks, ROUNDS);
        assert_int_equal(lb_rounds_needed(race.locks), needed[i]);
        add_rounds(&scenario, race, needed[i] - 1, NULL);
        assert_int_equal(lb_locks_judged(&scenario, LB_TOO_FEW_ROUNDS).count, race.locks);
        add_rounds(&scenario, race, needed[i], NULL);
        assert_string_equal(lb_outcome_text(&scenario), "winner: 0");
    }
}

static double precision_coverage(noise *draw, double median, double precision)
{
    const uint32_t scenarios = 20000; /* The worst case is within half a point of the limit. */
    uint32_t covered = 0;
    for (uint32_t n = 0; n < scenarios; n++) {
        struct lb_scenario_summary scenario = blank_scenario(1, MOST_PRECISION_ROUNDS);
        double *rates = scenario.results.at[0].rates;
        for (size_t until = ROUNDS; scenario.rounds < MOST_PRECISION_ROUNDS;
             until = LB_MIN(lb_next_look(until), MOST_PRECISION_ROUNDS)) {
            for (; scenario.rounds < until; scenario.rounds++)
                rates[scenario.rounds] = draw();
            if (lb_is_precise(&scenario, precision))
                break;
        }
        const struct lb_estimate rate = lb_median(rates, scenario.rounds);
        covered += rate.low <= median && median <= rate.high;
        lb_pool_free_all();
    }
    return 100.0 * covered / scenarios;
}

TEST(the_intervals_of_precision_survive_its_looks)
{
    static const double precisions[] = {0.02, 0.05, 0.1};
    const struct {
        noise *draw;
        double median;
    } cases[] = {{quiet, 1}, {wide, 1}, {flat, 1}, {two_humped, exp(0.02 * -0.9674)}};
#ifdef LB_SANITIZED
    skip();
#endif
    for (size_t c = 0; c < LB_COUNT(cases); c++) {
        for (size_t p = 0; p < LB_COUNT(precisions); p++) {
            const double coverage =
                precision_coverage(cases[c].draw, cases[c].median, precisions[p]);
            printf("--precision %.0f%%, noise %zu: covered in %.1f%%\n", 100 * precisions[p], c,
                   coverage);
            assert_true(coverage >= 95);
        }
    }
}

RUN_TESTS(CASE(identical_locks_seldom_yield_a_winner_or_a_change),
          CASE(among_25_identical_locks_seldom_is_any_slower), CASE(a_lock_well_behind_is_no_tie),
          CASE(the_bounds_cover_the_truth_for_all_locks_at_once), CASE(what_is_there_is_found),
          CASE(a_clear_lead_wins_but_only_with_enough_rounds_for_its_rivals),
          CASE(the_intervals_of_precision_survive_its_looks))
