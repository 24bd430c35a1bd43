/*
 * What `exec` adds to an uncontended lock and unlock: the pthread functions, which it has replaced,
 * against direct calls of the same lock. Run it as: lockbench exec --lock NAME -- bench-swap
 */
#include <lockbench/rwlock.h>
#include <pthread.h>

#include "bench.h"
#include "posix.h"

enum { PAIRS = 200000, ROUNDS = 301 };

static _Alignas(128) pthread_rwlock_t swapped = PTHREAD_RWLOCK_INITIALIZER;
static _Alignas(128) pthread_rwlock_t glibcs = PTHREAD_RWLOCK_INITIALIZER;
static _Alignas(128) struct lb_rwlock adaptive = LB_RWLOCK_INITIALIZER;

/* Each use is a loop of its own, so that no call site is shared between two targets. */
#define NS_PER_PAIR(ns, acquire, release, lock)                                                    \
    do {                                                                                           \
        const uint64_t start = lb_now();                                                           \
        for (uint32_t i = 0; i < PAIRS; i++) {                                                     \
            (void)(acquire)(lock);                                                                 \
            (void)(release)(lock);                                                                 \
        }                                                                                          \
        (ns) = (double)(lb_now() - start) / PAIRS;                                                 \
    } while (0)

static void compare(bool reads, bool is_adaptive)
{
    posix_operation *acquire = reads ? pthread_rwlock_rdlock : pthread_rwlock_wrlock;
    posix_operation *glibc_acquire =
        in_glibc(reads ? "pthread_rwlock_rdlock" : "pthread_rwlock_wrlock");
    posix_operation *glibc_release = in_glibc("pthread_rwlock_unlock");
    double direct[ROUNDS];
    double added[ROUNDS];
    for (size_t round = 0; round < ROUNDS; round++) {
        NS_PER_PAIR(added[round], acquire, pthread_rwlock_unlock, &swapped);
        if (!is_adaptive)
            NS_PER_PAIR(direct[round], glibc_acquire, glibc_release, &glibcs);
        else if (reads)
            NS_PER_PAIR(direct[round], lb_rwlock_read_lock, lb_rwlock_read_unlock, &adaptive);
        else
            NS_PER_PAIR(direct[round], lb_rwlock_write_lock, lb_rwlock_write_unlock, &adaptive);
        added[round] -= direct[round];
    }
    printf("%-5s %5.1f ns directly, and %+.1f ns under exec\n", reads ? "read" : "write",
           lb_median(direct, ROUNDS).value, lb_median(added, ROUNDS).value);
}

int main(void)
{
    const char *lock = getenv("LOCKBENCH_LOCK");
    if (!lock || (strcmp(lock, "pthread") != 0 && strcmp(lock, "adaptive") != 0)) {
        fputs("usage: lockbench exec --lock pthread|adaptive -- bench-swap\n", stderr);
        return 2;
    }
    compare(true, strcmp(lock, "adaptive") == 0);
    compare(false, strcmp(lock, "adaptive") == 0);
    return 0;
}
