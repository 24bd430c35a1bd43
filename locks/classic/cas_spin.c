/* The textbook spinning lock: a gate taken by compare-and-swap, and a count of readers. */
#include "core/builtin.h"
#include "support/acquisitions.h"
#include "support/spin.h"

enum { SPINS_BEFORE_YIELDING = 15000 };

struct cas_spin {
    uint32_t gate;
    uint32_t readers;
};

static void take_gate(struct cas_spin *self)
{
    for (uint32_t turns = 0;; lb_spin_then_yield(&turns, SPINS_BEFORE_YIELDING)) {
        uint32_t unowned = 0;
        if (lb_cas(&self->gate, &unowned, 1U, ACQUIRE)) /* pairs with free_gate */
            return;
    }
}

static void free_gate(struct cas_spin *self)
{
    lb_store(&self->gate, 0U, RELEASE); /* pairs with take_gate */
}

static void wait_for_no_readers(struct cas_spin *self)
{
    uint32_t turns = 0;
    while (lb_load(&self->readers, ACQUIRE) != 0) /* pairs with read_unlock */
        lb_spin_then_yield(&turns, SPINS_BEFORE_YIELDING);
}

static void read_lock(void *lock, LB_UNUSED void *thread)
{
    struct cas_spin *self = lock;
    take_gate(self);
    lb_add(&self->readers, 1U, RELAXED);
    free_gate(self);
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    lb_sub(&((struct cas_spin *)lock)->readers, 1U, RELEASE); /* pairs with wait_for_no_readers */
}

static void write_lock(void *lock, LB_UNUSED void *thread)
{
    take_gate(lock);
    wait_for_no_readers(lock);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    free_gate(lock);
}

const struct lb_lock_type lb_cas_spin_type = {
    .name = "cas-spin",
    .summary = "A compare-and-swap gate and a reader count; spins, then yields",
    .size = sizeof(struct cas_spin),
    .traits = LB_SHARED_READS | LB_SPINS | LB_FREE_AFTER_UNLOCK,
    LB_BASIC_OPERATIONS,
};
