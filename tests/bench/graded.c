/*
 * For verdicts.py: one lock under three names. Each holds a mutex for a fixed amount of work, and
 * `slow` for SLOW_TURNS of it in place of 60.
 */
#include <lockbench/lock.h>

#include "engine/busy.h"
#include "support/posix.h"

enum { USUAL_TURNS = 60 };

struct graded {
    pthread_mutex_t mutex;
    uint64_t turns;
};

static int init_usual(void *lock)
{
    struct graded *self = lock;
    self->turns = USUAL_TURNS;
    return pthread_mutex_init(&self->mutex, NULL);
}

static int init_slow(void *lock)
{
    const char *turns = getenv("SLOW_TURNS");
    const int error = init_usual(lock);
    if (turns)
        ((struct graded *)lock)->turns = strtoull(turns, NULL, 10);
    return error;
}

static void acquire(void *lock, LB_UNUSED void *thread)
{
    struct graded *self = lock;
    lb_must_lock(&self->mutex);
    lb_busy(self->turns);
}

static void release(void *lock, LB_UNUSED void *thread)
{
    lb_must_unlock(&((struct graded *)lock)->mutex);
}

#define GRADED(lock_name, initialiser)                                                             \
    .name = (lock_name), .size = sizeof(struct graded), .traits = LB_SLEEPS,                       \
    .init = (initialiser), .read_lock = acquire, .read_unlock = release, .write_lock = acquire,    \
    .write_unlock = release

static const struct lb_lock_type one = {GRADED("one", init_usual)};
static const struct lb_lock_type twin = {GRADED("twin", init_usual)};
static const struct lb_lock_type slow = {GRADED("slow", init_slow)};

LB_PLUGIN(&one, &twin, &slow)
