/*
 * WRONG ON PURPOSE: hoare.c moved to POSIX condition variables, each `if` turned into a loop.
 * With a reader and a writer both queued, the leaving writer wakes the reader, who sees the queued
 * writer and sleeps again. Nobody wakes the writer.
 */
#include "classic/queues.h"
#include "core/builtin.h"
#include "support/acquisitions.h"

enum queue { READERS, WRITERS };

struct mesa {
    struct lb_queues queues;
    uint32_t queued[2];
    uint32_t readers;
    bool writing;
};

static void queue_up(struct mesa *self, enum queue queue)
{
    self->queued[queue]++;
    (void)lb_queues_wait(&self->queues, queue, LB_FOREVER);
    self->queued[queue]--;
}

static void read_lock(void *lock, LB_UNUSED void *thread)
{
    struct mesa *self = lock;
    lb_queues_enter(&self->queues);
    while (self->writing || self->queued[WRITERS] > 0)
        queue_up(self, READERS);
    self->readers++;
    lb_queues_wake_one(&self->queues, READERS);
    lb_queues_leave(&self->queues);
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    struct mesa *self = lock;
    lb_queues_enter(&self->queues);
    if (--self->readers == 0)
        lb_queues_wake_one(&self->queues, WRITERS);
    lb_queues_leave(&self->queues);
}

static void write_lock(void *lock, LB_UNUSED void *thread)
{
    struct mesa *self = lock;
    lb_queues_enter(&self->queues);
    while (self->writing || self->readers > 0)
        queue_up(self, WRITERS);
    self->writing = true;
    lb_queues_leave(&self->queues);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct mesa *self = lock;
    lb_queues_enter(&self->queues);
    self->writing = false;
    lb_queues_wake_one(&self->queues, self->queued[READERS] > 0 ? READERS : WRITERS);
    lb_queues_leave(&self->queues);
}

const struct lb_lock_type lb_mesa_deadlock_type = {
    .name = "mesa-deadlock",
    .summary = "Wrong on purpose: hoare on POSIX condition variables deadlocks",
    .size = sizeof(struct mesa),
    .traits = LB_SHARED_READS | LB_SLEEPS,
    .init = lb_queues_init,
    .destroy = lb_queues_destroy,
    LB_BASIC_OPERATIONS,
};
