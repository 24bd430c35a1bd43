/*
 * What `exec` adds to an uncontended lock and unlock of a mutex: the pthread functions, which it
 * has replaced, against glibc's own. Run it as: lockbench exec --mutex NAME -- bench-swap-mutex
 */
#include <dlfcn.h>

#include "bench.h"
#include "support/threads.h"

enum { PAIRS = 100000, ROUNDS = 301 };

typedef int operation(pthread_mutex_t *mutex);

struct calls {
    operation *lock, *unlock;
};

static struct calls calls_in(void *library)
{
    void *found[] = {dlsym(library, "pthread_mutex_lock"), dlsym(library, "pthread_mutex_unlock")};
    struct calls calls;
    LB_MUST(found[0] && found[1] ? 0 : ENOENT);
    memcpy(&calls, found, sizeof(calls));
    return calls;
}

/* It is inlined, so that no call site is shared between two targets. */
LB_INLINE double ns_per_pair(struct calls calls, int kind)
{
    _Alignas(128) pthread_mutex_t mutex = {.__data.__kind = kind};
    const uint64_t began = lb_now();
    for (uint32_t i = 0; i < PAIRS; i++) {
        (void)calls.lock(&mutex);
        (void)calls.unlock(&mutex);
    }
    return (double)(lb_now() - began) / PAIRS;
}

static void *compare(void *threads)
{
    static const char *const kinds[] = {"default", "recursive", "error-checking", "adaptive"};
    const struct calls swapped = calls_in(RTLD_DEFAULT);
    const struct calls glibcs = calls_in(dlopen("libc.so.6", RTLD_NOW));
    for (int kind = 0; kind < (int)LB_COUNT(kinds); kind++) {
        double direct[ROUNDS];
        double added[ROUNDS];
        for (size_t round = 0; round < ROUNDS; round++) {
            direct[round] = ns_per_pair(glibcs, kind);
            added[round] = ns_per_pair(swapped, kind) - direct[round];
        }
        printf("%s, %-14s %5.1f ns directly, and %+.1f ns under exec\n", (const char *)threads,
               kinds[kind], lb_median(direct, ROUNDS).value, lb_median(added, ROUNDS).value);
    }
    return NULL;
}

int main(void)
{
    (void)compare((char[]){"one thread"});
    join(start(compare, (char[]){"two threads"}));
    return 0;
}
