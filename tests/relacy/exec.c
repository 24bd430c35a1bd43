/*
 * The real source of `exec`, through the functions that a program calls. Four threads read, write,
 * try, time out, nest reads and hand them over. Meanwhile signal handlers read an embedded lock,
 * and sweeps and fallbacks come to one with a record.
 */
#include "adaptive_model.h"
#include "core/builtin.h"
#include "exec_model.h"
#include "preload/exec/embedded.h"
#include "preload/exec/fallback.h"
#include "preload/exec/records.h"
#include "preload/exec/start.h"

enum { OPERATIONS = 2, ENOUGH_USES = 8 };

static bool is_embedded, with_signals, with_imitation;
static pthread_rwlock_t lock, spare_locks[MODEL_THREADS];
static uint32_t has_begun;
static bool may_be_interrupted[MODEL_THREADS];

bool lb_is_embedding;

bool lb_start(void)
{
    return true;
}

bool lb_is_adaptive(void)
{
    return is_embedded;
}

void lb_begin_embedding(void)
{
    lb_store(&lb_is_embedding, true, RELAXED);
}

/* glibc's rwlock, as a word that is 2 for a writer and 8 for each reader. */
static int try_in_glibc(pthread_rwlock_t *which, uint32_t amount)
{
    for (uint32_t word = lb_add(&which->__data.__readers, 0, RELAXED);
         amount == 2 ? word == 0 : !(word & 2);)
        if (lb_cas(&which->__data.__readers, &word, word + amount, ACQUIRE))
            return 0;
    return EBUSY;
}

#define GLIBC_SIDE(side, amount)                                                                   \
    static int try_##side(pthread_rwlock_t *which)                                                 \
    {                                                                                              \
        return try_in_glibc(which, amount);                                                        \
    }                                                                                              \
    static int wait_##side(pthread_rwlock_t *which)                                                \
    {                                                                                              \
        while (try_##side(which) != 0)                                                             \
            model_yield();                                                                         \
        return 0;                                                                                  \
    }                                                                                              \
    static int timed_##side(pthread_rwlock_t *which, LB_UNUSED clockid_t clock,                    \
                            LB_UNUSED const struct timespec *deadline)                             \
    {                                                                                              \
        return try_##side(which) ? ETIMEDOUT : 0;                                                  \
    }

GLIBC_SIDE(read, 8)
GLIBC_SIDE(write, 2)

static int unlock_in_glibc(pthread_rwlock_t *which)
{
    const uint32_t word = lb_add(&which->__data.__readers, 0, RELAXED);
    model_require(word != 0 && !lb_is_marked(word));
    lb_sub(&which->__data.__readers, word & 2 ? 2 : 8, RELEASE);
    return 0;
}

struct lb_glibc lb_glibc = {.rwlock_rdlock = wait_read,
                            .rwlock_wrlock = wait_write,
                            .rwlock_tryrdlock = try_read,
                            .rwlock_trywrlock = try_write,
                            .rwlock_clockrdlock = timed_read,
                            .rwlock_clockwrlock = timed_write,
                            .rwlock_unlock = unlock_in_glibc};

bool scenario_select(const char *name)
{
    is_embedded = strstr(name, "embedded") != NULL;
    with_signals = strstr(name, "+signals") != NULL;
    with_imitation = strstr(name, "+imitation") != NULL;
    struct lb_lock_type *stand_in = &lb_stand_ins[LB_RWLOCKS];
    *stand_in = lb_cas_spin_type;
    if (with_imitation)
        stand_in->try_read_lock = stand_in->try_write_lock = NULL;
    return is_embedded || strstr(name, "records");
}

void scenario_prepare(void)
{
    memset(may_be_interrupted, 0, sizeof(may_be_interrupted));
    memset(lb_writer_number, 0, sizeof(lb_writer_number));
    prepare_clock();
    prepare_records();
    if (is_embedded) {
        lb_store(&lock.__data.__readers, LB_HOLDS_ADAPTIVE, RELAXED);
        prepare_adaptive(lb_embedded_in(&lock), LB_POSIX);
    }
}

static void read_once(void)
{
    model_require(pthread_rwlock_rdlock(&lock) == 0);
    model_touch_data(false);
    model_require(pthread_rwlock_unlock(&lock) == 0);
}

void scenario_interrupt(void)
{
    bool *is_open = with_signals ? &may_be_interrupted[model_thread() % MODEL_THREADS] : NULL;
    if (is_open && *is_open && model_choose(12) == 0) {
        *is_open = false;
        read_once();
    }
}

static bool acquire(bool writing)
{
    const struct timespec deadline = some_deadline();
    switch (model_choose(6)) {
    case 0:
        return (writing ? pthread_rwlock_trywrlock : pthread_rwlock_tryrdlock)(&lock) == 0;
    case 1:
        return (writing ? pthread_rwlock_timedwrlock : pthread_rwlock_timedrdlock)(&lock,
                                                                                   &deadline) == 0;
    default:
        model_require((writing ? pthread_rwlock_wrlock : pthread_rwlock_rdlock)(&lock) == 0);
        return true;
    }
}

static void unlock_for_another(void)
{
    if (take_over_soon()) {
        model_touch_data(false);
        model_require(pthread_rwlock_unlock(&lock) == 0);
    }
}

/* A sweep as the next loan brings it on, or a fallback as the watchdog makes it. */
static void disturb_records(void)
{
    if (model_choose(2)) {
        sweep_records();
    } else {
        lb_lock_records();
        if (lb_is_lent_to(lb_record_number(&lock), &lock, LB_SLOW))
            lb_fall_back(lb_record_number(&lock));
        lb_unlock_records();
    }
    pthread_rwlock_t *spare_lock = &spare_locks[model_thread()];
    model_require(pthread_rwlock_wrlock(spare_lock) == 0 && pthread_rwlock_unlock(spare_lock) == 0);
}

static void use_once(void)
{
    const bool writing = model_choose(3) == 0;
    may_be_interrupted[model_thread()] = !writing;
    if (acquire(writing)) {
        model_touch_data(writing);
        if (!writing && model_choose(3) == 0)
            read_once();
        model_touch_data(writing);
        if (writing || model_choose(3) != 0 || !hand_over())
            model_require(pthread_rwlock_unlock(&lock) == 0);
    }
    may_be_interrupted[model_thread()] = false;
}

void scenario_run(uint32_t thread)
{
    /* Enough uses for the record to grow up, and open its fast path. */
    for (uint32_t i = !is_embedded && thread == 0 && model_choose(4) ? ENOUGH_USES : 0; i > 0; i--)
        read_once();
    if (thread == 0)
        lb_store(&has_begun, 1, RELEASE);
    while (!lb_load(&has_begun, ACQUIRE))
        model_yield();
    for (uint32_t i = 0; i < OPERATIONS; i++) {
        const uint32_t choice = model_choose(8);
        if (choice < 2)
            unlock_for_another();
        else if (choice == 2 && !is_embedded)
            disturb_records();
        use_once();
    }
}
