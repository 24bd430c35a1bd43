#include "measuring/outside/booking.h"

#include <math.h>

#include "support/clock.h"

/* A preempted thread waits for a whole timeslice of another, and a woken one for half of one. */
static const double preemption_weight = 2;
/* The most time in the kernel that is put down to one sleep and the wake-up that it needs. */
static const double sleep_cost_seconds = 10e-6;

static const uint64_t dormant_ns = 200 * LB_MS;
static const double least_busy_share = 0.02;
static const double least_busy_sleeps = 20; /* a second */

static double seconds_between(uint64_t from, uint64_t to)
{
    return (double)(int64_t)(to - from) / 1e9;
}

static void add_sleep(struct lb_sleep_tally *tally, struct lb_watched_thread *thread,
                      double seconds)
{
    thread->unbooked.seconds += seconds;
    tally->threads[thread->number].seconds += seconds;
}

/* The counters go back if another thread has called exec, and so taken this one's id. */
bool lb_can_count_on(const struct lb_watched_thread *thread, struct lb_task_times times,
                     const struct lb_task_details *details)
{
    return thread->visited_at && times.running_ns >= thread->times.running_ns &&
           details->voluntary_switches >= thread->voluntary_switches &&
           details->involuntary_switches >= thread->involuntary_switches;
}

/* The counters of a running thread lag, so a part may be negative. The next makes up for it. */
void lb_count_time(struct lb_sleep_tally *tally, struct lb_member member,
                   struct lb_task_times times, const struct lb_task_details *details,
                   double stolen_share, uint64_t now)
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
        thread->unbooked.seconds += seconds - running * (1 + stolen_share) - runnable;
    thread->unbooked.seconds +=
        runnable * sleeps / fmax(sleeps + preemption_weight * preemptions, 1);
    thread->unbooked.kernel_seconds +=
        fmax(fmin(kernel_share * running, sleeps * sleep_cost_seconds), 0);
    thread->unbooked.sleeps += sleeps;
    struct lb_thread_totals *totals = &tally->threads[thread->number];
    totals->seconds += seconds;
    totals->cpu_seconds += running;
    totals->sleeps += sleeps;
    thread->liveliness =
        running + runnable >= least_busy_share * seconds || sleeps >= least_busy_sleeps * seconds
            ? LB_BUSY
            : LB_STIRRING;
}

void lb_book(struct lb_sleep_tally *tally, struct lb_watched_thread *thread,
             const struct lb_sleep *sleep, uint64_t now)
{
    const struct lb_sleep_time time = thread->unbooked;
    if (time.seconds <= 0)
        return;
    const struct lb_sleep_time half = {time.seconds / 2, time.kernel_seconds / 2, time.sleeps / 2};
    const uint64_t middle = thread->booked_at + (now - thread->booked_at) / 2;
    lb_tally_time(tally, thread->number, thread->sample.on ? &thread->sample : sleep, half,
                  thread->booked_at, middle);
    lb_tally_time(tally, thread->number, sleep, half, middle, now);
    thread->unbooked = (struct lb_sleep_time){0};
    thread->booked_at = now;
    thread->sample = *sleep;
}

void lb_book_last_part(struct lb_sleep_tally *tally, struct lb_watched_thread *thread, double share,
                       uint64_t now)
{
    if (thread->asleep_since) {
        add_sleep(tally, thread, share * seconds_between(thread->visited_at, now));
        lb_book(tally, thread, &thread->sleep, now);
    } else if (thread->unbooked.sleeps > 0) {
        lb_book(tally, thread, thread->sample.on ? &thread->sample : &thread->sleep, now);
    }
}

void lb_take_leave(struct lb_sleep_tally *tally, struct lb_watched_thread *thread)
{
    const uint64_t now = lb_now();
    lb_book_last_part(tally, thread, thread->has_ended ? 0.5 : 1, now);
    if (thread->sleep.on != LB_ON_FUTEX || !thread->asleep_since)
        return;
    const uint64_t long_ns = LB_MAX((now - tally->started_at) / 2, dormant_ns);
    if (thread->is_deadlocked || (!thread->has_ended && now - thread->asleep_since > long_ns)) {
        struct lb_place *place = &tally->places[thread->sleep.stack];
        place->unfinished_waits++;
        place->unfinished_seconds += seconds_between(thread->asleep_since, now);
    }
}

void lb_begin_booking(struct lb_sleep_tally *tally, struct lb_watched_thread *thread,
                      bool is_asleep, uint64_t previous_look, uint64_t now)
{
    thread->booked_at = now;
    thread->liveliness = LB_BUSY;
    /* It began at some time since the last look. */
    if (is_asleep && previous_look) {
        thread->booked_at = previous_look;
        add_sleep(tally, thread, seconds_between(previous_look, now) / 2);
    }
}

void lb_book_same_sleep(struct lb_sleep_tally *tally, struct lb_watched_thread *thread,
                        uint64_t now)
{
    lb_book_last_part(tally, thread, 1, now);
    thread->visited_at = now;
    thread->liveliness = now - thread->asleep_since > dormant_ns ? LB_DORMANT : thread->liveliness;
}
