/* Sound locks that the search cannot run, or not in full. */
#include <sys/eventfd.h>

#include "faults.h"
#include "support/must.h"

enum { SHARDS = 1100 };

struct state {
    uint32_t shards[SHARDS];
};

static int init(void *lock)
{
    *(int *)lock = eventfd(1, EFD_SEMAPHORE | EFD_CLOEXEC);
    return *(int *)lock < 0 ? errno : 0;
}

static void take(void *lock, LB_UNUSED void *thread)
{
    eventfd_t permit;
    LB_MUST_SYS(TEMP_FAILURE_RETRY(eventfd_read(*(int *)lock, &permit)));
}

static void give(void *lock, LB_UNUSED void *thread)
{
    LB_MUST_SYS(eventfd_write(*(int *)lock, 1));
}

OPERATION(take_all)
{
    for (size_t i = 0; i < SHARDS; i++) {
        await_clear(&SELF->shards[i], 1);
        while (i == 0 && !change(SELF->shards, 0, 1))
            lb_yield();
        lb_store(&SELF->shards[i], 1, RELAXED);
    }
}

OPERATION(give_all)
{
    for (size_t i = SHARDS; i-- > 0;)
        lb_store(&SELF->shards[i], 0, RELEASE);
}

OPERATION(take_after_ages)
{
    for (uint32_t n = 0; lb_load(SELF->shards, RELAXED) || !change(SELF->shards, 0, 1); n++)
        if (n > 1 << 25)
            lb_sleep_until(lb_now() + LB_MS);
}

OPERATION(give_first)
{
    lb_store(SELF->shards, 0, RELEASE);
}

static const struct lb_lock_type locks[] = {
    {MUTEX("eventfd", take, give), .traits = LB_SLEEPS | LB_FREE_AFTER_UNLOCK, .init = init},
    {MUTEX("shards", take_all, give_all)},
    {MUTEX("spinner", take_after_ages, give_first), .traits = LB_SLEEPS}};
LB_PLUGIN(&locks[0], &locks[1], &locks[2])
