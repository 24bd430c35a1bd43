/*
 * A lock of your own, as a plug-in: one word that counts readers, or is -1 under a writer.
 *
 *     cc -O2 -shared -fPIC -I locks/include examples/mine.c -o mine.so
 */
#include <lockbench/lock.h>
#include <sched.h>
#include <stdatomic.h>

struct mine {
    _Atomic int32_t readers;
};

static void mine_read_lock(void *lock, void *thread)
{
    struct mine *self = lock;
    (void)thread;
    for (;; sched_yield()) {
        int32_t seen = atomic_load(&self->readers);
        if (seen >= 0 && atomic_compare_exchange_strong(&self->readers, &seen, seen + 1))
            return;
    }
}

static void mine_read_unlock(void *lock, void *thread)
{
    (void)thread;
    atomic_fetch_sub(&((struct mine *)lock)->readers, 1);
}

static void mine_write_lock(void *lock, void *thread)
{
    struct mine *self = lock;
    (void)thread;
    for (int32_t none = 0; !atomic_compare_exchange_strong(&self->readers, &none, -1); none = 0)
        sched_yield();
}

static void mine_write_unlock(void *lock, void *thread)
{
    (void)thread;
    atomic_store(&((struct mine *)lock)->readers, 0);
}

static const struct lb_lock_type mine = {
    .name = "mine",
    .summary = "An example: one word, and sched_yield",
    .size = sizeof(struct mine),
    .traits = LB_SHARED_READS | LB_SPINS,
    .read_lock = mine_read_lock,
    .read_unlock = mine_read_unlock,
    .write_lock = mine_write_lock,
    .write_unlock = mine_write_unlock,
};
LB_PLUGIN(&mine)
