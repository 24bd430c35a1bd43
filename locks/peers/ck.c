/* Concurrency Kit's spinning locks. Zeroed storage is each one's static initialiser. */
#include <ck_brlock.h>
#include <ck_pflock.h>
#include <ck_rwlock.h>
#include <ck_spinlock.h>
#include <lockbench/lock.h>

#include "support/forward.h"

LB_FORWARD(rw_read_lock, ck_rwlock_read_lock(lock))
LB_FORWARD(rw_read_unlock, ck_rwlock_read_unlock(lock))
LB_FORWARD(rw_write_lock, ck_rwlock_write_lock(lock))
LB_FORWARD(rw_write_unlock, ck_rwlock_write_unlock(lock))
LB_FORWARD_TRY(rw_try_read, ck_rwlock_read_trylock(lock))
LB_FORWARD_TRY(rw_try_write, ck_rwlock_write_trylock(lock))

static const struct lb_lock_type rwlock = {
    .name = "ck-rwlock",
    .summary = "Concurrency Kit's centralised, write-biased spinlock",
    .size = sizeof(ck_rwlock_t),
    .traits = LB_SHARED_READS | LB_SPINS | LB_NO_WRITER_STARVATION,
    LB_OPERATIONS_OF(rw),
    .try_read_lock = rw_try_read,
    .try_write_lock = rw_try_write,
};

LB_FORWARD(pf_read_lock, ck_pflock_read_lock(lock))
LB_FORWARD(pf_read_unlock, ck_pflock_read_unlock(lock))
LB_FORWARD(pf_write_lock, ck_pflock_write_lock(lock))
LB_FORWARD(pf_write_unlock, ck_pflock_write_unlock(lock))

static const struct lb_lock_type pflock = {
    .name = "ck-pflock",
    .summary = "Concurrency Kit's phase-fair spinlock",
    .size = sizeof(ck_pflock_t),
    .traits = LB_SHARED_READS | LB_SPINS | LB_NO_WRITER_STARVATION | LB_NO_READER_STARVATION,
    LB_OPERATIONS_OF(pf),
};

/*
 * The library's own registration takes the write lock, so a new reader would wait for the readers
 * inside, who may be waiting for it. Only writers read the list, so their flag is guard enough.
 */
static void keep_writers_out(ck_brlock_t *self)
{
    while (ck_pr_fas_uint(&self->writer, true))
        ck_pr_stall();
    ck_pr_fence_lock(); /* Pairs with ck_brlock_write_unlock. */
}

static int br_attach(void *lock, void *thread)
{
    ck_brlock_t *self = lock;
    ck_brlock_reader_t *reader = thread;
    keep_writers_out(self);
    reader->next = self->readers;
    self->readers = reader;
    ck_brlock_write_unlock(self);
    return 0;
}

static void br_detach(void *lock, void *thread)
{
    ck_brlock_t *self = lock;
    keep_writers_out(self);
    ck_brlock_reader_t **link = &self->readers;
    while (*link != thread)
        link = &(*link)->next;
    *link = (*link)->next;
    ck_brlock_write_unlock(self);
}

LB_FORWARD(br_read_lock, ck_brlock_read_lock(lock, thread))
LB_FORWARD(br_read_unlock, ck_brlock_read_unlock(thread))
LB_FORWARD(br_write_lock, ck_brlock_write_lock(lock))
LB_FORWARD(br_write_unlock, ck_brlock_write_unlock(lock))
LB_FORWARD_TRY(br_try_read, ck_brlock_read_trylock(lock, thread, 1))
LB_FORWARD_TRY(br_try_write, ck_brlock_write_trylock(lock, 1))

static const struct lb_lock_type brlock = {
    .name = "ck-brlock",
    .summary = "Concurrency Kit's big-reader spinlock: a flag per registered reader",
    .size = sizeof(ck_brlock_t),
    .traits = LB_SHARED_READS | LB_SPINS | LB_NO_WRITER_STARVATION,
    LB_OPERATIONS_OF(br),
    .thread_size = sizeof(ck_brlock_reader_t),
    .attach = br_attach,
    .detach = br_detach,
    .try_read_lock = br_try_read,
    .try_write_lock = br_try_write,
};

LB_FORWARD(ticket_lock, ck_spinlock_ticket_lock(lock))
LB_FORWARD(ticket_unlock, ck_spinlock_ticket_unlock(lock))

static const struct lb_lock_type ticket = {
    .name = "ck-ticket",
    .summary = "Concurrency Kit's ticket spinlock; exclusive, first come first served",
    .size = sizeof(ck_spinlock_ticket_t),
    .traits = LB_SPINS | LB_NO_WRITER_STARVATION | LB_NO_READER_STARVATION,
    .read_lock = ticket_lock,
    .read_unlock = ticket_unlock,
    .write_lock = ticket_lock,
    .write_unlock = ticket_unlock,
};

LB_FORWARD(mcs_lock, ck_spinlock_mcs_lock(lock, thread))
LB_FORWARD(mcs_unlock, ck_spinlock_mcs_unlock(lock, thread))
LB_FORWARD_TRY(mcs_try, ck_spinlock_mcs_trylock(lock, thread))

static const struct lb_lock_type mcs = {
    .name = "ck-mcs",
    .summary = "Concurrency Kit's MCS queue spinlock; exclusive, first come first served",
    .size = sizeof(struct ck_spinlock_mcs *),
    .traits = LB_SPINS | LB_NO_WRITER_STARVATION | LB_NO_READER_STARVATION,
    .read_lock = mcs_lock,
    .read_unlock = mcs_unlock,
    .write_lock = mcs_lock,
    .write_unlock = mcs_unlock,
    .thread_size = sizeof(ck_spinlock_mcs_context_t),
    .try_read_lock = mcs_try,
    .try_write_lock = mcs_try,
};

LB_PLUGIN(&rwlock, &pflock, &brlock, &ticket, &mcs)
