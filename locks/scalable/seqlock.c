/*
 * A sequence lock, with the fences of Hans Boehm's "Can Seqlocks Get Along with Programming
 * Language Memory Models?" (2012). It is free of races if the data is read and written through
 * relaxed atomics. read_lock, for readers that cannot retry, is exclusive.
 */
#include "core/builtin.h"
#include "support/compiler.h"
#include "support/spin.h"

enum { SPINS_BEFORE_YIELDING = 128 };

struct seqlock {
    uint64_t sequence; /* odd while a writer is inside */
};

static uint64_t read_begin(void *lock, LB_UNUSED void *thread)
{
    for (uint32_t turns = 0;; lb_spin_then_yield(&turns, SPINS_BEFORE_YIELDING)) {
        /* Pairs with the release in write_unlock, so we see the last writer's data. */
        const uint64_t sequence = lb_load(&((struct seqlock *)lock)->sequence, ACQUIRE);
        if (sequence % 2 == 0)
            return sequence;
    }
}

static bool read_retry(void *lock, LB_UNUSED void *thread, uint64_t begun)
{
    lb_fence(ACQUIRE); /* pairs with the fence in write_lock, through the data */
    return lb_load(&((struct seqlock *)lock)->sequence, RELAXED) != begun;
}

static void write_lock(void *lock, void *thread)
{
    for (;; lb_pause()) {
        uint64_t even = read_begin(lock, thread);
        if (lb_cas(&((struct seqlock *)lock)->sequence, &even, even + 1, RELAXED))
            break;
    }
    /* Pairs with the fence in read_retry: a reader that sees our data sees the odd number too. */
    lb_fence(RELEASE);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct seqlock *self = lock;
    /* Pairs with the acquire in read_begin. */
    lb_store(&self->sequence, lb_load(&self->sequence, RELAXED) + 1, RELEASE);
}

const struct lb_lock_type lb_seqlock_type = {
    .name = "seqlock",
    .summary = "Sequence lock: readers write nothing and retry",
    .size = sizeof(struct seqlock),
    .traits = LB_SPINS | LB_FREE_AFTER_UNLOCK,
    .read_lock = write_lock,
    .read_unlock = write_unlock,
    .write_lock = write_lock,
    .write_unlock = write_unlock,
    .read_begin = read_begin,
    .read_retry = read_retry,
};
