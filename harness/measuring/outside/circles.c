#include "measuring/outside/circles.h"

#include "base/message.h"
#include "measuring/process/interrupts.h"

enum { MOST_CIRCLES = 16 };

/* A timed wait ends by itself. */
static bool is_stuck(struct lb_member member)
{
    const struct lb_watched_thread *thread = member.thread;
    return thread && !thread->has_ended && thread->asleep_since &&
           thread->sleep.on == LB_ON_FUTEX && !thread->sleep.futex.is_timed &&
           thread->futex.awaited;
}

static struct lb_member next_of(lb_watched_processes processes, struct lb_member member)
{
    return is_stuck(member) ? lb_awaited_by(processes, member) : (struct lb_member){0};
}

/* Floyd's two walkers meet only in a circle. Returns whether `first` has that one's lowest id. */
static bool leads_circle(lb_watched_processes processes, struct lb_member first)
{
    struct lb_member slow = first;
    struct lb_member fast = first;
    do {
        slow = next_of(processes, slow);
        fast = next_of(processes, next_of(processes, fast));
        if (!fast.thread || !slow.thread || slow.thread->id < first.thread->id)
            return false;
    } while (slow.thread != fast.thread);
    return slow.thread == first.thread;
}

static bool is_abandoned(lb_watched_processes processes, struct lb_member member)
{
    return is_stuck(member) && member.thread->futex.shape != LB_JOIN_SHAPE &&
           member.thread->sleep.futex.is_private && !lb_awaited_by(processes, member).thread;
}

/* The visits were at different times. A thread that has slept ever since cannot have unlocked. */
static bool is_confirmed(struct lb_member member)
{
    const struct lb_watched_thread *thread = member.thread;
    const struct lb_system_call call = lb_read_system_call(member.process->id, thread->id);
    return lb_inspect_futex(thread->id, &thread->sleep.futex).awaited == thread->futex.awaited &&
           call.arguments[0] == thread->sleep.futex.address &&
           lb_has_not_run(member, thread->times);
}

static void add_circle(lb_circles *circles, lb_watched_processes processes, struct lb_member first)
{
    struct lb_circle circle = {.is_abandoned = is_abandoned(processes, first), .is_current = true};
    bool is_real = true;
    for (struct lb_member member = first;
         is_real && member.thread && (!circle.members.count || member.thread != first.thread);
         member = next_of(processes, member)) {
        struct lb_circle_member entry = {.process = member.process->id,
                                         .id = member.thread->id,
                                         .stack = member.thread->sleep.stack,
                                         .shape = member.thread->futex.shape};
        memcpy(entry.name, lb_read_status(entry.process, entry.id).name, sizeof(entry.name));
        LB_PUSH(circle.members, entry);
        is_real = is_confirmed(member);
    }
    size_t place = 0;
    while (place < circles->count && circles->at[place].members.at[0].id != first.thread->id)
        place++;
    if (!is_real || place == MOST_CIRCLES) {
        lb_pool_free(circle.members.at);
        return;
    }
    struct lb_member member = first;
    for (size_t i = 0; i < circle.members.count && member.thread;
         i++, member = next_of(processes, member))
        member.thread->is_deadlocked = true;
    if (place == circles->count)
        LB_PUSH(*circles, (struct lb_circle){0});
    lb_pool_free(circles->at[place].members.at);
    circles->at[place] = circle;
}

/*
 * A thread that is being killed also leaves its wait, so one miss proves nothing. But a thread that
 * waited for itself or for nobody may have been let go by another, and have ended in peace.
 */
static bool is_over(struct lb_circle *circle, bool is_last)
{
    const struct lb_circle_member *first = circle->members.at;
    const char state = lb_read_status(first->process, first->id).state;
    if (!state || state == 'Z')
        return circle->members.count == 1 && !lb_interrupted();
    return state != 'T' && (++circle->misses > 1 || is_last);
}

void lb_search_circles(lb_circles *circles, lb_watched_processes processes, bool is_last)
{
    for (size_t i = 0; i < circles->count; i++)
        circles->at[i].is_current = false;
    for (size_t p = 0; p < processes.count; p++) {
        for (size_t t = 0; t < processes.at[p].threads.count; t++) {
            const struct lb_member member = {&processes.at[p], &processes.at[p].threads.at[t]};
            if (is_stuck(member) &&
                (is_abandoned(processes, member) || leads_circle(processes, member)))
                add_circle(circles, processes, member);
        }
    }
    for (size_t i = circles->count; i-- > 0;) {
        if (circles->at[i].is_current && circles->at[i].members.count > 1 && !is_last)
            lb_say_once("found a deadlock; Ctrl-C shows it at once");
        if (!circles->at[i].is_current && is_over(&circles->at[i], is_last)) {
            lb_pool_free(circles->at[i].members.at);
            circles->at[i] = circles->at[--circles->count];
        }
    }
}
