/* The adaptive lock's costs outside a sweep: idle threads, and the CPU used while waiting. */
#include <lockbench/barrier.h>

#include "../support/adaptive.h"
#include "bench.h"
#include "measuring/machine/threads.h"

enum { MOST_IDLE = 1024, SAMPLES = 21, WAITERS = 6 };

static struct lb_rwlock lock;
static struct lb_barrier barrier;
static _Atomic bool finished;

static void read_often(uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        lb_rwlock_read_lock(&lock);
        lb_rwlock_read_unlock(&lock);
    }
}

/* Reads enough to get an entry and a bucket, and then sleeps. */
static void *idle(LB_UNUSED void *argument)
{
    while (lb_adaptive_local.may_register)
        read_often(LB_COUNTED_REVIEW);
    read_often(1);
    (void)lb_barrier_wait(&barrier);
    (void)lb_barrier_wait(&barrier);
    return NULL;
}

static double write_ns(uint32_t count, uint32_t reads_between)
{
    const uint64_t start = lb_now();
    for (uint32_t i = 0; i < count; i++) {
        lb_rwlock_write_lock(&lock);
        lb_rwlock_write_unlock(&lock);
        read_often(reads_between);
    }
    return (double)(lb_now() - start) / count;
}

static void with_idle_threads(uint32_t count)
{
    static pthread_t threads[MOST_IDLE];
    LB_MUST(lb_barrier_init(&barrier, count + 1));
    for (uint32_t i = 0; i < count; i++)
        LB_MUST(lb_start_thread(&threads[i], idle, NULL));
    (void)lb_barrier_wait(&barrier);
    lb_sleep_until(lb_now() + 100 * LB_MS);
    double first[SAMPLES];
    double mixed[SAMPLES];
    double alone[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        while (lb_has_heavy_fence() && mode_of(&lock) != LB_UNFENCED)
            read_often(LB_QUIET_READS);
        first[i] = write_ns(1, 0);
        mixed[i] = write_ns(10000, 9);
        alone[i] = write_ns(100000, 0);
    }
    printf("%12u %18.0f %20.1f %16.1f\n", count, lb_median(first, SAMPLES).value,
           lb_median(mixed, SAMPLES).value, lb_median(alone, SAMPLES).value);
    (void)lb_barrier_wait(&barrier);
    for (uint32_t i = 0; i < count; i++)
        LB_MUST(pthread_join(threads[i], NULL));
    lb_barrier_destroy(&barrier);
}

static void *wait_often(void *as_writer)
{
    for ((void)lb_barrier_wait(&barrier); !finished; (void)lb_barrier_wait(&barrier)) {
        if (as_writer)
            lb_rwlock_write_lock(&lock);
        else
            lb_rwlock_read_lock(&lock);
        if (as_writer)
            lb_rwlock_write_unlock(&lock);
        else
            lb_rwlock_read_unlock(&lock);
        (void)lb_barrier_wait(&barrier);
    }
    return NULL;
}

static void behind_a_sleeper(bool writer_holds)
{
    const uint32_t holds = 10;
    pthread_t threads[WAITERS];
    finished = false;
    LB_MUST(lb_barrier_init(&barrier, WAITERS + 1));
    for (size_t i = 0; i < WAITERS; i++)
        LB_MUST(lb_start_thread(&threads[i], wait_often, i % 2 ? &lock : NULL));
    for (uint32_t n = 0; n < holds; n++) {
        if (writer_holds)
            lb_rwlock_write_lock(&lock);
        else
            lb_rwlock_read_lock(&lock);
        (void)lb_barrier_wait(&barrier);
        lb_sleep_until(lb_now() + 100 * LB_MS);
        if (writer_holds)
            lb_rwlock_write_unlock(&lock);
        else
            lb_rwlock_read_unlock(&lock);
        (void)lb_barrier_wait(&barrier);
    }
    uint64_t most = 0;
    for (size_t i = 0; i < WAITERS; i++)
        most = LB_MAX(lb_thread_cpu_ns(threads[i]), most);
    printf("behind a %s that sleeps 100 ms, the busiest of %d waiters used %.2f%% of a CPU\n",
           writer_holds ? "writer" : "reader", WAITERS, 100 * (double)most / (holds * 100e6));
    finished = true;
    (void)lb_barrier_wait(&barrier);
    for (size_t i = 0; i < WAITERS; i++)
        LB_MUST(pthread_join(threads[i], NULL));
    lb_barrier_destroy(&barrier);
}

int main(void)
{
    printf("%zu bytes a lock. Nanoseconds, medians of %d:\n", sizeof(lock), SAMPLES);
    printf("idle threads  write after a lull  1 write and 9 reads  write, no reads\n");
    for (uint32_t count = 2; count <= MOST_IDLE; count *= 2)
        with_idle_threads(count);
    behind_a_sleeper(true);
    behind_a_sleeper(false);
    return (int)lb_finish_output(LB_EXIT_OK);
}
