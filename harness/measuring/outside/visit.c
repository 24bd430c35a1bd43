#include "measuring/outside/visit.h"

#include <errno.h>
#include <math.h>
#include <sys/syscall.h>

#include "measuring/outside/sampling.h"
#include "support/clock.h"

/* A preempted thread waits for a whole timeslice of another, and a woken one for half of one. */
static const double preemption_weight = 2;
/* The most time in the kernel that is put down to one sleep and the wake-up that it needs. */
static const double sleep_cost_seconds = 10e-6;

static const uint64_t dormant_ns = 200 * LB_MS;
static const double least_busy_share = 0.02;
enum { FEW_TIMESLICES = 20, CROWD = 256 };

static double seconds_between(uint64_t from, uint64_t to)
{
    return (double)(int64_t)(to - from) / 1e9;
}

static bool awaits_input(long call)
{
    static const long calls[] = {
#ifdef SYS_poll
        SYS_poll,
#endif
#ifdef SYS_select
        SYS_select,
#endif
        SYS_ppoll,  SYS_pselect6, SYS_read, SYS_recvfrom, SYS_recvmsg};
    for (size_t i = 0; i < LB_COUNT(calls); i++)
        if (call == calls[i])
            return true;
    return lb_awaits_work(call);
}

/* The counters of a running thread lag, so a part may be negative. The next makes up for it. */
static void add_time(struct lb_look *look, struct lb_member member, struct lb_task_times times,
                     const struct lb_task_details *details, uint64_t now)
{
    struct lb_watched_thread *thread = member.thread;
    struct lb_watched_process *process = member.process;
    const double seconds = seconds_between(thread->visited_at, now);
    const double running = seconds_between(thread->times.running_ns, times.running_ns);
    const double runnable = seconds_between(thread->times.runnable_ns, times.runnable_ns);
    const double sleeps = (double)(details->voluntary_switches - thread->voluntary_switches);
    const double preemptions =
        (double)(details->involuntary_switches - thread->involuntary_switches);
    process->cpu_seconds += running;
    const double kernel_share = fmin(
        (process->status.system_seconds - process->first_system_seconds) / process->cpu_seconds, 1);
    /* A kernel without those counters leaves only sampling. */
    if (times.timeslices || details->state != 'R')
        thread->unbooked.seconds += seconds - running * (1 + look->stolen_share) - runnable;
    thread->unbooked.seconds +=
        runnable * sleeps / fmax(sleeps + preemption_weight * preemptions, 1);
    thread->unbooked.kernel_seconds +=
        fmax(fmin(kernel_share * running, sleeps * sleep_cost_seconds), 0);
    thread->unbooked.sleeps += sleeps;
    struct lb_thread_totals *totals = &look->tally->threads[thread->number];
    totals->seconds += seconds;
    totals->cpu_seconds += running;
    totals->sleeps += sleeps;
    thread->liveliness = running + runnable >= least_busy_share * seconds ? LB_BUSY : LB_STIRRING;
}

static void book(struct lb_look *look, struct lb_watched_thread *thread,
                 const struct lb_sleep *sleep, uint64_t now)
{
    const struct lb_sleep_time time = thread->unbooked;
    if (time.seconds <= 0)
        return;
    const struct lb_sleep_time half = {time.seconds / 2, time.kernel_seconds / 2, time.sleeps / 2};
    const uint64_t middle = thread->booked_at + (now - thread->booked_at) / 2;
    lb_tally_time(look->tally, thread->number, thread->sample.on ? &thread->sample : sleep, half,
                  thread->booked_at, middle);
    lb_tally_time(look->tally, thread->number, sleep, half, middle, now);
    thread->unbooked = (struct lb_sleep_time){0};
    thread->booked_at = now;
    thread->sample = *sleep;
}

/* A thread that slept at the last visit is taken to have slept on for a share of the time since. */
static void book_last_part(struct lb_look *look, struct lb_watched_thread *thread, double share,
                           uint64_t now)
{
    if (thread->asleep_since) {
        const double seconds = share * seconds_between(thread->visited_at, now);
        thread->unbooked.seconds += seconds;
        look->tally->threads[thread->number].seconds += seconds;
        book(look, thread, &thread->sleep, now);
    } else if (thread->unbooked.sleeps > 0) {
        book(look, thread, thread->sample.on ? &thread->sample : &thread->sleep, now);
    }
}

void lb_take_leave(struct lb_look *look, struct lb_watched_thread *thread)
{
    const uint64_t now = lb_now();
    book_last_part(look, thread, thread->has_ended ? 0.5 : 1, now);
    if (thread->sleep.on != LB_ON_FUTEX || !thread->asleep_since)
        return;
    const uint64_t long_ns = LB_MAX((now - look->tally->started_at) / 2, dormant_ns);
    if (thread->is_deadlocked || (!thread->has_ended && now - thread->asleep_since > long_ns)) {
        struct lb_place *place = &look->tally->places[thread->sleep.stack];
        place->unfinished_waits++;
        place->unfinished_seconds += seconds_between(thread->asleep_since, now);
    }
}

static struct lb_place *sight(struct lb_look *look, struct lb_member member,
                              const struct lb_sleep *sleep, const struct lb_futex_state *futex)
{
    struct lb_place *place =
        lb_tally_sighting(look->tally, member.process->id, member.thread->number, sleep, futex);
    place->is_in_go |= member.process->is_go;
    if (place->process == member.process->id)
        memcpy(place->program, member.process->status.name, sizeof(place->program));
    return place;
}

static void go_on_sleeping(struct lb_look *look, struct lb_member member, uint64_t now)
{
    struct lb_watched_thread *thread = member.thread;
    const double seconds = seconds_between(thread->visited_at, now);
    thread->unbooked.seconds += seconds;
    look->tally->threads[thread->number].seconds += seconds;
    thread->visited_at = now;
    thread->liveliness = now - thread->asleep_since > dormant_ns ? LB_DORMANT : thread->liveliness;
    book(look, thread, &thread->sleep, now);
    if (thread->sleep.on != LB_ON_FUTEX)
        return;
    /* A lock may change hands while its waiter sleeps. */
    if (thread->futex.shape != LB_PLAIN_SHAPE)
        thread->futex = lb_inspect_futex(thread->id, &thread->sleep.futex);
    (void)sight(look, member, &thread->sleep, &thread->futex);
}

static struct lb_sleep sleep_in(const struct lb_system_call *call)
{
    struct lb_sleep sleep = {.on = LB_NOT_SEEN};
    if (lb_decode_futex(call, &sleep.futex))
        sleep.on = LB_ON_FUTEX;
    else if (call->stack_pointer)
        sleep.on = awaits_input(call->number) ? LB_ON_INPUT : LB_ON_OTHER;
    return sleep;
}

/* A wait that has ended since, uncopied, is taken to have had the stack of its futex's last. */
static struct lb_sleep sleep_at_glance(struct lb_look *look, struct lb_member member,
                                       const struct lb_glance *glance)
{
    const struct lb_sleep *own = &member.thread->sleep;
    struct lb_sleep sleep = sleep_in(&glance->call);
    if (sleep.on != LB_ON_FUTEX)
        return sleep;
    if (own->on == LB_ON_FUTEX && own->futex.address == sleep.futex.address &&
        member.thread->asleep_since)
        return *own;
    const struct lb_glances *glances = &look->glances;
    if (glances->snapshot.thread == glance->thread)
        sleep.stack =
            lb_stack_of(look->stacks, &member.process->map, &glances->snapshot, glances->is_whole);
    if (sleep.stack)
        sight(look, member, &sleep, &glances->futex)->ended++;
    else
        sleep.stack = lb_last_stack_on(look->tally, member.process->id, sleep.futex.address);
    sleep.on = sleep.stack ? LB_ON_FUTEX : LB_NOT_SEEN;
    return sleep;
}

/* Its `on` is LB_NOT_SEEN if the thread is awake, or woke before its stack was copied. */
static struct lb_sleep find_sleep(struct lb_look *look, struct lb_member member,
                                  const struct lb_system_call *call, struct lb_task_times times)
{
    struct lb_sleep sleep = sleep_in(call);
    if (sleep.on != LB_ON_FUTEX)
        return sleep;
    lb_copy_sleeper(&look->snapshot, member.process->id, member.thread->id, call);
    member.thread->futex = lb_inspect_futex(member.thread->id, &sleep.futex);
    sleep.stack = lb_stack_of(look->stacks, &member.process->map, &look->snapshot, false);
    if (sleep.stack)
        return sleep;
    if (look->snapshot.size && lb_has_not_run(member, times))
        sleep.stack = lb_stack_of(look->stacks, &member.process->map, &look->snapshot, true);
    else
        sleep.on = LB_NOT_SEEN;
    return sleep;
}

static void begin(struct lb_look *look, struct lb_watched_thread *thread, bool is_asleep,
                  struct lb_task_times times, uint64_t now)
{
    thread->booked_at = now;
    thread->liveliness = !is_asleep                          ? LB_BUSY
                         : times.timeslices < FEW_TIMESLICES ? LB_DORMANT
                                                             : LB_STIRRING;
    /* It began at some time since the last look. */
    if (is_asleep && look->previous_at) {
        thread->booked_at = look->previous_at;
        thread->unbooked.seconds = seconds_between(look->previous_at, now) / 2;
        look->tally->threads[thread->number].seconds += thread->unbooked.seconds;
    }
}

bool lb_catch_brief_sleep(struct lb_look *look, struct lb_member member)
{
    const double least_sleeps = 100;
    struct lb_watched_thread *thread = member.thread;
    struct lb_system_call call;
    if (thread->has_ended || thread->sleep.on || thread->sample.on ||
        thread->unbooked.sleeps < least_sleeps)
        return false;
    struct lb_sleep sleep = {.on = LB_ON_FUTEX};
    if (lb_sample_next_sleep(&look->snapshot, member.process->id, thread->id, &call) == 0 &&
        lb_decode_futex(&call, &sleep.futex)) {
        thread->futex = lb_inspect_futex(thread->id, &sleep.futex);
        sleep.stack = lb_stack_of(look->stacks, &member.process->map, &look->snapshot, true);
        thread->sleep = sleep;
        sight(look, member, &sleep, &thread->futex)->ended++;
    }
    return true;
}

/*
 * Each file that is opened costs microseconds. So in a crowd, a thread that seems to wait for work
 * is only sampled, until it is found elsewhere. Returns whether the visit is over with that.
 */
static bool visit_in_crowd(struct lb_look *look, struct lb_member member)
{
    struct lb_watched_thread *thread = member.thread;
    const struct lb_watched_process *process = member.process;
    const bool may_join = !thread->visited_at && process->threads.count > CROWD &&
                          process->shares_our_ids && process->status.state != 'T';
    if (!may_join && !thread->crowd_stack_pointer)
        return false;
    const struct lb_system_call call = lb_read_system_call(process->id, thread->id);
    const uint64_t now = lb_now();
    struct lb_sleep sleep = sleep_in(&call);
    if (!may_join && call.stack_pointer == thread->crowd_stack_pointer) {
        go_on_sleeping(look, member, now);
        return true;
    }
    if (!may_join) {
        book_last_part(look, thread, 0.5, now);
        *thread = (struct lb_watched_thread){.id = thread->id, .number = thread->number};
        return false;
    }
    if (sleep.on == LB_ON_FUTEX) {
        lb_copy_sleeper(&look->snapshot, process->id, thread->id, &call);
        thread->futex = lb_inspect_futex(thread->id, &sleep.futex);
        sleep.stack = lb_stack_of(look->stacks, &member.process->map, &look->snapshot, false);
    }
    if (sleep.on != LB_ON_INPUT && !(sleep.stack && thread->futex.shape == LB_PLAIN_SHAPE))
        return false;
    begin(look, thread, true, (struct lb_task_times){0}, now);
    thread->inner_id = thread->id;
    thread->visited_at = thread->asleep_since = now;
    thread->sleep = sleep;
    thread->crowd_stack_pointer = call.stack_pointer;
    go_on_sleeping(look, member, now);
    return true;
}

int lb_visit(struct lb_look *look, struct lb_member member)
{
    struct lb_watched_thread *thread = member.thread;
    const pid_t process = member.process->id;
    if (visit_in_crowd(look, member))
        return 0;
    const struct lb_task_times times = lb_read_task_times(process, thread->id);
    const uint64_t now = lb_now();
    if (thread->asleep_since && times.timeslices && times.timeslices == thread->times.timeslices) {
        go_on_sleeping(look, member, now);
        return 0;
    }
    const struct lb_glance *glance = lb_glance_at(&look->glances, thread->id);
    const struct lb_system_call call =
        glance ? lb_reread_system_call(glance->file) : lb_read_system_call(process, thread->id);
    struct lb_sleep sleep = find_sleep(look, member, &call, times);
    const struct lb_task_details details = lb_read_details(process, thread->id);
    thread->has_ended = !details.state || details.state == 'Z' || details.state == 'X';
    if (thread->has_ended) {
        lb_take_leave(look, thread);
        return 0;
    }
    /* A stopped thread still shows the call that it was in. */
    if (details.state == 'T' || details.state == 't') {
        sleep.on = LB_ON_OTHER;
        glance = NULL;
        look->saw_stopped = true;
    }
    if (thread->asleep_since && thread->sleep.on == LB_ON_FUTEX)
        look->tally->places[thread->sleep.stack].ended++;
    /* The counters go back if another thread has called exec, and so taken this one's id. */
    if (thread->visited_at && times.running_ns >= thread->times.running_ns &&
        details.voluntary_switches >= thread->voluntary_switches &&
        details.involuntary_switches >= thread->involuntary_switches)
        add_time(look, member, times, &details, now);
    else
        begin(look, thread, sleep.on != LB_NOT_SEEN, times, now);
    thread->inner_id = details.inner_id;
    member.process->shares_our_ids = details.inner_id == thread->id;
    thread->visited_at = now;
    thread->times = times;
    thread->voluntary_switches = details.voluntary_switches;
    thread->involuntary_switches = details.involuntary_switches;
    thread->asleep_since = sleep.on ? now : 0;
    thread->is_deadlocked = false;
    if (sleep.on)
        thread->sleep = sleep;
    if (sleep.on == LB_ON_FUTEX)
        (void)sight(look, member, &thread->sleep, &thread->futex);
    const struct lb_sleep sample = glance ? sleep_at_glance(look, member, glance) : sleep;
    if (sample.on)
        book(look, thread, &sample, now);
    return call.error == EPERM || call.error == EACCES ? call.error : 0;
}
