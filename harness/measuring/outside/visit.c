#include "measuring/outside/visit.h"

#include <errno.h>
#include <sys/syscall.h>

#include "measuring/outside/booking.h"
#include "measuring/outside/sampling.h"
#include "support/clock.h"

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
    lb_book_same_sleep(look->tally, thread, now);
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

/*
 * If the wait ended before its stack was copied, it gets the stack of the last wait on the same
 * futex.
 */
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

/* The result's `on` is LB_NOT_SEEN if the thread is awake, or woke before its stack was copied. */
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
    const bool may_join =
        !thread->visited_at && process->threads.count > LB_CROWD && process->status.state != 'T';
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
        lb_book_last_part(look->tally, thread, 0.5, now);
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
    lb_begin_booking(look->tally, thread, true, look->previous_at, now);
    thread->liveliness = LB_DORMANT;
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
        lb_take_leave(look->tally, thread);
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
    if (lb_can_count_on(thread, times, &details))
        lb_count_time(look->tally, member, times, &details, look->stolen_share, now);
    else
        lb_begin_booking(look->tally, thread, sleep.on != LB_NOT_SEEN, look->previous_at, now);
    thread->visited_at = now;
    thread->times = times;
    thread->voluntary_switches = details.voluntary_switches;
    thread->involuntary_switches = details.involuntary_switches;
    thread->inner_id = details.inner_id;
    thread->asleep_since = sleep.on ? now : 0;
    thread->is_deadlocked = false;
    if (sleep.on)
        thread->sleep = sleep;
    if (sleep.on == LB_ON_FUTEX)
        (void)sight(look, member, &thread->sleep, &thread->futex);
    const struct lb_sleep sample = glance ? sleep_at_glance(look, member, glance) : sleep;
    if (sample.on)
        lb_book(look->tally, thread, &sample, now);
    /* A thread that is ending has lost its memory, and its files then belong to root. */
    return details.has_memory && (call.error == EPERM || call.error == EACCES) ? call.error : 0;
}
