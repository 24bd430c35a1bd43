/* What the harness takes from a lock, against a loop that calls the lock as a program would. */
#include <lockbench/rwlock.h>

#include "bench.h"
#include "measuring/machine/threads.h"

enum { ROUNDS = 41 };

static struct {
    _Alignas(LB_CACHE_LINE) _Atomic bool stop;
    _Alignas(LB_CACHE_LINE) lb_word counters[2];
    _Alignas(LB_CACHE_LINE) pthread_rwlock_t rwlock;
    _Alignas(LB_CACHE_LINE) pthread_mutex_t mutex;
    _Alignas(LB_CACHE_LINE) struct lb_rwlock adaptive;
} shared = {.rwlock = PTHREAD_RWLOCK_INITIALIZER, .mutex = PTHREAD_MUTEX_INITIALIZER};

LB_INLINE void read_counters(void)
{
    if (lb_get(&shared.counters[0]) != lb_get(&shared.counters[1]))
        abort();
}

LB_INLINE void write_counters(void)
{
    const uint64_t next = lb_get(&shared.counters[0]) + 1;
    lb_put(&shared.counters[0], next);
    lb_put(&shared.counters[1], next);
}

/* Like most programs, it does not look at what the calls return. */
#define DIRECT_LOOP(name, lock, acquire, section, release)                                         \
    static uint64_t name(void)                                                                     \
    {                                                                                              \
        uint64_t done = 0;                                                                         \
        for (; !atomic_load_explicit(&shared.stop, memory_order_relaxed); done++) {                \
            (void)acquire(&shared.lock);                                                           \
            section();                                                                             \
            (void)release(&shared.lock);                                                           \
        }                                                                                          \
        return done;                                                                               \
    }

DIRECT_LOOP(pthread_reads, rwlock, pthread_rwlock_rdlock, read_counters, pthread_rwlock_unlock)
DIRECT_LOOP(pthread_writes, rwlock, pthread_rwlock_wrlock, write_counters, pthread_rwlock_unlock)
DIRECT_LOOP(mutex_writes, mutex, pthread_mutex_lock, write_counters, pthread_mutex_unlock)
DIRECT_LOOP(adaptive_reads, adaptive, lb_rwlock_read_lock, read_counters, lb_rwlock_read_unlock)
DIRECT_LOOP(adaptive_writes, adaptive, lb_rwlock_write_lock, write_counters, lb_rwlock_write_unlock)

struct direct {
    const struct lb_lock_type *lock;
    double read_pct;
    uint64_t (*loop)(void);
    const struct bench *bench;
    double rate;
};

static void *run_direct(void *argument)
{
    struct direct *direct = argument;
    LB_MUST(lb_pin_thread(&direct->bench->topology, direct->bench->cpus.at[0]));
    const uint64_t start = lb_now();
    const uint64_t done = direct->loop();
    direct->rate = (double)done * 1e9 / (double)(lb_now() - start);
    return NULL;
}

static double direct_rate(struct direct *direct)
{
    pthread_t thread;
    atomic_store(&shared.stop, false);
    LB_MUST(lb_start_thread(&thread, run_direct, direct));
    lb_sleep_until(lb_now() + 20 * LB_MS);
    atomic_store(&shared.stop, true);
    LB_MUST(pthread_join(thread, NULL));
    return direct->rate;
}

int main(void)
{
    const struct bench bench = bench_start();
    struct direct cases[] = {
        {.lock = &lb_pthread_type, .read_pct = 100, .loop = pthread_reads},
        {.lock = &lb_pthread_type, .read_pct = 0, .loop = pthread_writes},
        {.lock = &lb_mutex_type, .read_pct = 0, .loop = mutex_writes},
        {.lock = &lb_adaptive_type, .read_pct = 100, .loop = adaptive_reads},
        {.lock = &lb_adaptive_type, .read_pct = 0, .loop = adaptive_writes},
    };
    printf("One thread: medians of %d interleaved rounds, with 95%% intervals.\n", ROUNDS);
    for (struct direct *direct = cases; direct < cases + LB_COUNT(cases); direct++) {
        const struct lb_scenario_plan scenario = bench_scenario(&bench, 1, direct->read_pct);
        const struct lb_trial trial = {.lock = direct->lock, .scenario = &scenario};
        double ratios[ROUNDS];
        direct->bench = &bench;
        for (size_t i = 0; i < ROUNDS; i++)
            ratios[i] = bench_trial(&bench, trial).ops_per_sec / direct_rate(direct);
        bench_print(lb_format("%s, %g%% reads: harness / direct calls", direct->lock->name,
                              direct->read_pct),
                    ratios, ROUNDS, "");
    }
    return (int)lb_finish_output(LB_EXIT_OK);
}
