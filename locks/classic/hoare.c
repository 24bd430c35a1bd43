/*
 * Ben-Ari, Principles of Concurrent and Distributed Programming, Algorithm 7.4. On a Hoare monitor
 * a signalled thread resumes at once with its guard still true, so each wait is under an `if`.
 */
#include <lockbench/monitor.h>

#include "core/builtin.h"
#include "support/acquisitions.h"

struct hoare {
    struct lb_monitor monitor;
    struct lb_condition ok_to_read;
    struct lb_condition ok_to_write;
    uint32_t readers;
    bool writing;
};

static int init(void *lock)
{
    return lb_monitor_init(&((struct hoare *)lock)->monitor, lb_order_hoare);
}

static void destroy(void *lock)
{
    lb_monitor_destroy(&((struct hoare *)lock)->monitor);
}

static void read_lock(void *lock, LB_UNUSED void *thread)
{
    struct hoare *self = lock;
    lb_monitor_enter(&self->monitor);
    if (self->writing || !lb_condition_is_empty(&self->ok_to_write))
        lb_monitor_wait(&self->monitor, &self->ok_to_read);
    self->readers++;
    lb_monitor_signal(&self->monitor, &self->ok_to_read); /* Each reader lets in the next. */
    lb_monitor_leave(&self->monitor);
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    struct hoare *self = lock;
    lb_monitor_enter(&self->monitor);
    if (--self->readers == 0)
        lb_monitor_signal(&self->monitor, &self->ok_to_write);
    lb_monitor_leave(&self->monitor);
}

static void write_lock(void *lock, LB_UNUSED void *thread)
{
    struct hoare *self = lock;
    lb_monitor_enter(&self->monitor);
    if (self->writing || self->readers > 0)
        lb_monitor_wait(&self->monitor, &self->ok_to_write);
    self->writing = true;
    lb_monitor_leave(&self->monitor);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct hoare *self = lock;
    lb_monitor_enter(&self->monitor);
    self->writing = false;
    const bool reader_queued = !lb_condition_is_empty(&self->ok_to_read);
    lb_monitor_signal(&self->monitor, reader_queued ? &self->ok_to_read : &self->ok_to_write);
    lb_monitor_leave(&self->monitor);
}

const struct lb_lock_type lb_hoare_type = {
    .name = "hoare",
    .summary = "Readers and writers take turns on a Hoare monitor; nobody starves",
    .size = sizeof(struct hoare),
    .traits = LB_SHARED_READS | LB_SLEEPS | LB_NO_WRITER_STARVATION | LB_NO_READER_STARVATION,
    .init = init,
    .destroy = destroy,
    LB_BASIC_OPERATIONS,
};
