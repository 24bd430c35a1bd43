/* Terekhov's algorithm as in Howard Hinnant's N2406: writer flag and reader count in one word. */
#include "classic/terekhov_bitmask.h"

#include "classic/queues.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

enum gate { ENTRY_GATE, DRAIN_GATE };

struct bitmask {
    struct lb_queues gates;
    uint32_t word;
    uint32_t max_readers; /* also the mask of the count; the next bit up is the writer flag */
};

int lb_terekhov_bitmask_init(void *lock, uint32_t bits)
{
    ((struct bitmask *)lock)->max_readers = (UINT32_C(1) << (bits - 1)) - 1;
    return lb_queues_init(lock);
}

static int init(void *lock)
{
    return lb_terekhov_bitmask_init(lock, 32);
}

static uint32_t writer_flag(const struct bitmask *self)
{
    return self->max_readers + 1;
}

static bool acquire_read(struct bitmask *self, uint64_t deadline)
{
    bool in_time = true;
    lb_queues_enter(&self->gates);
    /* One comparison covers both a full count and the flag above it. */
    while (in_time && self->word >= self->max_readers)
        in_time = lb_queues_wait(&self->gates, ENTRY_GATE, deadline);
    if (in_time)
        self->word++;
    lb_queues_leave(&self->gates);
    return in_time;
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    struct bitmask *self = lock;
    lb_queues_enter(&self->gates);
    self->word--;
    if (self->word == writer_flag(self))
        lb_queues_wake_one(&self->gates, DRAIN_GATE);
    else if (self->word == self->max_readers - 1)
        lb_queues_wake_one(&self->gates, ENTRY_GATE);
    lb_queues_leave(&self->gates);
}

static void open_entry_gate(struct bitmask *self)
{
    self->word &= self->max_readers;
    lb_queues_wake_all(&self->gates, ENTRY_GATE);
}

static bool acquire_write(struct bitmask *self, uint64_t deadline)
{
    bool in_time = true;
    lb_queues_enter(&self->gates);
    while (in_time && (self->word & writer_flag(self)))
        in_time = lb_queues_wait(&self->gates, ENTRY_GATE, deadline);
    if (in_time) {
        self->word |= writer_flag(self);
        while (in_time && (self->word & self->max_readers))
            in_time = lb_queues_wait(&self->gates, DRAIN_GATE, deadline);
        if (!in_time)
            open_entry_gate(self);
    }
    lb_queues_leave(&self->gates);
    return in_time;
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct bitmask *self = lock;
    lb_queues_enter(&self->gates);
    open_entry_gate(self);
    lb_queues_leave(&self->gates);
}

LB_DEFINE_ACQUISITIONS(read, acquire_read)
LB_DEFINE_ACQUISITIONS(write, acquire_write)

const struct lb_lock_type lb_terekhov_bitmask_type = {
    .name = "terekhov-bitmask",
    .summary = "Terekhov's two gates with the state packed into one word",
    .size = sizeof(struct bitmask),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION | LB_FREE_AFTER_UNLOCK,
    .init = init,
    .destroy = lb_queues_destroy,
    LB_ALL_OPERATIONS,
};
