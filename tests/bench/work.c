/* Whether a lock's cost still shows beside --hold and --think, as it does beside real work. */
#include <math.h>

#include "bench.h"

enum { ROUNDS = 31, HOLD_NS = 100, THINK_NS = 200 };
enum section { EMPTY, HOLD_AND_THINK, HOLD, ARRAY, SECTIONS };

/* The time from one operation of a thread to its next. */
static double cycle_ns(const struct bench *bench, const struct lb_lock_type *lock,
                       const struct lb_scenario_plan *scenario)
{
    const struct lb_trial trial = {.lock = lock, .scenario = scenario, .duration_ns = 10 * LB_MS};
    return 1e9 * scenario->threads / bench_trial(bench, trial).ops_per_sec;
}

/* An `array` workload whose reads take as long as the hold. */
static struct lb_workload array_like_the_hold(const struct bench *bench)
{
    struct lb_scenario_plan scenario = bench_scenario(bench, 1, 100);
    scenario.workload = lb_workload_defaults(&lb_array_workload);
    uint64_t *lines = &scenario.workload.values[0];
    for (uint32_t step = 0; step < 6; step++) {
        double times[5];
        for (size_t i = 0; i < LB_COUNT(times); i++)
            times[i] = cycle_ns(bench, &lb_none_type, &scenario);
        const double scale = HOLD_NS / lb_median(times, LB_COUNT(times)).value;
        *lines = (uint64_t)fmax(1, round((double)*lines * scale));
    }
    printf("array:lines=%.0f takes %.0f ns a read.\n", (double)*lines,
           cycle_ns(bench, &lb_none_type, &scenario));
    return scenario.workload;
}

static void compare_sections(const struct bench *bench, const struct lb_lock_type *lock,
                             uint32_t threads, struct lb_workload array)
{
    struct lb_scenario_plan scenarios[SECTIONS];
    for (enum section section = EMPTY; section < SECTIONS; section++)
        scenarios[section] = bench_scenario(bench, threads, 100);
    scenarios[HOLD_AND_THINK].hold_ns = scenarios[HOLD].hold_ns = HOLD_NS;
    scenarios[HOLD_AND_THINK].think_ns = THINK_NS;
    scenarios[ARRAY].workload = array;

    double costs[SECTIONS][ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++)
        for (enum section section = EMPTY; section < SECTIONS; section++)
            costs[section][round] = cycle_ns(bench, lock, &scenarios[section]) -
                                    cycle_ns(bench, &lb_none_type, &scenarios[section]);
    printf("%-10s %7u", lock->name, threads);
    for (enum section section = EMPTY; section < SECTIONS; section++)
        printf(" %10.1f", lb_median(costs[section], ROUNDS).value);
    printf(" %9.0f%%\n", 100 * lb_paired_ratio(costs[HOLD_AND_THINK], costs[EMPTY], ROUNDS).value);
}

int main(void)
{
    static const char *const locks[] = {"hoare", "terekhov", "pthread", "mutex", "cas-spin"};
    const struct bench bench = bench_start();
    const struct lb_workload array = array_like_the_hold(&bench);
    printf(
        "Nanoseconds an operation over `none` at 100%% reads; medians of %d interleaved rounds.\n"
        "Hold is %d ns and think %d ns. At least 80%% of the bare cost should remain.\n"
        "lock       threads       bare hold+think       hold      array    remains\n",
        ROUNDS, HOLD_NS, THINK_NS);
    for (size_t i = 0; i < LB_COUNT(locks); i++)
        compare_sections(&bench, lb_find_lock(locks[i]), 1, array);
    if (bench.cpus.count > 1)
        compare_sections(&bench, &lb_pthread_type, 2, array);
    return (int)lb_finish_output(LB_EXIT_OK);
}
