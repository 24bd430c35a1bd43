/* The textbook hybrid: a mutex guards the way in, and readers leave by an atomic decrement. */
#include <stdatomic.h>

#include "core/builtin.h"
#include "support/acquisitions.h"
#include "support/posix.h"
#include "support/seam.h"

struct cas_hybrid {
    pthread_mutex_t mutex;
    pthread_cond_t no_writer;
    _Atomic uint32_t readers;
    _Atomic uint32_t writers;
};

static int init(void *lock)
{
    *(struct cas_hybrid *)lock = (struct cas_hybrid){.mutex = PTHREAD_MUTEX_INITIALIZER,
                                                     .no_writer = PTHREAD_COND_INITIALIZER};
    return 0;
}

static void destroy(void *lock)
{
    struct cas_hybrid *self = lock;
    LB_MUST(pthread_cond_destroy(&self->no_writer));
    LB_MUST(pthread_mutex_destroy(&self->mutex));
}

static void read_lock(void *lock, LB_UNUSED void *thread)
{
    struct cas_hybrid *self = lock;
    lb_must_lock(&self->mutex);
    while (atomic_load(&self->writers) > 0)
        lb_cond_wait(&self->no_writer, &self->mutex);
    atomic_fetch_add(&self->readers, 1);
    lb_must_unlock(&self->mutex);
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    atomic_fetch_sub(&((struct cas_hybrid *)lock)->readers, 1); /* pairs with write_lock */
}

static void write_lock(void *lock, LB_UNUSED void *thread)
{
    struct cas_hybrid *self = lock;
    lb_must_lock(&self->mutex);
    atomic_fetch_add(&self->writers, 1);
    while (atomic_load(&self->readers) > 0) /* pairs with read_unlock */
        lb_yield();
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct cas_hybrid *self = lock;
    atomic_fetch_sub(&self->writers, 1);
    lb_must_unlock(&self->mutex);
    lb_cond_broadcast(&self->no_writer);
}

const struct lb_lock_type lb_cas_hybrid_type = {
    .name = "cas-hybrid",
    .summary = "A mutex on the way in, an atomic decrement on the way out",
    .size = sizeof(struct cas_hybrid),
    .traits = LB_SHARED_READS | LB_SPINS | LB_SLEEPS,
    .init = init,
    .destroy = destroy,
    LB_BASIC_OPERATIONS,
};
