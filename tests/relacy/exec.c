/*
 * The real source of `exec`, through the functions that a program calls. Four threads read, write,
 * try, time out, nest reads and hand them over. Meanwhile signal handlers read an embedded lock,
 * and sweeps and fallbacks come to one with a record. Start-up, registration and fork are left out.
 */
#include "adaptive_model.h"
#include "core/builtin.h"
#include "preload/exec/embedded.h"
#include "preload/exec/fallback.h"
#include "preload/exec/fork.h"
#include "preload/exec/start.h"
#include "preload/exec/threads.h"

/* Each execution has to reset what this file keeps to itself. */
#include "preload/exec/records.c" /* NOLINT(bugprone-suspicious-include) */

enum { OPERATIONS = 2, MOST_RECORDS = 32 };

static bool is_embedded, with_signals, with_imitation;
static pthread_rwlock_t lock, spare_locks[MODEL_THREADS];
static uint32_t handed_over, has_begun;
static bool may_be_interrupted[MODEL_THREADS];
static struct lb_thread threads[MODEL_THREADS];
static struct lb_tally tally;
static _Alignas(LB_CACHE_LINE) char storage[8 << 10];

struct lb_lock_type lb_stand_in;
struct lb_tally *lb_tally = &tally;
struct lb_thread *lb_threads;
bool lb_is_embedding;
LB_PER_THREAD(struct lb_own, lb_my);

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

void lb_mend_after_fork(void)
{
}

void lb_register_thread(void)
{
    model_require(false);
}

void lb_give_up(LB_UNUSED const char *format, ...)
{
    model_require(false);
    abort();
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
    lb_stand_in = lb_cas_spin_type;
    if (with_imitation)
        lb_stand_in.try_read_lock = lb_stand_in.try_write_lock = NULL;
    return is_embedded || strstr(name, "records");
}

static void prepare_records(void)
{
    static int errnos[MODEL_THREADS];
    memset(lb_records, 0, MOST_RECORDS * sizeof(*lb_records));
    records_used = next_candidate = 1;
    bytes_lent = loans = 0;
    unused = storage;
    unused_size = sizeof(storage);
    for (uint32_t i = 0; i < MODEL_THREADS; i++) {
        threads[i] = (struct lb_thread){.next = i ? &threads[i - 1] : NULL};
        lb_my[i] = (struct lb_own){
            .thread = &threads[i], .chains = threads[i].chains, .errno_place = &errnos[i]};
    }
    lb_store(&lb_threads, &threads[MODEL_THREADS - 1], RELAXED);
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

static bool take_handed_over(void)
{
    uint32_t count = lb_add(&handed_over, 0, RELAXED);
    while (count > 0)
        if (lb_cas(&handed_over, &count, count - 1, ACQUIRE))
            return true;
    return false;
}

/* Leaves the unlock to any other thread that comes by soon. */
static bool hand_over(void)
{
    lb_add(&handed_over, 1, RELEASE);
    for (uint32_t turns = model_choose(40); turns > 0; turns--)
        model_yield();
    return !take_handed_over();
}

static void unlock_for_another(void)
{
    for (uint32_t turns = model_choose(20); turns > 0; turns--)
        model_yield();
    if (take_handed_over()) {
        model_touch_data(false);
        model_require(pthread_rwlock_unlock(&lock) == 0);
    }
}

/* A sweep as the next loan brings it on, or a fallback as the watchdog makes it. */
static void disturb_records(void)
{
    lb_lock_records();
    const uint32_t number = lb_record_number(&lock);
    if (model_choose(2))
        sweep();
    else if (lb_is_lent_to(number, &lock, LB_SLOW))
        lb_fall_back(number);
    lb_unlock_records();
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
    for (uint32_t i = !is_embedded && thread == 0 && model_choose(4) ? YOUNG_USES : 0; i > 0; i--)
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
