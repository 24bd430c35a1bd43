/* What the harness itself costs, and whether it delivers the load asked for. */
#include <sys/resource.h>

#include "base/wording.h"
#include "bench.h"
#include "measuring/machine/threads.h"

enum { ROUNDS = 31 };

struct bare {
    _Alignas(LB_CACHE_LINE) _Atomic bool stop;
    _Alignas(LB_CACHE_LINE) lb_word counters[2];
    _Alignas(LB_CACHE_LINE) const struct bench *bench;
    struct lb_lock lock;
    double rate;
};

/* The least that a benchmark could do: the lock's two calls around the counter workload's read. */
static void *run_bare(void *argument)
{
    struct bare *bare = argument;
    struct lb_handle attached;
    LB_MUST(lb_pin_thread(&bare->bench->topology, bare->bench->cpus.at[0]));
    LB_MUST(lb_attach(&attached, &bare->lock));
    const struct lb_handle handle = attached;
    const uint64_t start = lb_now();
    uint64_t reads = 0;
    for (; !atomic_load_explicit(&bare->stop, memory_order_relaxed); reads++) {
        lb_read_lock(&handle);
        if (lb_get(&bare->counters[0]) != lb_get(&bare->counters[1]))
            abort();
        lb_read_unlock(&handle);
    }
    bare->rate = (double)reads * 1e9 / (double)(lb_now() - start);
    lb_detach(&attached);
    return NULL;
}

static double bare_rate(const struct bench *bench, const struct lb_lock_type *type)
{
    struct bare bare = {.bench = bench};
    pthread_t thread;
    LB_MUST(lb_lock_create(&bare.lock, type));
    LB_MUST(lb_start_thread(&thread, run_bare, &bare));
    lb_sleep_until(lb_now() + 20 * LB_MS);
    atomic_store(&bare.stop, true);
    LB_MUST(pthread_join(thread, NULL));
    lb_lock_destroy(&bare.lock);
    return bare.rate;
}

static double rate_of(const struct bench *bench, const struct lb_lock_type *lock,
                      struct lb_scenario_plan scenario, bool untimed)
{
    return bench_trial(bench,
                       (struct lb_trial){.lock = lock, .scenario = &scenario, .untimed = untimed})
        .ops_per_sec;
}

static void against_bare(const struct bench *bench, const struct lb_lock_type *lock,
                         const char *target)
{
    double ratios[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++)
        ratios[i] =
            rate_of(bench, lock, bench_scenario(bench, 1, 100), false) / bare_rate(bench, lock);
    bench_print(lb_format("%s: harness / bare loop", lock->name), ratios, ROUNDS, target);
}

static void scaling(const struct bench *bench)
{
    double ratios[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++) {
        struct lb_scenario_plan second = bench_scenario(bench, 1, 100);
        second.cpus.at++;
        second.cpus.count--;
        /* Against the mean of the two CPUs, which on a shared machine differ in speed. */
        const double one = (rate_of(bench, &lb_none_type, bench_scenario(bench, 1, 100), false) +
                            rate_of(bench, &lb_none_type, second, false)) /
                           2;
        ratios[i] = rate_of(bench, &lb_none_type, bench_scenario(bench, 2, 100), false) / one;
    }
    bench_print("none: two CPUs / one", ratios, ROUNDS, "at least 1.85");
}

static void sampling(const struct bench *bench, const struct lb_lock_type *lock, uint32_t threads,
                     double read_pct)
{
    const struct lb_scenario_plan scenario = bench_scenario(bench, threads, read_pct);
    double ratios[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++)
        ratios[i] = rate_of(bench, lock, scenario, false) / rate_of(bench, lock, scenario, true);
    bench_print(lb_format("%s, %s, %g%% reads: sampled / not", lock->name,
                          lb_counted(threads, "thread"), read_pct),
                ratios, ROUNDS, "0.95 to 1.05");
}

static void read_share(const struct bench *bench, double read_pct)
{
    const struct lb_scenario_plan scenario = bench_scenario(bench, 1, read_pct);
    const struct lb_measurement measured =
        bench_trial(bench, (struct lb_trial){.lock = &lb_pthread_type, .scenario = &scenario});
    const double *done = measured.operations;
    printf("--reads %-6g gave %.4f%% (%.0f writes, %.0f of them timed)\n", read_pct,
           100 * done[LB_READ] / (done[LB_READ] + done[LB_WRITE]), done[LB_WRITE],
           measured.samples[LB_WRITE]);
}

static void busy_work(const struct bench *bench, uint64_t ns, bool inside)
{
    struct lb_scenario_plan scenario = bench_scenario(bench, 1, 100);
    scenario.hold_ns = inside ? ns : 0;
    scenario.think_ns = inside ? 0 : ns;
    double ratios[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++)
        ratios[i] = 1e9 / rate_of(bench, &lb_none_type, scenario, false) / (double)ns;
    bench_print(lb_format("--%s %s: time per operation / asked", inside ? "hold" : "think",
                          lb_exact_time((double)ns, "")),
                ratios, ROUNDS, "0.9 to 1.1");
}

static void cost_of_a_trial(const struct bench *bench, uint64_t duration, size_t rounds)
{
    const struct lb_scenario_plan scenario = bench_scenario(bench, 2, 90);
    double extra[ROUNDS];
    for (size_t i = 0; i < rounds; i++) {
        const uint64_t start = lb_now();
        bench_trial(bench, (struct lb_trial){.lock = &lb_pthread_type,
                                             .scenario = &scenario,
                                             .duration_ns = duration});
        extra[i] = (double)(lb_now() - start - duration - 2 * LB_MS) / 1e6;
    }
    struct rusage usage;
    LB_MUST_SYS(getrusage(RUSAGE_CHILDREN, &usage));
    printf("trials of %s: %.2f ms beyond warm-up and duration (at most 5), %.1f MB (under 50)\n",
           lb_time_text((double)duration), lb_median(extra, rounds).value,
           (double)usage.ru_maxrss / 1024);
}

int main(void)
{
    static const double shares[] = {0, 10, 50, 99, 99.99, 100};
    const struct bench bench = bench_start();
    const uint32_t pair = bench.cpus.count > 1 ? 2 : 1;
    printf("Medians of %d interleaved rounds, with 95%% intervals, and the target.\n", ROUNDS);
    /* none first: a call site that has served another lock is slower, which would flatter us. */
    against_bare(&bench, &lb_none_type, "at least 0.75");
    against_bare(&bench, &lb_pthread_type, "at least 0.90");
    if (pair > 1)
        scaling(&bench);
    sampling(&bench, &lb_none_type, 1, 100);
    sampling(&bench, &lb_none_type, 1, 99.99);
    sampling(&bench, &lb_pthread_type, 1, 50);
    sampling(&bench, &lb_pthread_type, pair, 90);
    sampling(&bench, &lb_cas_spin_type, pair, 50);
    for (uint64_t ns = 100; ns <= 10000; ns *= 10) {
        busy_work(&bench, ns, true);
        busy_work(&bench, ns, false);
    }
    for (size_t i = 0; i < LB_COUNT(shares); i++)
        read_share(&bench, shares[i]);
    cost_of_a_trial(&bench, 20 * LB_MS, ROUNDS);
    cost_of_a_trial(&bench, 2 * LB_SECOND, 1);
    return (int)lb_finish_output(LB_EXIT_OK);
}
