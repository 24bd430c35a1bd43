/*
 * Reader preference with two binary semaphores (Courtois, Heymans and Parnas, 1971), on POSIX
 * semaphores and on the semaphore that is built from a monitor.
 */
#include <lockbench/semaphore.h>

#include "core/builtin.h"
#include "support/compiler.h"
#include "support/posix.h"

/* One reader takes the right to write and another may return it, which a mutex forbids. */
enum which { COUNT_GUARD, RIGHT_TO_WRITE };

struct on_posix {
    uint32_t readers;
    sem_t semaphore[2];
};

struct on_monitor {
    uint32_t readers;
    struct lb_semaphore semaphore[2];
};

typedef void semaphore_operation(void *lock, enum which which);

LB_INLINE void reader_enters(void *lock, uint32_t *readers, semaphore_operation *take,
                             semaphore_operation *give)
{
    take(lock, COUNT_GUARD);
    if (++*readers == 1)
        take(lock, RIGHT_TO_WRITE);
    give(lock, COUNT_GUARD);
}

LB_INLINE void reader_leaves(void *lock, uint32_t *readers, semaphore_operation *take,
                             semaphore_operation *give)
{
    take(lock, COUNT_GUARD);
    if (--*readers == 0)
        give(lock, RIGHT_TO_WRITE);
    give(lock, COUNT_GUARD);
}

/* The four operations of one variant, from its struct and its KIND_take and KIND_give. */
#define DEFINE_OPERATIONS(kind)                                                                    \
    static void kind##_read_lock(void *lock, LB_UNUSED void *thread)                               \
    {                                                                                              \
        reader_enters(lock, &((struct on_##kind *)lock)->readers, kind##_take, kind##_give);       \
    }                                                                                              \
    static void kind##_read_unlock(void *lock, LB_UNUSED void *thread)                             \
    {                                                                                              \
        reader_leaves(lock, &((struct on_##kind *)lock)->readers, kind##_take, kind##_give);       \
    }                                                                                              \
    static void kind##_write_lock(void *lock, LB_UNUSED void *thread)                              \
    {                                                                                              \
        kind##_take(lock, RIGHT_TO_WRITE);                                                         \
    }                                                                                              \
    static void kind##_write_unlock(void *lock, LB_UNUSED void *thread)                            \
    {                                                                                              \
        kind##_give(lock, RIGHT_TO_WRITE);                                                         \
    }

#define FIELDS(kind)                                                                               \
    .size = sizeof(struct on_##kind), .traits = LB_SHARED_READS | LB_SLEEPS, .init = kind##_init,  \
    .destroy = kind##_destroy, .read_lock = kind##_read_lock, .read_unlock = kind##_read_unlock,   \
    .write_lock = kind##_write_lock, .write_unlock = kind##_write_unlock

static int posix_init(void *lock)
{
    sem_t *pair = ((struct on_posix *)lock)->semaphore;
    return sem_init(&pair[COUNT_GUARD], 0, 1) || sem_init(&pair[RIGHT_TO_WRITE], 0, 1) ? errno : 0;
}

static void posix_destroy(void *lock)
{
    sem_t *pair = ((struct on_posix *)lock)->semaphore;
    LB_MUST_SYS(sem_destroy(&pair[COUNT_GUARD]));
    LB_MUST_SYS(sem_destroy(&pair[RIGHT_TO_WRITE]));
}

static void posix_take(void *lock, enum which which)
{
    lb_sem_take(&((struct on_posix *)lock)->semaphore[which]);
}

static void posix_give(void *lock, enum which which)
{
    lb_sem_give(&((struct on_posix *)lock)->semaphore[which]);
}

DEFINE_OPERATIONS(posix)

const struct lb_lock_type lb_sem_reader_type = {
    .name = "sem-reader",
    .summary = "Reader preference with two semaphores; writers can starve",
    FIELDS(posix),
};

static int monitor_init(void *lock)
{
    struct lb_semaphore *pair = ((struct on_monitor *)lock)->semaphore;
    const int error = lb_semaphore_init(&pair[COUNT_GUARD], 1);
    return error ? error : lb_semaphore_init(&pair[RIGHT_TO_WRITE], 1);
}

static void monitor_destroy(void *lock)
{
    struct lb_semaphore *pair = ((struct on_monitor *)lock)->semaphore;
    lb_semaphore_destroy(&pair[COUNT_GUARD]);
    lb_semaphore_destroy(&pair[RIGHT_TO_WRITE]);
}

static void monitor_take(void *lock, enum which which)
{
    lb_semaphore_wait(&((struct on_monitor *)lock)->semaphore[which]);
}

static void monitor_give(void *lock, enum which which)
{
    lb_semaphore_post(&((struct on_monitor *)lock)->semaphore[which]);
}

DEFINE_OPERATIONS(monitor)

const struct lb_lock_type lb_sem_monitor_type = {
    .name = "sem-monitor",
    .summary = "sem-reader on semaphores built from a monitor",
    FIELDS(monitor),
};
