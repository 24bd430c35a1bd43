/*
 * Dice and Kogan, BRAVO: Biased Locking for Reader-Writer Locks (arXiv 1810.01553), over
 * pthread_rwlock_t. While the bias is on, a reader only marks a slot in a table shared by all
 * locks. A writer revokes the bias and scans the table.
 */
#include <stdatomic.h>

#include "core/builtin.h"
#include "support/acquisitions.h"
#include "support/posix.h"
#include "support/spin.h"

enum {
    TABLE_BITS = 12,    /* the paper's 4,096 slots */
    INHIBIT_FACTOR = 9, /* the paper's N: revoking takes at most a tenth of the time */
    SPINS_BEFORE_YIELDING = 128
};

struct bravo {
    _Atomic bool biased;
    uint64_t inhibit_until; /* written under the write lock */
    pthread_rwlock_t underlying;
};

typedef _Atomic(const struct bravo *) reader_slot;

struct bravo_thread {
    reader_slot *slot;
    bool in_slot;
};

static _Alignas(LB_CACHE_LINE) reader_slot visible_readers[1 << TABLE_BITS];

static int init(void *lock)
{
    return pthread_rwlock_init(&((struct bravo *)lock)->underlying, NULL);
}

static void destroy(void *lock)
{
    LB_MUST(pthread_rwlock_destroy(&((struct bravo *)lock)->underlying));
}

static int attach(void *lock, void *thread)
{
    const uint64_t golden = UINT64_C(0x9e3779b97f4a7c15);
    const uint64_t hash = ((uintptr_t)lock * golden ^ (uintptr_t)thread) * golden;
    ((struct bravo_thread *)thread)->slot = &visible_readers[hash >> (64 - TABLE_BITS)];
    return 0;
}

static bool enter_by_slot(struct bravo *self, reader_slot *slot)
{
    const struct bravo *empty = NULL;
    if (!atomic_load_explicit(&self->biased, memory_order_relaxed) ||
        !atomic_compare_exchange_strong(slot, &empty, self))
        return false;
    /* Either we see the store in revoke_bias, or its scan sees our slot. */
    if (atomic_load(&self->biased))
        return true;
    atomic_store_explicit(slot, NULL, memory_order_release);
    return false;
}

static void read_lock(void *lock, void *thread)
{
    struct bravo *self = lock;
    struct bravo_thread *me = thread;
    me->in_slot = enter_by_slot(self, me->slot);
    if (me->in_slot)
        return;
    LB_MUST(pthread_rwlock_rdlock(&self->underlying));
    if (!atomic_load_explicit(&self->biased, memory_order_relaxed) &&
        lb_now() >= self->inhibit_until)
        atomic_store(&self->biased, true); /* Pairs with the load in enter_by_slot. */
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    LB_MUST(pthread_rwlock_unlock(&((struct bravo *)lock)->underlying));
}

static void read_unlock(void *lock, void *thread)
{
    const struct bravo_thread *me = thread;
    if (me->in_slot)
        atomic_store_explicit(me->slot, NULL, memory_order_release); /* pairs with revoke_bias */
    else
        write_unlock(lock, thread);
}

static void revoke_bias(struct bravo *self)
{
    atomic_store(&self->biased, false);
    const uint64_t start = lb_now();
    uint32_t turns = 0;
    for (size_t i = 0; i < LB_COUNT(visible_readers); i++)
        while (atomic_load(&visible_readers[i]) == self)
            lb_spin_then_yield(&turns, SPINS_BEFORE_YIELDING);
    const uint64_t end = lb_now();
    self->inhibit_until = end + (end - start) * INHIBIT_FACTOR;
}

static void write_lock(void *lock, LB_UNUSED void *thread)
{
    struct bravo *self = lock;
    LB_MUST(pthread_rwlock_wrlock(&self->underlying));
    if (atomic_load_explicit(&self->biased, memory_order_relaxed))
        revoke_bias(self);
}

const struct lb_lock_type lb_bravo_type = {
    .name = "bravo",
    .summary = "Dice and Kogan's reader bias over pthread",
    .size = sizeof(struct bravo),
    .traits = LB_SHARED_READS | LB_SPINS | LB_SLEEPS,
    .init = init,
    .destroy = destroy,
    .thread_size = sizeof(struct bravo_thread),
    .attach = attach,
    LB_BASIC_OPERATIONS,
};
