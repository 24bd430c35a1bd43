/* How often the ranking tells a lock from itself, and how often it finds one that is 20% slower. */
#include <math.h>

#include "bench.h"
#include "engine/random.h"
#include "reading/stats/rank.h"

enum { ROUNDS = 11 };

static uint64_t delay_turns, random_state = 1;
static const struct lb_lock_type *original;

static void slow_read_lock(void *lock, void *thread)
{
    original->read_lock(lock, thread);
    lb_busy(delay_turns);
}

static void slow_write_lock(void *lock, void *thread)
{
    original->write_lock(lock, thread);
    lb_busy(delay_turns);
}

static struct lb_scenario_summary duel(const struct bench *bench,
                                       const struct lb_lock_type *const pair[2],
                                       const struct lb_scenario_plan *scenario, size_t rounds)
{
    struct lb_scenario_summary summary = {.rounds = rounds};
    LB_PUSH(summary.results, ((struct lb_result){.lock = "a", .rates = LB_NEW(double, rounds)}));
    LB_PUSH(summary.results, ((struct lb_result){.lock = "b", .rates = LB_NEW(double, rounds)}));
    for (size_t round = 0; round < rounds; round++)
        for (size_t i = lb_random_below(&random_state, 2), n = 0; n < 2; n++, i = 1 - i)
            summary.results.at[i].rates[round] =
                bench_trial(bench, (struct lb_trial){.lock = pair[i], .scenario = scenario})
                    .ops_per_sec;
    for (size_t i = 0; i < 2; i++)
        summary.results.at[i].rate = lb_median(summary.results.at[i].rates, rounds);
    lb_rank(&summary, "a");
    return summary;
}

static const char *const locks[] = {"pthread", "mutex", "terekhov", "cas-spin", "adaptive"};
static const double shares[] = {0, 10, 50, 80, 90, 99, 100};

static void against_itself(const struct bench *bench)
{
    static const uint32_t threads[] = {1, 2, 4};
    const size_t count = LB_COUNT(locks) * LB_COUNT(shares) * LB_COUNT(threads);
    size_t different = 0;
    for (size_t n = 0; n < count; n++) {
        const struct lb_lock_type *type = lb_find_lock(locks[n % LB_COUNT(locks)]);
        const struct lb_scenario_plan scenario =
            bench_scenario(bench, threads[n / LB_COUNT(locks) % LB_COUNT(threads)],
                           shares[n / LB_COUNT(locks) / LB_COUNT(threads)]);
        const struct lb_scenario_summary summary =
            duel(bench, (const struct lb_lock_type *[]){type, type}, &scenario, ROUNDS);
        different += lb_leader(&summary)->verdict == LB_WINNER;
    }
    printf("one lock under two names: called different in %zu of %zu scenarios (at most 5%%)\n",
           different, count);
}

static void against_slower(const struct bench *bench)
{
    const size_t count = LB_COUNT(locks) * LB_COUNT(shares);
    double slowdowns[LB_COUNT(locks) * LB_COUNT(shares)];
    size_t found = 0;
    for (size_t n = 0; n < count; n++) {
        const struct lb_scenario_plan scenario =
            bench_scenario(bench, 1, shares[n / LB_COUNT(locks)]);
        struct lb_lock_type slow = *(original = lb_find_lock(locks[n % LB_COUNT(locks)]));
        slow.read_lock = slow_read_lock;
        slow.write_lock = slow_write_lock;
        const struct lb_lock_type *const pair[] = {original, &slow};
        /* The delay that gives 20% is found by trying, on data that is not used again. */
        delay_turns = 0;
        for (uint32_t step = 0; step < 10; step++) {
            const struct lb_scenario_summary trial = duel(bench, pair, &scenario, 3);
            const double base_ns = 1e9 / lb_find_result(&trial, "a")->rate.value;
            const double lacking_ns =
                base_ns * (1.2 - 1 / lb_find_result(&trial, "b")->ratio.value);
            delay_turns = (uint64_t)fmax(
                0, round((double)delay_turns + lacking_ns / bench->calibration.turn_ns));
        }
        const struct lb_scenario_summary summary = duel(bench, pair, &scenario, ROUNDS);
        slowdowns[n] = 1 / lb_find_result(&summary, "b")->ratio.value;
        found += lb_find_result(&summary, "b")->verdict == LB_SLOWER;
    }
    printf("a lock made 20%% slower: found slower in %zu of %zu scenarios (at least 90%%)\n", found,
           count);
    bench_print("its time per operation / the original's", slowdowns, count, "meant to be 1.2");
}

int main(void)
{
    const struct bench bench = bench_start();
    against_itself(&bench);
    against_slower(&bench);
    return (int)lb_finish_output(LB_EXIT_OK);
}
