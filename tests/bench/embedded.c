/*
 * The swapped lock against glibc's, in turns within one process: short-lived locks, a million live
 * ones, and holders that sleep. Run it as: lockbench exec --lock adaptive -- bench-embedded
 */
#include <sys/resource.h>

#include "bench.h"
#include "measuring/machine/threads.h"
#include "posix.h"

enum { LOCKS = 1000000, PAIRS = 1000000, ROUNDS = 15, MOST_THREADS = 32 };

struct contestant {
    posix_operation *lock[2], *unlock; /* to read, and to write */
    pthread_rwlock_t *locks;
    uint64_t hold_ns, until;
    _Atomic uint64_t holds;
};

static double ns_per_pair(const struct contestant *self, bool writes, bool is_fresh)
{
    static uint64_t random;
    const uint64_t start = lb_now();
    for (uint32_t i = 0; i < PAIRS; i++) {
        pthread_rwlock_t fresh = PTHREAD_RWLOCK_INITIALIZER;
        random = random * UINT64_C(6364136223846793005) + 1;
        pthread_rwlock_t *lock = is_fresh ? &fresh : &self->locks[(random >> 33) % LOCKS];
        (void)self->lock[writes](lock);
        (void)self->unlock(lock);
    }
    return (double)(lb_now() - start) / PAIRS;
}

static void *hold_asleep(void *argument)
{
    struct contestant *self = argument;
    for (; lb_now() < self->until; self->holds++) {
        (void)self->lock[1](self->locks);
        lb_sleep_until(lb_now() + self->hold_ns);
        (void)self->unlock(self->locks);
        lb_sleep_until(lb_now() + 50 * LB_US);
    }
    return NULL;
}

static double cpu_per_hold(struct contestant *self, uint32_t count, uint64_t hold_ns)
{
    pthread_t threads[MOST_THREADS];
    self->hold_ns = hold_ns;
    self->holds = 0;
    self->until = lb_now() + 500 * LB_MS;
    const uint64_t before = lb_clock_ns(CLOCK_PROCESS_CPUTIME_ID);
    for (uint32_t i = 0; i < count; i++)
        LB_MUST(lb_start_thread(&threads[i], hold_asleep, self));
    for (uint32_t i = 0; i < count; i++)
        LB_MUST(pthread_join(threads[i], NULL));
    return (double)(lb_clock_ns(CLOCK_PROCESS_CPUTIME_ID) - before) / (double)self->holds;
}

static long peak_kilobytes(void)
{
    struct rusage usage;
    LB_MUST_SYS(getrusage(RUSAGE_SELF, &usage));
    return usage.ru_maxrss;
}

int main(void)
{
    static pthread_rwlock_t locks[2][LOCKS];
    struct contestant ours = {
        {pthread_rwlock_rdlock, pthread_rwlock_wrlock}, pthread_rwlock_unlock, .locks = locks[0]};
    struct contestant glibcs = {
        {in_glibc("pthread_rwlock_rdlock"), in_glibc("pthread_rwlock_wrlock")},
        in_glibc("pthread_rwlock_unlock"),
        .locks = locks[1]};
    for (size_t i = 0; i < 2 * (size_t)LOCKS; i++)
        LB_MUST(pthread_rwlock_init(&locks[i / LOCKS][i % LOCKS], NULL));
    const long before = peak_kilobytes();
    double ratios[ROUNDS];
    for (uint32_t kind = 0; kind < 4; kind++) {
        for (size_t round = 0; round < ROUNDS; round++)
            ratios[round] =
                ns_per_pair(&ours, kind % 2, kind < 2) / ns_per_pair(&glibcs, kind % 2, kind < 2);
        printf("a %s of %s: %.2fx of glibc's time\n", kind % 2 ? "write" : "read",
               kind < 2 ? "a short-lived lock" : "one lock in a million",
               lb_median(ratios, ROUNDS).value);
    }
    printf("memory grew by %ld kB\n", peak_kilobytes() - before);
    const uint64_t holds_us[] = {100, 1000, 5000};
    for (uint32_t count = 2; count <= MOST_THREADS; count *= 4) {
        for (size_t i = 0; i < LB_COUNT(holds_us); i++) {
            for (size_t round = 0; round < 3; round++)
                ratios[round] = cpu_per_hold(&ours, count, holds_us[i] * LB_US) /
                                cpu_per_hold(&glibcs, count, holds_us[i] * LB_US);
            printf("%2u threads that hold it asleep for %4u us: %.2fx of glibc's CPU time\n", count,
                   (unsigned)holds_us[i], lb_median(ratios, 3).value);
        }
    }
    return (int)lb_finish_output(LB_EXIT_OK);
}
