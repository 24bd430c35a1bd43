/* What four threads do with each lock. Relacy picks the schedule, stale reads and choices. */
#include "adaptive_model.h"
#include "core/builtin.h"
#include "mutex_model.h"

enum { OPERATIONS = 2 };

static const struct lb_lock_type *type;
static bool freeing, with_quitters, with_copies, with_nesting, with_glibc, is_forgetful;

static union {
    struct lb_adaptive adaptive;
    pthread_mutex_t mutex;
    uint64_t other[2];
} lock;
static uint64_t pair[2];
static uint32_t references;

void scenario_interrupt(void)
{
}

bool scenario_select(const char *name)
{
    const struct lb_lock_type *const types[] = {&lb_adaptive_mutex_type, &lb_adaptive_type,
                                                &lb_cas_spin_type, &lb_seqlock_type};
    freeing = strstr(name, "+freeing") != NULL;
    with_quitters = strstr(name, "+quitters") != NULL;
    with_copies = strstr(name, "+copies") != NULL;
    with_nesting = strstr(name, "+nesting") != NULL;
    with_glibc = strstr(name, "+glibc") != NULL;
    is_forgetful = strstr(name, "+forgetful") != NULL;
    for (size_t i = 0; i < LB_COUNT(types); i++)
        if (strncmp(name, types[i]->name, strcspn(name, "+")) == 0)
            type = types[i];
    return type != NULL;
}

void scenario_prepare(void)
{
    memset(&lock, 0, sizeof(lock));
    prepare_clock();
    references = MODEL_THREADS;
    if (type == &lb_adaptive_type)
        prepare_adaptive(&lock.adaptive, LB_FAIR);
    if (type == &lb_adaptive_mutex_type)
        prepare_mutex(&lock.mutex);
}

static bool acquire(bool writing)
{
    /* A forgetful thread does not pass a wake-up on, which the model must notice. */
    if (with_glibc && model_choose(3) == 0) {
        park_as_glibc(&lock.mutex, is_forgetful ? LB_LOCKED : LB_CONTENDED);
        return true;
    }
    const struct timespec deadline = some_deadline();
    switch (with_quitters ? model_choose(3) : 2) {
    case 0:
        return writing ? type->try_write_lock(&lock, NULL) : type->try_read_lock(&lock, NULL);
    case 1:
        return writing ? type->timed_write_lock(&lock, NULL, &deadline)
                       : type->timed_read_lock(&lock, NULL, &deadline);
    default:
        if (writing)
            type->write_lock(&lock, NULL);
        else
            type->read_lock(&lock, NULL);
        return true;
    }
}

static void read_optimistically(void)
{
    const uint64_t begun = type->read_begin(&lock, NULL);
    const uint64_t first = lb_load(&pair[0], RELAXED);
    const uint64_t second = lb_load(&pair[1], RELAXED);
    model_require(type->read_retry(&lock, NULL, begun) || first == second);
}

static void use_once(void)
{
    const bool writing = model_choose(2);
    if (with_copies)
        use_copy(model_thread(), model_choose(4) == 0);
    if (!writing && type->read_begin) {
        read_optimistically();
    } else if (acquire(writing)) {
        if (with_nesting && !writing && type->try_read_lock(&lock, NULL))
            type->read_unlock(&lock, NULL);
        model_touch_data(writing);
        for (size_t i = 0; type->read_begin && i < 2; i++)
            lb_store(&pair[i], lb_load(&pair[i], RELAXED) + 1, RELAXED);
        /* Sometimes long, so that the unlock meets waiters at every stage of going to sleep. */
        const bool lingers = type->traits & LB_SLEEPS && model_choose(2);
        for (uint32_t turns = lingers ? model_choose(100) : 0; turns > 0; turns--)
            model_yield();
        if (with_copies)
            use_copy(model_thread(), model_choose(4) == 0);
        if (writing)
            type->write_unlock(&lock, NULL);
        else
            type->read_unlock(&lock, NULL);
    }
}

void scenario_run(LB_UNUSED uint32_t thread)
{
    use_copy(model_thread(), 0);
    for (uint32_t i = freeing; i < OPERATIONS; i++)
        use_once();
    if (!freeing)
        return;
    type->write_lock(&lock, NULL);
    const bool last = --references == 0;
    type->write_unlock(&lock, NULL);
    if (last)
        model_free(&lock, sizeof(lock));
}
