/* The lock-free field in the harness, against the loops in direct/. Arguments name some to try. */
#include "base/wording.h"
#include "bench.h"
#include "direct/loop.h"
#include "engine/worker.h"
#include "measuring/catalog/catalog.h"
#include "measuring/machine/threads.h"
#include "measuring/process/child.h"

enum { ROUNDS = 31, MOST_THREADS = 2 };
static const uint64_t duration_ns = 30 * LB_MS;

struct comparison {
    const struct bench *bench;
    const struct direct_library *library;
    struct lb_scenario_plan scenario;
};

struct thread {
    _Alignas(LB_CACHE_LINE) pthread_t id;
    const struct comparison *comparison;
    uint32_t number;
    double rate;
};

static struct {
    _Alignas(LB_CACHE_LINE) bool is_warm, is_over;
    _Alignas(LB_CACHE_LINE) pthread_barrier_t start;
    _Alignas(LB_CACHE_LINE) pthread_barrier_t end;
} shared;

static void *run_thread(void *argument)
{
    struct thread *me = argument;
    const struct comparison *comparison = me->comparison;
    const struct direct_library *library = comparison->library;
    uint64_t (*const loop)(const struct direct_order *) =
        comparison->scenario.workload.type == &lb_map_workload ? library->on_map
                                                               : library->on_counter;
    LB_MUST(lb_pin_thread(&comparison->bench->topology, comparison->bench->cpus.at[me->number]));
    if (library->attach)
        library->attach();
    struct direct_order order = {.stop = &shared.is_warm,
                                 .seed = lb_subseed(lb_now(), me->number),
                                 .last_read = lb_read_threshold(comparison->scenario.read_pct)};
    (void)pthread_barrier_wait(&shared.start); /* it only names one thread as the last */
    (void)loop(&order);
    order.stop = &shared.is_over;
    order.seed = lb_mix(order.seed);
    const uint64_t start = lb_now();
    const uint64_t done = loop(&order);
    me->rate = (double)done * 1e9 / (double)(lb_now() - start);
    (void)pthread_barrier_wait(&shared.end);
    /* The libraries still point into this thread's storage, until the process ends. */
    lb_sleep_until(lb_now() + 3600 * LB_SECOND);
    return NULL;
}

static void run_directly(const void *input, void *reply)
{
    const struct comparison *comparison = input;
    const uint32_t count = comparison->scenario.threads;
    struct thread threads[MOST_THREADS];
    comparison->library->fill();
    LB_MUST(pthread_barrier_init(&shared.start, NULL, count + 1));
    LB_MUST(pthread_barrier_init(&shared.end, NULL, count + 1));
    for (uint32_t i = 0; i < count; i++) {
        threads[i] = (struct thread){.comparison = comparison, .number = i};
        LB_MUST(lb_start_thread(&threads[i].id, run_thread, &threads[i]));
    }
    (void)pthread_barrier_wait(&shared.start);
    lb_sleep_until(lb_now() + 2 * LB_MS);
    __atomic_store_n(&shared.is_warm, true, __ATOMIC_RELAXED);
    lb_sleep_until(lb_now() + duration_ns);
    __atomic_store_n(&shared.is_over, true, __ATOMIC_RELAXED);
    (void)pthread_barrier_wait(&shared.end);
    for (uint32_t i = 0; i < count; i++)
        *(double *)reply += threads[i].rate;
    lb_finish_child();
}

/* Like a trial, it has a fresh process. */
static double direct_rate(const struct comparison *comparison)
{
    double rate = 0;
    const struct lb_outcome outcome = lb_run_child(&(struct lb_job){.body = run_directly,
                                                                    .input = comparison,
                                                                    .reply = &rate,
                                                                    .reply_size = sizeof(rate),
                                                                    .patience_ns = 5 * LB_SECOND});
    if (outcome.ending != LB_FINISHED)
        lb_die(LB_EXIT_FAILED, "the loop over %s: %s", comparison->library->name, outcome.cause);
    return rate;
}

static void compare(const struct comparison *comparison, const struct lb_lock_type *lock)
{
    const struct lb_scenario_plan *scenario = &comparison->scenario;
    const struct lb_trial trial = {.lock = lock, .scenario = scenario, .duration_ns = duration_ns};
    double ratios[ROUNDS];
    double rates[ROUNDS];
    for (size_t i = 0; i < ROUNDS; i++) {
        rates[i] = direct_rate(comparison);
        ratios[i] = bench_trial(comparison->bench, trial).ops_per_sec / rates[i];
    }
    bench_print(lb_format("%s, %s, %s, %g%% reads", lock->name, scenario->workload.type->name,
                          lb_counted(scenario->threads, "thread"), scenario->read_pct),
                ratios, ROUNDS, lb_format("of %.1fM ops/s", lb_median(rates, ROUNDS).value / 1e6));
}

static void compare_all(const struct bench *bench, const struct direct_library *library,
                        const struct lb_lock_type *lock)
{
    static const double read_shares[] = {50, 99};
    const struct lb_workload_type *const workloads[] = {&lb_map_workload, &lb_counter_workload};
    for (size_t w = 0; w < (library->on_counter ? LB_COUNT(workloads) : 1); w++)
        for (uint32_t threads = 1; threads <= LB_MIN(bench->cpus.count, MOST_THREADS); threads++)
            for (size_t r = 0; r < LB_COUNT(read_shares); r++) {
                struct comparison comparison = {bench, library,
                                                bench_scenario(bench, threads, read_shares[r])};
                comparison.scenario.workload = lb_workload_defaults(workloads[w]);
                compare(&comparison, lock);
            }
}

int main(int argc, char **argv)
{
    const struct direct_library *const libraries[] = {
        &direct_adaptive,  &direct_left_right, &direct_urcu,    &direct_urcu_qsbr, &direct_ck_epoch,
        &direct_ck_hazard, &direct_urcu_hash,  &direct_ck_hash, &direct_tbb_hash,  &direct_cuckoo};
    const lb_catalog catalog = lb_catalog_load((lb_strings){0});
    const struct bench bench = bench_start();
    lb_strings named = {0};
    for (int i = 1; i < argc; i++)
        LB_PUSH(named, argv[i]);
    printf("Harness / direct loop: medians of %d interleaved rounds, with 95%% intervals.\n",
           ROUNDS);
    for (size_t i = 0; i < LB_COUNT(libraries); i++)
        if (libraries[i] && (!named.count || lb_position(named, libraries[i]->name) < named.count))
            compare_all(&bench, libraries[i],
                        lb_require_entry(catalog, libraries[i]->name, "bench")->type);
    return (int)lb_finish_output(LB_EXIT_OK);
}
