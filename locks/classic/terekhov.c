/* Alexander Terekhov's two-gate algorithm, on which Howard Hinnant's N2406 builds shared_mutex. */
#include "classic/queues.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

enum gate { ENTRY_GATE, DRAIN_GATE };

struct terekhov {
    struct lb_queues gates;
    uint32_t readers;
    bool writer; /* shuts the entry gate */
};

static bool pass_entry_gate(struct terekhov *self, uint64_t deadline)
{
    while (self->writer)
        if (!lb_queues_wait(&self->gates, ENTRY_GATE, deadline))
            return false;
    return true;
}

static void open_entry_gate(struct terekhov *self)
{
    self->writer = false;
    lb_queues_wake_all(&self->gates, ENTRY_GATE);
}

static bool drain_readers(struct terekhov *self, uint64_t deadline)
{
    self->writer = true;
    while (self->readers > 0) {
        if (!lb_queues_wait(&self->gates, DRAIN_GATE, deadline)) {
            open_entry_gate(self);
            return false;
        }
    }
    return true;
}

static bool acquire_read(struct terekhov *self, uint64_t deadline)
{
    lb_queues_enter(&self->gates);
    const bool inside = pass_entry_gate(self, deadline);
    if (inside)
        self->readers++;
    lb_queues_leave(&self->gates);
    return inside;
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    struct terekhov *self = lock;
    lb_queues_enter(&self->gates);
    if (--self->readers == 0 && self->writer)
        lb_queues_wake_one(&self->gates, DRAIN_GATE);
    lb_queues_leave(&self->gates);
}

static bool acquire_write(struct terekhov *self, uint64_t deadline)
{
    lb_queues_enter(&self->gates);
    const bool inside = pass_entry_gate(self, deadline) && drain_readers(self, deadline);
    lb_queues_leave(&self->gates);
    return inside;
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct terekhov *self = lock;
    lb_queues_enter(&self->gates);
    open_entry_gate(self);
    lb_queues_leave(&self->gates);
}

LB_DEFINE_ACQUISITIONS(read, acquire_read)
LB_DEFINE_ACQUISITIONS(write, acquire_write)

const struct lb_lock_type lb_terekhov_type = {
    .name = "terekhov",
    .summary = "Terekhov's two gates: a mutex and two condition variables",
    .size = sizeof(struct terekhov),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION | LB_FREE_AFTER_UNLOCK,
    .init = lb_queues_init,
    .destroy = lb_queues_destroy,
    LB_ALL_OPERATIONS,
};
