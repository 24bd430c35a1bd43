#include "measuring/profile/observer.h"

#include <math.h>
#include <sched.h>

#include "base/message.h"
#include "format/scenario.h"
#include "measuring/machine/cpu_times.h"
#include "measuring/profile/blame.h"
#include "preload/common/ownership.h"
#include "support/clock.h"

static const uint64_t slice_ns = LB_SLICE_MS * LB_MS;
static const uint64_t shortest_pause_ns = 6700 * LB_US; /* out of step with the kernel's ticks */
static const uint64_t longest_pause_ns = 200 * LB_MS;

/* A program that uses less of a CPU than this counts as idle. */
static const double least_busy_cpus = 0.05;

/* CPU time so far. */
struct reading {
    uint64_t at;
    double used, idle, stolen;
};

struct lb_observer {
    const struct lb_ledger *ledger;
    lb_numbers cpus;
    uint64_t started_at, looked_at, due_at, own_cpu_ns, usual_cost_ns;
    double thread_seconds, condition_seconds, most_threads;
    double earlier_cpu_seconds;       /* that the program had used when we began */
    LB_LIST(struct reading) readings; /* from before the next slice on */
    struct lb_processes processes;
    struct lb_watcher *watcher;
    struct lb_holders holders;
    struct lb_spans spans;
    struct lb_slice slice;
    struct lb_span_totals totals;
};

/* Those of a process, or our own if it has gone. */
static lb_numbers cpus_of(pid_t process)
{
    static cpu_set_t set[(LB_MAX_CPU + 1) / CPU_SETSIZE];
    lb_numbers cpus = {0};
    if (sched_getaffinity(process, sizeof(set), set) != 0)
        LB_MUST_SYS(sched_getaffinity(0, sizeof(set), set));
    for (uint32_t cpu = 0; cpu <= LB_MAX_CPU; cpu++)
        if (CPU_ISSET_S(cpu, sizeof(set), set))
            LB_PUSH(cpus, cpu);
    return cpus;
}

static void read_cpu_time(struct lb_observer *self, uint64_t now)
{
    const struct lb_cpu_times times = lb_cpu_times_so_far("", self->cpus);
    struct reading reading = {.at = now,
                              .used = lb_read_processes(&self->processes),
                              .idle = times.idle,
                              .stolen = times.stolen};
    if (isnan(reading.idle)) /* Then all that the program does not use counts as idle. */
        reading.idle = (double)self->cpus.count * (double)now / 1e9 - reading.used;
    LB_PUSH(self->readings, reading);
}

struct lb_observer *lb_start_observing(struct lb_subject subject)
{
    struct lb_observer *self = LB_NEW(struct lb_observer, 1);
    struct timespec tick;
    LB_MUST_SYS(clock_getres(CLOCK_MONOTONIC_COARSE, &tick));
    self->processes = lb_begin_following(subject);
    const struct lb_ledger *ledger = self->ledger = self->processes.ledger;
    self->cpus = subject.cpus.count ? subject.cpus : cpus_of(subject.attached);
    self->watcher = lb_new_watcher(slice_ns);
    self->holders.tick_ns = lb_ns_of(&tick);
    self->totals.slices_per_period = 1;
    self->totals.charge_numbers = lb_json_keep(json_object());
    self->started_at = self->looked_at = lb_now();
    if (self->watcher)
        self->watcher->look.tally->started_at = self->started_at;
    self->own_cpu_ns = lb_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    self->slice = (struct lb_slice){
        .ledger = ledger, .holders = &self->holders, .start = lb_clock_ns(CLOCK_MONOTONIC_COARSE)};
    lb_begin_spans(&self->spans, ledger, self->slice.start);
    read_cpu_time(self, self->started_at);
    self->earlier_cpu_seconds = self->readings.at[0].used;
    return self;
}

/* What was used and idle between two times. Readings that lie wholly before are dropped. */
static struct reading cpu_time_in(struct lb_observer *self, uint64_t from, uint64_t to)
{
    struct reading *readings = self->readings.at;
    while (self->readings.count > 2 && readings[1].at <= from)
        memmove(readings, readings + 1, --self->readings.count * sizeof(*readings));
    struct reading sum = {0};
    for (const struct reading *next = readings + 1; next < readings + self->readings.count;
         next++) {
        const uint64_t start = LB_MAX(from, next[-1].at);
        const uint64_t end = LB_MIN(to, next->at);
        const double share =
            start < end ? (double)(end - start) / (double)(next->at - next[-1].at) : 0;
        /* A child that nobody waits for takes its CPU time with it. */
        sum.used += share * fmax(next->used - next[-1].used, 0);
        sum.idle += share * fmax(next->idle - next[-1].idle, 0);
    }
    return sum;
}

static void charge_next_slice(struct lb_observer *self, uint64_t now, uint64_t tick)
{
    struct lb_slice *slice = &self->slice;
    const uint64_t from = self->started_at + self->totals.slices * slice_ns;
    const uint64_t to = LB_MIN(from + slice_ns, now);
    const struct reading cpu = cpu_time_in(self, from, to);
    slice->seconds = (double)(to - from) / 1e9;
    slice->is_busy = cpu.used >= least_busy_cpus * slice->seconds;
    lb_add_period(lb_current_period(&self->totals),
                  (struct lb_period){.busy_seconds = slice->is_busy ? slice->seconds : 0,
                                     .cpu_seconds = cpu.used,
                                     .idle_cpu_seconds = slice->is_busy ? cpu.idle : 0});
    lb_take_spans(&self->spans, slice->start + slice_ns, tick, &slice->spans);
    lb_charge_slice(slice, &self->totals);
    lb_end_slice(&self->totals);
    slice->start += slice_ns;
}

static void count_threads(struct lb_observer *self, uint64_t now)
{
    const double seconds = (double)(now - self->looked_at) / 1e9;
    self->looked_at = now;
    for (size_t i = 0; i < LB_MIN(self->ledger->threads_used, LB_LISTED_THREADS); i++) {
        const struct lb_thread *thread = &self->ledger->threads[i];
        if (lb_is_owned(&thread->ownership))
            *(thread->activity.phase == LB_ON_CONDITION ? &self->condition_seconds
                                                        : &self->thread_seconds) += seconds;
    }
}

/* What is read once in a slice. */
static void survey(struct lb_observer *self, uint64_t now)
{
    read_cpu_time(self, now);
    lb_examine_losses(&self->spans, &self->totals, now);
    double threads = 0;
    for (size_t i = 0; i < self->processes.living.count; i++)
        threads += self->processes.living.at[i].status.threads;
    self->most_threads = fmax(self->most_threads, threads);
}

static void look(struct lb_observer *self, uint64_t now, bool is_last)
{
    const uint64_t tick = lb_clock_ns(CLOCK_MONOTONIC_COARSE);
    lb_sight_holders(&self->holders, self->ledger, now);
    count_threads(self, now);
    lb_follow_processes(&self->processes, now);
    if (is_last || now - self->readings.at[self->readings.count - 1].at >= slice_ns)
        survey(self, now);
    lb_collect_spans(&self->spans, &self->totals, tick, is_last);
    const uint64_t lag = is_last ? 0 : LB_SECOND;
    while (self->started_at + self->totals.slices * slice_ns + lag < now)
        charge_next_slice(self, now, tick);
}

/* What the host has taken in the last second or so, for each second in which a CPU worked. */
static double stolen_share(const struct lb_observer *self)
{
    const struct reading first = self->readings.at[0];
    const struct reading last = self->readings.at[self->readings.count - 1];
    const double stolen = last.stolen - first.stolen;
    const double worked = (double)self->cpus.count * (double)(last.at - first.at) / 1e9 -
                          (last.idle - first.idle) - stolen;
    return stolen > 0 ? stolen / fmax(worked, stolen / 4) : 0;
}

/* The watcher keeps its own account of CPU time, and pays for the wake-ups that are its own. */
static void watch(struct lb_observer *self, bool is_last)
{
    const pid_t attached = self->processes.subject.attached;
    const uint64_t before = attached ? self->own_cpu_ns : lb_clock_ns(CLOCK_THREAD_CPUTIME_ID);
    lb_take_glances(&self->watcher->look.glances);
    for (size_t i = 0; i < self->processes.living.count; i++)
        lb_watch_process(self->watcher, self->processes.living.at[i].id,
                         &self->processes.living.at[i].status);
    lb_look_at_threads(self->watcher, before, stolen_share(self), is_last);
    self->own_cpu_ns += lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) - before;
    /* The process may have ended, so have the next look read its status at once. */
    if (attached && !lb_sees_a_thread_of(self->watcher, attached))
        self->due_at = 0;
}

/* Without a ledger, only CPU times and new processes are looked for. */
static uint64_t pause_after_look(const struct lb_observer *self)
{
    if (self->processes.subject.attached)
        return LB_MIN(LB_MAX(700 * self->usual_cost_ns, slice_ns), LB_SECOND);
    return LB_MIN(LB_MAX(100 * self->usual_cost_ns, shortest_pause_ns), longest_pause_ns);
}

uint64_t lb_observe(struct lb_observer *self)
{
    const bool is_watcher_due = self->watcher && lb_now() >= self->watcher->due_at;
    if (is_watcher_due || lb_now() >= self->due_at)
        lb_add_new_processes(&self->processes);
    if (is_watcher_due)
        watch(self, false);
    const uint64_t now = lb_now();
    if (now >= self->due_at) {
        look(self, now, false);
        const uint64_t own_cpu_ns = lb_clock_ns(CLOCK_THREAD_CPUTIME_ID);
        self->usual_cost_ns = (15 * self->usual_cost_ns + own_cpu_ns - self->own_cpu_ns) / 16;
        self->own_cpu_ns = own_cpu_ns;
        self->due_at = now + pause_after_look(self);
    }
    /* Beside the frequent looks at a ledger, the watcher needs no wake-ups of its own. */
    const uint64_t due_at = self->watcher && self->processes.subject.attached
                                ? LB_MIN(self->due_at, self->watcher->due_at)
                                : self->due_at;
    return due_at - LB_MIN(due_at, lb_now());
}

bool lb_is_still_there(const struct lb_observer *self)
{
    for (size_t i = 0; i < self->processes.living.count; i++)
        if (self->processes.living.at[i].id == self->processes.subject.attached)
            return lb_is_living(&self->processes.living.at[i].status);
    return false;
}

struct lb_observed lb_stop_observing(struct lb_observer *self, struct lb_profile *profile)
{
    lb_add_new_processes(&self->processes);
    if (self->watcher)
        watch(self, true);
    const uint64_t now = lb_now();
    look(self, now, true);
    lb_leave_processes(&self->processes);
    const struct lb_span_totals *totals = &self->totals;
    double losing_threads_seconds = 0;
    double cpu_seconds = 0;
    for (uint64_t i = 0; i * totals->slices_per_period < totals->slices; i++) {
        LB_PUSH(profile->periods, totals->periods[i]);
        losing_threads_seconds += totals->periods[i].thread_seconds;
        cpu_seconds += totals->periods[i].cpu_seconds;
    }
    profile->seconds = (double)(now - self->started_at) / 1e9;
    /* A process that is not ours takes its CPU time with it when it ends. */
    profile->cpu_seconds =
        self->processes.subject.attached
            ? cpu_seconds
            : self->readings.at[self->readings.count - 1].used - self->earlier_cpu_seconds;
    profile->cpus = (double)self->cpus.count;
    profile->period_seconds = (double)(totals->slices_per_period * slice_ns) / 1e9;
    profile->tick_seconds = (double)self->holders.tick_ns / 1e9;
    profile->most_threads = fmax(self->most_threads, self->ledger->threads_used);
    /* A thread that was retaking its mutex has been counted as waiting on the condition. */
    double retaking = 0;
    for (size_t i = 0; i < LB_GROUPS; i++)
        retaking += totals->groups[i].retake_seconds;
    profile->condition_seconds = fmax(self->condition_seconds - retaking, 0);
    /* The looks miss threads that never lock, and some that live only briefly. */
    profile->thread_seconds = fmax(fmax(self->thread_seconds + retaking, losing_threads_seconds),
                                   fmax(profile->seconds, profile->cpu_seconds));
    profile->unprofiled = self->processes.unprofiled;
    if (self->spans.dropped)
        LB_PUSH(profile->notes,
                "lockbench could not keep up with all samples. Counts and times are "
                "whole, but holders and gains rest on a part of the run.");
    if (self->ledger->threads_used > LB_LISTED_THREADS)
        LB_PUSH(profile->notes, "More than 4,096 threads used locks at once. The others' waits are "
                                "counted only if they ended.");
    return (struct lb_observed){
        .ledger = self->ledger, .totals = &self->totals, .watcher = self->watcher};
}
