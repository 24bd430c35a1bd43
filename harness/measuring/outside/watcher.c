#include "measuring/outside/watcher.h"

#include <math.h>

#include "engine/random.h"
#include "measuring/outside/access.h"
#include "measuring/outside/booking.h"
#include "measuring/program/elf.h"
#include "measuring/program/libdw.h"
#include "support/clock.h"

enum { MOST_NAMED = 50 };

/* Pauses are random, so that they cannot fall into step with the program. */
static const uint64_t mean_pause_ns = 8 * LB_MS;
static const double cpu_share = 0.009;
static const double most_credit_ns = 5e6;
static const double costly_ns = 1e6;
static const double most_debt_ns = 200e6;
static const uint64_t search_gap_ns = 250 * LB_MS;
static const size_t visits_per_look[LB_LIVELINESSES] = {32, 16, 8};

struct lb_watcher *lb_new_watcher(uint64_t period_ns)
{
    if (lb_load_libdw())
        return NULL;
    struct lb_watcher *self = LB_NEW(struct lb_watcher, 1);
    self->look.stacks = lb_new_stacks();
    self->look.tally = LB_NEW(struct lb_sleep_tally, 1);
    self->searched_at = self->random = lb_now();
    self->look.tally->period_ns = period_ns;
    self->credit_ns = most_credit_ns;
    return self;
}

void lb_watch_process(struct lb_watcher *self, pid_t id, const struct lb_task_status *status)
{
    size_t i = 0;
    while (i < self->processes.count && self->processes.at[i].id != id)
        i++;
    if (i == self->processes.count && !lb_is_living(status))
        return;
    if (i == self->processes.count)
        LB_PUSH(self->processes, ((struct lb_watched_process){
                                     .id = id, .first_system_seconds = status->system_seconds}));
    struct lb_watched_process *process = &self->processes.at[i];
    /* After an exec, the thread that called it is the first. */
    if (status->stack_start != process->status.stack_start) {
        process->map.at = 0;
        process->is_examined = process->is_hidden = false;
        for (size_t t = 0; status->stack_start && t < process->threads.count; t++)
            process->threads.at[t].has_ended &= process->threads.at[t].id != id;
    }
    process->status = *status;
}

bool lb_sees_a_thread_of(const struct lb_watcher *self, pid_t id)
{
    for (size_t i = 0; i < self->processes.count; i++)
        for (size_t t = 0;
             self->processes.at[i].id == id && t < self->processes.at[i].threads.count; t++)
            if (!self->processes.at[i].threads.at[t].has_ended)
                return true;
    return false;
}

static void hide(struct lb_watcher *self, struct lb_watched_process *process, const char *cause)
{
    process->is_hidden = true;
    char *entry = lb_format("%s (%s)", process->status.name, cause);
    if (self->hidden.count < MOST_NAMED && !lb_contains(self->hidden, entry))
        LB_PUSH(self->hidden, entry);
    else
        lb_pool_free(entry);
}

/* That takes a while, and a process with one thread is neither Go's nor of much interest. */
static void examine(struct lb_watcher *self, struct lb_watched_process *process)
{
    if (process->is_examined || process->threads.count < 2)
        return;
    const struct lb_elf_facts facts = lb_read_elf(lb_proc_path(process->id, 0, "exe").text);
    process->is_examined = true;
    process->is_go = facts.is_go;
    self->saw_go |= process->is_go;
    if (facts.is_foreign)
        hide(self, process, "it is built for another word size");
}

/* Of each class, every so many threads are visited. */
static void list_threads(struct lb_watcher *self, size_t strides[LB_LIVELINESSES])
{
    const pid_t latest_pid = lb_latest_pid();
    size_t counts[LB_LIVELINESSES] = {0};
    for (size_t i = self->processes.count; i-- > 0;) {
        struct lb_watched_process *process = &self->processes.at[i];
        if (!process->is_hidden)
            lb_list_threads(process, latest_pid, &self->numbered);
        examine(self, process);
        for (size_t t = 0; t < process->threads.count; t++)
            counts[process->threads.at[t].liveliness] += process->threads.at[t].visited_at != 0;
        const bool has_ended = !process->threads.count ||
                               (process->is_hidden && !lb_read_status(process->id, 0).state) ||
                               (process->threads.count == 1 && process->threads.at[0].has_ended);
        if (has_ended) {
            lb_pool_free(process->threads.at);
            *process = self->processes.at[--self->processes.count];
        }
    }
    for (enum lb_liveliness kind = 0; kind < LB_LIVELINESSES; kind++)
        strides[kind] = 1 + counts[kind] / (visits_per_look[kind] + 1);
}

typedef LB_LIST(struct lb_member) members;

/* They are shuffled, since a look has room for only a few holders. */
static members choose_threads(struct lb_watcher *self, const size_t strides[LB_LIVELINESSES],
                              bool is_last)
{
    members chosen = {0};
    for (size_t p = 0; p < self->processes.count; p++) {
        struct lb_watched_process *process = &self->processes.at[p];
        for (size_t t = 0; t < process->threads.count; t++) {
            struct lb_watched_thread *thread = &process->threads.at[t];
            if (thread->has_ended)
                continue;
            if (is_last || (!process->is_hidden &&
                            (!thread->visited_at ||
                             (self->looks + thread->number) % strides[thread->liveliness] == 0)))
                LB_PUSH(chosen, ((struct lb_member){process, thread}));
        }
    }
    for (size_t i = chosen.count; i > 1; i--) {
        const size_t other = lb_random_below(&self->random, (uint32_t)i);
        const struct lb_member member = chosen.at[other];
        chosen.at[other] = chosen.at[i - 1];
        chosen.at[i - 1] = member;
    }
    return chosen;
}

/* Returns for how long each thread had not been visited. */
static double *visit_threads(struct lb_watcher *self, members chosen,
                             const size_t strides[LB_LIVELINESSES], bool is_last)
{
    double *gaps = LB_NEW(double, chosen.count);
    for (size_t i = 0; i < chosen.count; i++) {
        const struct lb_member member = chosen.at[i];
        const struct lb_watched_thread *thread = member.thread;
        const uint64_t before = thread->visited_at;
        const bool is_left_out =
            member.process->is_hidden || (is_last && thread->crowd_stack_pointer);
        if (!is_left_out && lb_visit(&self->look, member) != 0)
            hide(self, member.process, lb_why_hidden(member.process->id));
        if (!thread->has_ended && thread->liveliness != LB_DORMANT &&
            strides[thread->liveliness] == 1)
            lb_keep_glancing(&self->look.glances, member.process->id, thread->id);
        gaps[i] = (double)(before ? thread->visited_at - before : mean_pause_ns);
    }
    lb_drop_other_glances(&self->look.glances);
    return gaps;
}

/* Waking up disturbs the program, so all threads are read quickly before any slow sampling. */
static void take_look(struct lb_watcher *self, bool is_last)
{
    size_t strides[LB_LIVELINESSES];
    list_threads(self, strides);
    const members chosen = choose_threads(self, strides, is_last);
    double *gaps = visit_threads(self, chosen, strides, is_last);
    self->owners.count = 0;
    for (size_t i = 0; i < chosen.count; i++)
        lb_blame_owner(&self->owners, &self->look, self->processes, chosen.at[i], gaps[i]);
    for (size_t i = 0; i < chosen.count && !lb_catch_brief_sleep(&self->look, chosen.at[i]); i++)
        continue;
    if (is_last || lb_now() - self->searched_at > search_gap_ns) {
        lb_search_circles(&self->circles, self->processes, is_last);
        self->searched_at = lb_now();
    }
    for (size_t i = 0; is_last && i < chosen.count; i++)
        if (!chosen.at[i].thread->has_ended)
            lb_take_leave(self->look.tally, chosen.at[i].thread);
    lb_pool_free(gaps);
    lb_pool_free(chosen.at);
}

/*
 * The pause that makes up for a costly look, such as the first, is spread over later looks. One
 * long pause would miss too much.
 */
static void pay_for_look(struct lb_watcher *self, double cost_ns, double income_ns)
{
    const double deferred_ns = fmin(fmax(cost_ns - costly_ns, 0), most_debt_ns - self->debt_ns);
    const double repaid_ns = fmin(self->debt_ns, income_ns / 2);
    self->debt_ns += deferred_ns - repaid_ns;
    self->credit_ns =
        fmin(self->credit_ns + income_ns - repaid_ns, most_credit_ns) - (cost_ns - deferred_ns);
}

void lb_look_at_threads(struct lb_watcher *self, uint64_t cpu_ns, double stolen_share, bool is_last)
{
    const uint64_t now = lb_now();
    self->look.stolen_share = stolen_share;
    take_look(self, is_last);
    pay_for_look(self, (double)(lb_clock_ns(CLOCK_THREAD_CPUTIME_ID) - cpu_ns),
                 self->looks++ ? cpu_share * (double)(now - self->look.previous_at) : 0);
    self->look.previous_at = now;
    const double pause_ns = fmax((double)mean_pause_ns, -self->credit_ns / cpu_share);
    self->due_at = now + (uint64_t)(pause_ns * (0.5 + lb_random_below(&self->random, 1000) / 1e3));
}
