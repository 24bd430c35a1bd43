/* What four threads do with each lock. Relacy picks the schedule, stale reads and choices. */
#include <pthread.h>

#include "adaptive/readers.h"
#include "adaptive/tuning.h"
#include "core/builtin.h"

enum { OPERATIONS = 2 };

static const struct lb_lock_type *type;
static bool freeing, with_quitters, with_copies, with_nesting;

static union {
    struct lb_rwlock adaptive;
    uint64_t other[2];
} lock;
static uint64_t pair[2], fake_now, tick_ns;
static uint32_t references;

/* In place of adaptive/readers.c, whose allocation and thread exit are outside the model. */
LB_PER_THREAD(struct lb_local, lb_rwlock_local);
static struct lb_rwlock_roll rolls[2] = {{.version = LB_ROLL_VERSION},
                                         {.version = LB_ROLL_VERSION}};
static struct lb_reader records[LB_COUNT(rolls)][MODEL_THREADS];

/* Two threads share each lane, since a lane depends only on the page of this number. */
static uintptr_t name_of(uint32_t thread)
{
    return 0x1000 * (1 + thread % 2) + thread;
}

/* The build renames this too. */
pthread_t pthread_self(void)
{
    return name_of(model_thread());
}

/* Another copy of the library is the same code with other thread-local data. */
static void use_copy(uint32_t thread, uint32_t copy)
{
    lb_rwlock_local[thread].roll = &rolls[copy];
    lb_rwlock_local[thread].reader = &records[copy][thread];
}

void lb_rwlock_register(void)
{
}

/* The build renames clock_gettime to this. Time flies, so that every spin soon ends. */
int clock_gettime(LB_UNUSED clockid_t clock, struct timespec *now)
{
    *now = lb_timespec_of(fake_now += tick_ns);
    return 0;
}

bool scenario_select(const char *name)
{
    const struct lb_lock_type *const types[] = {&lb_adaptive_type, &lb_cas_spin_type,
                                                &lb_seqlock_type};
    freeing = strstr(name, "+freeing") != NULL;
    with_quitters = strstr(name, "+quitters") != NULL;
    with_copies = strstr(name, "+copies") != NULL;
    with_nesting = strstr(name, "+nesting") != NULL;
    for (size_t i = 0; i < LB_COUNT(types); i++)
        if (strncmp(name, types[i]->name, strcspn(name, "+")) == 0)
            type = types[i];
    return type != NULL;
}

/* Any mode, and on the brink of the reviews that change it. */
static void prepare_adaptive(void)
{
    const uint32_t mode = model_choose(3) * LB_FLAGGED;
    lb_store(&lock.adaptive.state, (LB_FLAGGED_WRITES - model_choose(8)) * LB_ONE_WRITE + mode,
             RELAXED);
    lb_store(&lock.adaptive.reviewed_state, lb_load(&lock.adaptive.state, RELAXED), RELAXED);
    lb_store(&lock.adaptive.count, (LB_COUNTED_REVIEW - 1 - model_choose(3)) * LB_ONE_ARRIVAL,
             RELAXED);
    lb_store(&lock.adaptive.tactic, model_choose(2), RELAXED);
    /* Behind so many imaginary waiters, threads sleep at once and do not yield first. */
    lock.adaptive.waiters = model_choose(2) ? LB_MOST_YIELDERS : 0;
    uint64_t lanes = 0;
    for (uint32_t i = 0; i < MODEL_THREADS; i++) {
        const uint32_t lane = lb_lane_of(name_of(i));
        for (uint32_t copy = 0; copy <= with_copies; copy++) {
            records[copy][i] =
                (struct lb_reader){.next = lb_load(&rolls[copy].lanes[lane], RELAXED)};
            lb_store(&records[copy][i].thread, name_of(i), RELAXED);
            lb_store(&rolls[copy].lanes[lane], &records[copy][i], RELAXED);
        }
        lb_rwlock_local[i] =
            (struct lb_local){.lane_bit = UINT64_C(1) << lane,
                              .reads_to_review = 1,
                              .reviewed_lock = &lock.adaptive,
                              .reviewed_state = lb_load(&lock.adaptive.state, RELAXED)};
        use_copy(i, 0);
        lanes |= i < 2 && model_choose(2) ? lb_rwlock_local[i].lane_bit : 0;
    }
    if (mode != LB_COUNTED || model_choose(2)) {
        lb_store(&lock.adaptive.roll, &rolls[0], RELAXED);
        lb_store(&lock.adaptive.lanes, lanes, RELAXED);
    }
}

void scenario_prepare(void)
{
    memset(&lock, 0, sizeof(lock));
    fake_now = LB_SECOND;
    tick_ns = model_choose(2) ? 15 * LB_US : 400 * LB_US;
    references = MODEL_THREADS;
    if (type == &lb_adaptive_type)
        prepare_adaptive();
}

static bool acquire(bool writing)
{
    const struct timespec deadline = lb_timespec_of(fake_now + tick_ns * model_choose(16));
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
        for (uint32_t turns = lingers ? model_choose(150) : 0; turns > 0; turns--)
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
