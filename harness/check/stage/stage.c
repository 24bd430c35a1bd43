#include "check/stage/stage.h"

#include <signal.h>
#include <stdarg.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "base/message.h"
#include "base/reserve.h"
#include "engine/random.h"
#include "measuring/machine/threads.h"
#include "support/posix.h"
#include "support/seam.h"

static _Thread_local struct lb_actor *this_actor;

struct lb_actor *lb_this_actor(void)
{
    return this_actor;
}

void lb_scene(struct lb_stage *stage, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(stage->report->scene, LB_CASE_TEXT, format, arguments);
    va_end(arguments);
}

void lb_fail(struct lb_stage *stage, const char *format, ...)
{
    static atomic_flag failing = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&failing))
        lb_yield();
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(stage->report->failure, LB_CASE_TEXT, format, arguments);
    va_end(arguments);
    stage->report->failed = true;
    lb_finish_child();
}

static void finish_task(struct lb_actor *actor)
{
    lb_sign_of_life(0);
    atomic_store(&actor->busy, false);
    lb_sem_give(&actor->stage->event);
}

/* Some locks hash their addresses, and a history can be replayed only if those stay the same. */
void *lb_stage_memory(struct lb_stage *stage, size_t size)
{
    const uint64_t hint = UINT64_C(0x3f0000000000) + stage->slots++ * UINT64_C(0x1003000);
    return lb_reserve((uintptr_t)hint, size + 1);
}

static void attach(struct lb_actor *actor)
{
    struct lb_stage *stage = actor->stage;
    const struct lb_lock_type *type = stage->lock.type;
    if (type->thread_size && !actor->handle.thread)
        actor->handle.thread = lb_stage_memory(stage, type->thread_size);
    const int error = lb_attach_in(&actor->handle, &stage->lock, actor->handle.thread);
    if (error)
        lb_fail(stage, "attach failed: %s", strerror(error));
}

static void detach(struct lb_actor *actor)
{
    if (actor->handle.type->detach)
        actor->handle.type->detach(actor->handle.state, actor->handle.thread);
    if (actor->handle.thread)
        memset(actor->handle.thread, 0, actor->handle.type->thread_size);
}

static void *act(void *argument)
{
    struct lb_actor *actor = argument;
    this_actor = actor;
    actor->id = gettid();
    attach(actor);
    for (;;) {
        finish_task(actor);
        lb_sem_take(&actor->cue);
        if (!actor->task)
            break;
        atomic_store(&actor->started, true);
        actor->task(actor);
    }
    detach(actor);
    return NULL;
}

struct lb_actor *lb_cast(struct lb_stage *stage, size_t count)
{
    for (; stage->cast < count; stage->cast++) {
        struct lb_actor *actor = &stage->actors[stage->cast];
        actor->stage = stage;
        actor->random = lb_subseed(0, stage->cast);
        atomic_store(&actor->busy, true);
        LB_MUST_SYS(sem_init(&actor->cue, 0, 0));
        const int error = lb_start_thread(&actor->thread, act, actor);
        if (error) {
            stage->report->machine_failed = true;
            lb_fail(stage, "cannot start %zu threads (see ulimit -u and -v): %s", count,
                    strerror(error));
        }
        lb_await(actor);
    }
    return stage->actors;
}

void lb_tell(struct lb_actor *actor, lb_task *task)
{
    actor->task = task;
    atomic_store(&actor->started, false);
    atomic_store(&actor->busy, true);
    lb_sem_give(&actor->cue);
}

void lb_await_event(struct lb_stage *stage)
{
    lb_sem_take(&stage->event);
}

void lb_await(struct lb_actor *actor)
{
    while (atomic_load(&actor->busy))
        lb_await_event(actor->stage);
}

bool lb_is_asleep(const struct lb_actor *actor)
{
    return lb_thread_is_asleep(getpid(), actor->id);
}

bool lb_settle(struct lb_actor *actor)
{
    const uint64_t plainly_spinning = 200 * LB_US;
    uint64_t cpu_at_first = 0;
    while (atomic_load(&actor->busy)) {
        if (atomic_load(&actor->started)) {
            const uint64_t cpu = lb_thread_cpu_ns(actor->thread);
            if (!cpu_at_first)
                cpu_at_first = cpu;
            if (lb_is_asleep(actor) || cpu - cpu_at_first > plainly_spinning)
                return !atomic_load(&actor->busy);
        }
        lb_sleep_until(lb_now() + 25 * LB_US);
    }
    return true;
}

bool lb_settle_surely(struct lb_actor *actor)
{
    bool done = false;
    for (uint32_t looks = 0; !done && looks < 20; looks++)
        done = lb_settle(actor);
    return done;
}

void lb_tell_each(struct lb_stage *stage, lb_task *task)
{
    for (size_t i = 0; i < stage->cast; i++) {
        lb_tell(&stage->actors[i], task);
        lb_await(&stage->actors[i]);
    }
}

void lb_open_lock(struct lb_stage *stage, void *memory)
{
    lb_scene(stage, "init and attach");
    stage->lock.state = memory;
    const int error = stage->lock.type->init ? stage->lock.type->init(memory) : 0;
    if (error)
        lb_fail(stage, "init failed: %s", strerror(error));
    lb_tell_each(stage, attach);
}

void lb_close_lock(struct lb_stage *stage)
{
    lb_scene(stage, "detach and destroy");
    lb_tell_each(stage, detach);
    if (stage->lock.type->destroy)
        stage->lock.type->destroy(stage->lock.state);
}

struct lb_stage *lb_open_stage(const struct lb_lock_type *type, struct lb_case_report *report)
{
    static struct lb_stage stage;
    stage.report = report;
    stage.kind = lb_kind_of(type);
    LB_MUST_SYS(sem_init(&stage.event, 0, 0));
    /* A signal that the user's shell has blocked would let a lock pass the cases that send it. */
    sigset_t none;
    LB_MUST_SYS(sigemptyset(&none));
    LB_MUST(pthread_sigmask(SIG_SETMASK, &none, NULL));
    /* These two only make the director quicker among spinning actors, so they may fail. */
    lb_ask_for_short_slices();
    (void)prctl(PR_SET_TIMERSLACK, 1UL);
    stage.lock.type = type;
    lb_open_lock(&stage, lb_stage_memory(&stage, type->size));
    return &stage;
}

void lb_perform(lb_case *play, enum lb_way way, const struct lb_lock_type *type,
                struct lb_case_report *report)
{
    struct lb_stage *stage = lb_open_stage(type, report);
    stage->way = way;
    play(stage);
    lb_scene(stage, "detach and destroy");
    for (size_t i = 0; i < stage->cast; i++) {
        lb_tell(&stage->actors[i], NULL);
        LB_MUST(pthread_join(stage->actors[i].thread, NULL));
        lb_sign_of_life(0);
    }
    if (type->destroy)
        type->destroy(stage->lock.state);
}

struct lb_outcome lb_run_stage(struct lb_job job)
{
    const struct lb_case_report *report = job.reply;
    job.patience_ns = 2 * LB_SECOND;
    const struct lb_outcome outcome = lb_run_child(&job);
    if (outcome.ending == LB_INTERRUPTED)
        lb_die(LB_EXIT_INTERRUPTED, "interrupted");
    if (report->machine_failed)
        lb_die(LB_EXIT_FAILED, "%s", report->failure);
    return outcome;
}
