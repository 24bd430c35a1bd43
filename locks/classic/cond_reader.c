/* Reader preference by guarded commands: each side waits on its own queue until its guard holds. */
#include "classic/queues.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

enum queue { READERS, WRITERS };

struct cond_reader {
    struct lb_queues queues;
    uint32_t readers;
    bool writing;
};

static bool acquire_read(struct cond_reader *self, uint64_t deadline)
{
    bool in_time = true;
    lb_queues_enter(&self->queues);
    while (in_time && self->writing)
        in_time = lb_queues_wait(&self->queues, READERS, deadline);
    if (in_time)
        self->readers++;
    lb_queues_leave(&self->queues);
    return in_time;
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    struct cond_reader *self = lock;
    lb_queues_enter(&self->queues);
    if (--self->readers == 0)
        lb_queues_wake_one(&self->queues, WRITERS);
    lb_queues_leave(&self->queues);
}

static bool acquire_write(struct cond_reader *self, uint64_t deadline)
{
    bool in_time = true;
    lb_queues_enter(&self->queues);
    while (in_time && (self->writing || self->readers > 0))
        in_time = lb_queues_wait(&self->queues, WRITERS, deadline);
    if (in_time)
        self->writing = true;
    lb_queues_leave(&self->queues);
    return in_time;
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct cond_reader *self = lock;
    lb_queues_enter(&self->queues);
    self->writing = false;
    lb_queues_wake_one(&self->queues, WRITERS);
    lb_queues_wake_all(&self->queues, READERS);
    lb_queues_leave(&self->queues);
}

LB_DEFINE_ACQUISITIONS(read, acquire_read)
LB_DEFINE_ACQUISITIONS(write, acquire_write)

const struct lb_lock_type lb_cond_reader_type = {
    .name = "cond-reader",
    .summary = "Reader preference with condition variables; writers can starve",
    .size = sizeof(struct cond_reader),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_FREE_AFTER_UNLOCK,
    .init = lb_queues_init,
    .destroy = lb_queues_destroy,
    LB_ALL_OPERATIONS,
};
