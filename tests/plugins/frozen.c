/*
 * A plug-in as built against release 1.0, with that release's layout spelt out and no header.
 * Never edit it: it must load in every later release.
 */
#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>

struct descriptor {
    const char *name, *summary;
    size_t size;
    uint64_t traits;
    int (*init)(void *);
    void (*operations[4])(void *, void *);
    void (*destroy)(void *);
    size_t thread_size;
    int (*attach)(void *, void *);
    void (*detach)(void *, void *);
    void (*absent[7])(void);
};

struct manifest {
    uint32_t abi_version, descriptor_size;
    size_t count;
    const struct descriptor *const *types;
};

static int init(void *lock)
{
    return pthread_mutex_init(lock, NULL);
}

static int attach(void *lock, void *thread)
{
    *(void **)thread = lock;
    return 0;
}

static void acquire(void *lock, void *thread)
{
    if (*(void **)thread != lock || pthread_mutex_lock(lock) != 0)
        abort();
}

static void release(void *lock, void *thread)
{
    if (*(void **)thread != lock || pthread_mutex_unlock(lock) != 0)
        abort();
}

/* What follows the descriptor must not be taken for fields added since. */
static const struct {
    struct descriptor descriptor;
    uintptr_t poison[4];
} frozen = {
    .descriptor = {.name = "frozen",
                   .summary = "As of release 1.0",
                   .size = sizeof(pthread_mutex_t),
                   .init = init,
                   .operations = {acquire, release, acquire, release},
                   .thread_size = sizeof(void *),
                   .attach = attach},
    .poison = {1, 1, 1, 1},
};

static const struct descriptor *const types[] = {&frozen.descriptor};
extern const struct manifest lb_plugin;
const struct manifest lb_plugin = {
    .abi_version = 1, .descriptor_size = sizeof(struct descriptor), .count = 1, .types = types};
