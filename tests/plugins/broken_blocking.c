/* Deliberately broken locks that sleep: Terekhov's algorithm, with one fault planted in each. */
#include <lockbench/lock.h>

#include "support/acquisitions.h"
#include "support/posix.h"

enum fault {
    NO_FAULT,
    WRITERS_OVERLAP,
    READER_IGNORES_WRITER,
    WRITER_IGNORES_READERS,
    LOSES_PATIENCE,
    READS_ARE_EXCLUSIVE,
    WAKES_READERS_SINGLY,
    LOSES_THIRD_WRITER,
    LOSES_EIGHTH_WAITER,
    TRY_LOSES_WAKEUP,
    TRY_BLOCKS,
    TRY_LIES,
    TRY_UNDERFLOWS,
    TIMES_OUT_EARLY,
    NEVER_TIMES_OUT,
    LEAVES_GATE_SHUT,
    COUNTS_IN_A_BYTE,
    PREFERS_READERS,
    PREFERS_WRITERS,
    LINGERS,
};

struct broken {
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    enum fault fault;
    uint32_t readers, waiting, writers_waiting, unlocks;
    bool writer, wakeup_lost;
};

static bool sleep_on(struct broken *self, uint64_t deadline)
{
    if (self->fault == TIMES_OUT_EARLY && deadline != LB_FOREVER)
        return false;
    if (self->fault == (deadline ? NEVER_TIMES_OUT : TRY_BLOCKS))
        deadline = LB_FOREVER;
    if (self->fault == TRY_LOSES_WAKEUP && deadline == 0 && self->waiting > 0)
        self->wakeup_lost = true;
    self->waiting++;
    const bool in_time = lb_cond_wait_until(&self->changed, &self->mutex, deadline);
    self->waiting--;
    return in_time;
}

static void wake(struct broken *self)
{
    if ((self->fault == LOSES_THIRD_WRITER && self->writers_waiting == 3) ||
        (self->fault == LOSES_EIGHTH_WAITER && self->waiting == 8) || self->wakeup_lost)
        return;
    lb_cond_broadcast(&self->changed);
}

static bool reader_must_wait(const struct broken *self, bool has_waited)
{
    return (self->writer && self->fault != READER_IGNORES_WRITER) ||
           (self->readers > 0 && self->fault == READS_ARE_EXCLUSIVE) ||
           (self->readers > 0 && has_waited && self->fault == WAKES_READERS_SINGLY) ||
           (self->writers_waiting > 0 && self->fault == PREFERS_WRITERS);
}

static bool acquire_read(struct broken *self, uint64_t deadline)
{
    bool in_time = true;
    lb_must_lock(&self->mutex);
    for (bool has_waited = false; in_time && reader_must_wait(self, has_waited); has_waited = true)
        in_time = sleep_on(self, deadline);
    if (in_time)
        self->readers++;
    else if (self->fault == TRY_UNDERFLOWS && deadline == 0)
        self->readers--;
    if (self->fault == COUNTS_IN_A_BYTE)
        self->readers %= 256;
    lb_must_unlock(&self->mutex);
    return in_time;
}

static void read_unlock(void *lock, LB_UNUSED void *thread)
{
    struct broken *self = lock;
    lb_must_lock(&self->mutex);
    self->readers =
        self->fault == COUNTS_IN_A_BYTE ? (self->readers + 255) % 256 : self->readers - 1;
    wake(self);
    lb_must_unlock(&self->mutex);
}

static bool acquire_write(struct broken *self, uint64_t deadline)
{
    bool in_time = true;
    const bool impatient = self->fault == LOSES_PATIENCE && deadline == LB_FOREVER;
    deadline = impatient ? lb_now() + 150 * LB_MS : deadline;
    lb_must_lock(&self->mutex);
    self->writers_waiting++;
    while (in_time && ((self->writer && self->fault != WRITERS_OVERLAP) ||
                       (self->readers > 0 && self->fault == PREFERS_READERS)))
        in_time = sleep_on(self, deadline);
    const bool shut_gate = in_time;
    self->writer |= shut_gate;
    while (in_time && self->readers > 0 && self->fault != WRITER_IGNORES_READERS)
        in_time = sleep_on(self, deadline);
    self->writers_waiting--;
    self->writer &= in_time || !shut_gate;
    if (!in_time && deadline != 0 && self->fault != LEAVES_GATE_SHUT)
        wake(self);
    lb_must_unlock(&self->mutex);
    return in_time || impatient || (self->fault == TRY_LIES && deadline == 0);
}

static void write_unlock(void *lock, LB_UNUSED void *thread)
{
    struct broken *self = lock;
    const bool lingers = self->fault == LINGERS;
    lb_must_lock(&self->mutex);
    self->writer = false;
    wake(self);
    lb_must_unlock(&self->mutex);
    if (lingers)
        __atomic_fetch_add(&self->unlocks, 1, __ATOMIC_RELAXED);
}

LB_DEFINE_ACQUISITIONS(read, acquire_read)
LB_DEFINE_ACQUISITIONS(write, acquire_write)

#define BROKEN(id, lock_name, promises)                                                            \
    static int init_##id(void *lock)                                                               \
    {                                                                                              \
        *(struct broken *)lock = (struct broken){.mutex = PTHREAD_MUTEX_INITIALIZER,               \
                                                 .changed = PTHREAD_COND_INITIALIZER,              \
                                                 .fault = (id)};                                   \
        return 0;                                                                                  \
    }                                                                                              \
    static const struct lb_lock_type type_##id = {.name = (lock_name),                             \
                                                  .size = sizeof(struct broken),                   \
                                                  .traits = LB_SHARED_READS | (promises),          \
                                                  .init = init_##id,                               \
                                                  LB_ALL_OPERATIONS};

/* Each name begins with the property that `check` must blame; the sound one is the control. */
#define LOCKS(X)                                                                                   \
    X(WRITERS_OVERLAP, "exclusion.writers-overlap", 0)                                             \
    X(READER_IGNORES_WRITER, "exclusion.reader-ignores-writer", 0)                                 \
    X(WRITER_IGNORES_READERS, "exclusion.writer-ignores-readers", 0)                               \
    X(LOSES_PATIENCE, "exclusion.long-hold", 0)                                                    \
    X(READS_ARE_EXCLUSIVE, "sharing.exclusive", 0)                                                 \
    X(WAKES_READERS_SINGLY, "sharing.one-at-a-time", 0)                                            \
    X(LOSES_THIRD_WRITER, "wake-up.third-writer", 0)                                               \
    X(LOSES_EIGHTH_WAITER, "wake-up.eighth-waiter", 0)                                             \
    X(TRY_LOSES_WAKEUP, "try.loses-wake-up", 0)                                                    \
    X(TRY_BLOCKS, "try.blocks", 0)                                                                 \
    X(TRY_LIES, "try.lies", 0)                                                                     \
    X(TRY_UNDERFLOWS, "try.underflows", 0)                                                         \
    X(TIMES_OUT_EARLY, "timed.early", 0)                                                           \
    X(NEVER_TIMES_OUT, "timed.never", 0)                                                           \
    X(LEAVES_GATE_SHUT, "timed.gate-shut", 0)                                                      \
    X(COUNTS_IN_A_BYTE, "wrap-around.byte-of-readers", 0)                                          \
    X(PREFERS_READERS, "writer-progress.prefers-readers", LB_NO_WRITER_STARVATION)                 \
    X(PREFERS_WRITERS, "reader-progress.prefers-writers", LB_NO_READER_STARVATION)                 \
    X(LINGERS, "freeing.lingers", LB_FREE_AFTER_UNLOCK)

#define ADDRESS(id, lock_name, promises) &type_##id,

LOCKS(BROKEN)
BROKEN(NO_FAULT, "sound", LB_NO_WRITER_STARVATION | LB_FREE_AFTER_UNLOCK)
LB_PLUGIN(LOCKS(ADDRESS) & type_NO_FAULT)
