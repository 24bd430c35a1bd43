/* Sound locks whose habits must not bend a measurement. */
#include <errno.h>
#include <lockbench/lock.h>
#include <stdatomic.h>

#include "support/compiler.h"
#include "support/posix.h"

/* Zeroed storage is an unlocked mutex in glibc. */
struct awkward {
    pthread_mutex_t mutex;
    uint64_t acquisitions;
    _Atomic uint32_t waiters;
};

static void release(void *lock, LB_UNUSED void *thread)
{
    lb_must_unlock(&((struct awkward *)lock)->mutex);
}

/* Stalls for 30 ms, too seldom for a sample to catch it. */
static void acquire_and_stall(void *lock, LB_UNUSED void *thread)
{
    struct awkward *self = lock;
    lb_must_lock(&self->mutex);
    if (++self->acquisitions % 100000 == 0)
        lb_sleep_until(lb_now() + 30 * LB_MS);
}

static _Atomic bool started_up;
static uint32_t locks_made;
static _Thread_local uint32_t first_lock_used; /* counting from 1 */

static int count_lock(LB_UNUSED void *lock)
{
    locks_made++;
    return 0;
}

/*
 * Like Abseil, it starts up when a second waiter queues, and for each thread at its first
 * use. It crashes if either was left to the lock that is measured.
 */
static void acquire_after_start_up(void *lock, LB_UNUSED void *thread)
{
    struct awkward *self = lock;
    if (!first_lock_used)
        first_lock_used = locks_made;
    if (pthread_mutex_trylock(&self->mutex) != 0) {
        if (atomic_fetch_add(&self->waiters, 1) > 0)
            started_up = true;
        lb_must_lock(&self->mutex);
        atomic_fetch_sub(&self->waiters, 1);
    }
    const bool is_measured = ++self->acquisitions > 100;
    if (is_measured && (!started_up || first_lock_used == locks_made))
        abort();
}

/* Like an adapter over global state, it allows one lock at a time and one handle to a thread. */
static bool lock_exists;
static _Thread_local bool is_attached;

static int claim_globals(LB_UNUSED void *lock)
{
    if (lock_exists)
        return EBUSY;
    lock_exists = true;
    return 0;
}

static void free_globals(LB_UNUSED void *lock)
{
    lock_exists = false;
}

static int register_thread(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    if (is_attached)
        return EBUSY;
    is_attached = true;
    return 0;
}

static void unregister_thread(LB_UNUSED void *lock, LB_UNUSED void *thread)
{
    is_attached = false;
}

static void acquire_if_registered(void *lock, LB_UNUSED void *thread)
{
    if (!lock_exists || !is_attached)
        abort();
    lb_must_lock(&((struct awkward *)lock)->mutex);
}

#define AWKWARD(lock_name, acquire)                                                                \
    .name = (lock_name), .size = sizeof(struct awkward), .traits = LB_SLEEPS,                      \
    .read_lock = (acquire), .read_unlock = release, .write_lock = (acquire),                       \
    .write_unlock = release

static const struct lb_lock_type staller = {AWKWARD("staller", acquire_and_stall)};
static const struct lb_lock_type late_starter = {AWKWARD("late-starter", acquire_after_start_up),
                                                 .init = count_lock};
static const struct lb_lock_type singleton = {
    AWKWARD("singleton", acquire_if_registered), .init = claim_globals, .destroy = free_globals,
    .attach = register_thread, .detach = unregister_thread};

LB_PLUGIN(&staller, &late_starter, &singleton)
