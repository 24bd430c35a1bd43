/* Writer preference by guarded commands: a writer holds back new readers from its arrival. */
#include "classic/queues.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

enum queue { READERS, WRITERS };

struct cond_writer {
    struct lb_queues queues;
    uint32_t readers;
    uint32_t writers_arrived;
    uint32_t writers_inside;
};

static bool acquire_read(struct cond_writer *self, uint64_t deadline)
{
    bool in_time = true;
    lb_queues_enter(&self->queues);
    while (in_time && self->writers_arrived > 0)
        in_time = lb_queues_wait(&self->queues, READERS, deadline);
    if (in_time)
        self->readers++;
    lb_queues_leave(&self->queues);
    return in_time;
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    struct cond_writer *self = lock;
    lb_queues_enter(&self->queues);
    if (--self->readers == 0)
        lb_queues_wake_one(&self->queues, WRITERS);
    lb_queues_leave(&self->queues);
}

static void writer_departs(struct cond_writer *self)
{
    if (--self->writers_arrived > 0)
        lb_queues_wake_one(&self->queues, WRITERS);
    else
        lb_queues_wake_all(&self->queues, READERS);
}

static bool acquire_write(struct cond_writer *self, uint64_t deadline)
{
    bool in_time = true;
    lb_queues_enter(&self->queues);
    self->writers_arrived++;
    while (in_time && (self->readers > 0 || self->writers_inside > 0))
        in_time = lb_queues_wait(&self->queues, WRITERS, deadline);
    if (in_time)
        self->writers_inside++;
    else
        writer_departs(self);
    lb_queues_leave(&self->queues);
    return in_time;
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct cond_writer *self = lock;
    lb_queues_enter(&self->queues);
    self->writers_inside--;
    writer_departs(self);
    lb_queues_leave(&self->queues);
}

LB_DEFINE_ACQUISITIONS(read, acquire_read)
LB_DEFINE_ACQUISITIONS(write, acquire_write)

const struct lb_lock_type lb_cond_writer_type = {
    .name = "cond-writer",
    .summary = "Writer preference with condition variables; readers can starve",
    .size = sizeof(struct cond_writer),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION | LB_FREE_AFTER_UNLOCK,
    .init = lb_queues_init,
    .destroy = lb_queues_destroy,
    LB_ALL_OPERATIONS,
};
