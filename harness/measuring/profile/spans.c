#include "measuring/profile/spans.h"

#include <math.h>

#include "preload/common/ownership.h"
#include "support/seam.h"

enum { MOST_KEPT = 1 << 17, EXAMINED_THREADS = 4 };

/* A shorter wait just happened to be going on when the program ended. */
static const uint64_t shortest_unfinished_ns = 50 * LB_MS;

/* The program could have written anything to the ledger. */
static bool is_sound(const struct lb_span *span)
{
    return span->from < span->to && span->use.lock && span->use.group < LB_GROUPS &&
           span->use.stack <= LB_STACKS && span->thread <= LB_LISTED_THREADS &&
           span->phase <= LB_RETAKING;
}

void lb_begin_spans(struct lb_spans *spans, const struct lb_ledger *ledger, uint64_t start)
{
    spans->ledger = ledger;
    spans->start = spans->charged_until = start;
    spans->next_turn = lb_load(&ledger->spans_logged, RELAXED);
    for (uint32_t i = 0; i < LB_MIN(ledger->threads_used, LB_LISTED_THREADS); i++)
        spans->threads[i] = (struct lb_thread_notes){
            .id = ledger->threads[i].id, .has_ended = !lb_is_owned(&ledger->threads[i].ownership)};
}

/* The part of a span between our start and a time. */
static uint64_t ns_until(const struct lb_spans *spans, const struct lb_span *span, uint64_t until)
{
    const uint64_t from = LB_MAX(span->from, spans->start);
    return LB_MAX(LB_MIN(span->to, until), from) - from;
}

static void keep(struct lb_spans *spans, struct lb_span_totals *totals, struct lb_span span)
{
    if (!is_sound(&span))
        return;
    struct lb_group_totals *group = &totals->groups[span.use.group];
    const uint64_t ns = ns_until(spans, &span, span.to);
    /* A wake-up that took so long can only have been a wait for the mutex. */
    if (span.phase == LB_RETAKING)
        group->retake_seconds += (double)ns_until(spans, &span, spans->charged_until) / 1e9;
    if (span.phase == LB_ACQUIRING || span.phase == LB_WAITING)
        group->earlier_seconds += (double)(span.to - span.from - ns) / 1e9;
    if (span.thread < LB_LISTED_THREADS && span.phase >= LB_ACQUIRING &&
        span.phase <= LB_RELEASING) {
        struct lb_thread_notes *notes = &spans->threads[span.thread];
        notes->group = span.use.group;
        notes->lost_ns += ns;
        notes->waited_ns += span.phase == LB_WAITING ? ns : 0;
    }
    if (spans->ended.count < MOST_KEPT)
        LB_PUSH(spans->ended, span);
    else
        spans->dropped++;
}

static void read_log(struct lb_spans *spans, struct lb_span_totals *totals, bool is_last)
{
    const uint64_t logged = lb_load(&spans->ledger->spans_logged, RELAXED);
    if (logged - spans->next_turn > LB_LOGGED_SPANS) {
        spans->dropped += logged - LB_LOGGED_SPANS - spans->next_turn;
        spans->next_turn = logged - LB_LOGGED_SPANS;
    }
    for (; spans->next_turn != logged; spans->next_turn++) {
        const struct lb_span *entry = &spans->ledger->log[spans->next_turn % LB_LOGGED_SPANS];
        const uint64_t turn = spans->next_turn + 1;
        if (lb_load(&entry->turn, ACQUIRE) == turn) { /* Pairs with the thread's store. */
            keep(spans, totals, *entry);
        } else if (!is_last && spans->stuck_turn != turn) {
            spans->stuck_turn = turn; /* The next look skips it, in case its writer has died. */
            return;
        }
    }
}

/* Appends what a thread has been doing since its last look at the clock. */
static void add_open_spans(const struct lb_ledger *ledger, uint32_t number, uint64_t now,
                           lb_span_list *list)
{
    const struct lb_activity activity = ledger->threads[number].activity;
    for (uint32_t place = 0; place < lb_uses_in(&activity); place++) {
        struct lb_span span = lb_span_of(&activity, place, now);
        span.process = ledger->threads[number].process;
        span.thread = (uint16_t)number;
        if (is_sound(&span))
            LB_PUSH(*list, span);
    }
}

static void end_thread(struct lb_spans *spans, struct lb_span_totals *totals, uint32_t number,
                       uint64_t now)
{
    const size_t first = spans->ended.count;
    add_open_spans(spans->ledger, number, now, &spans->ended);
    for (size_t i = first; i < spans->ended.count; i++) {
        const struct lb_span *span = &spans->ended.at[i];
        struct lb_group_totals *group = &totals->groups[span->use.group];
        if (span->phase == LB_WAITING || span->phase == LB_ACQUIRING) {
            const uint64_t ns = ns_until(spans, span, now);
            group->unfinished_seconds += (double)ns / 1e9;
            group->unfinished_waits += ns >= shortest_unfinished_ns;
        }
    }
}

void lb_collect_spans(struct lb_spans *spans, struct lb_span_totals *totals, uint64_t now,
                      bool is_last)
{
    for (uint32_t i = 0; i < LB_MIN(spans->ledger->threads_used, LB_LISTED_THREADS); i++) {
        const struct lb_thread *thread = &spans->ledger->threads[i];
        struct lb_thread_notes *notes = &spans->threads[i];
        if (notes->id != thread->id)
            *notes = (struct lb_thread_notes){.id = thread->id};
        const bool has_ended = is_last || !lb_is_owned(&thread->ownership);
        if (has_ended && !notes->has_ended)
            end_thread(spans, totals, i, now);
        notes->has_ended = has_ended;
    }
    read_log(spans, totals, is_last);
}

void lb_take_spans(struct lb_spans *spans, uint64_t until, uint64_t now, lb_span_list *found)
{
    found->count = 0;
    size_t kept = 0;
    for (size_t i = 0; i < spans->ended.count; i++) {
        const struct lb_span span = spans->ended.at[i];
        if (span.from < until)
            LB_PUSH(*found, span);
        if (span.to > until)
            spans->ended.at[kept++] = span;
    }
    spans->ended.count = kept;
    for (uint32_t i = 0; i < LB_MIN(spans->ledger->threads_used, LB_LISTED_THREADS); i++)
        if (!spans->threads[i].has_ended && spans->ledger->threads[i].activity.since < until)
            add_open_spans(spans->ledger, i, now, found);
    spans->charged_until = until;
}

/*
 * The kernel knows how long the thread ran and how long it queued for a CPU. The rest was sleep,
 * and goes to its waits first. What remains of its loss is split as its waking time was.
 */
static void examine(const struct lb_thread_notes *old, const struct lb_thread_notes *fresh,
                    struct lb_examined *sum)
{
    const double running = (double)(fresh->times.running_ns - old->times.running_ns);
    const double awake = running + (double)(fresh->times.runnable_ns - old->times.runnable_ns);
    const double asleep = fmax((double)(fresh->read_at - old->read_at) - awake, 0);
    const double cpu_share = awake > 0 ? running / awake : 0;
    sum->lost += (double)old->lost_ns / 1e9;
    sum->cpu_in_calls += cpu_share * (double)(old->lost_ns - old->waited_ns) / 1e9;
    sum->cpu_in_waits += cpu_share * fmax((double)old->waited_ns - asleep, 0) / 1e9;
    sum->system += fresh->system_seconds - old->system_seconds;
}

void lb_examine_losses(struct lb_spans *spans, struct lb_span_totals *totals, uint64_t now)
{
    const uint32_t threads = LB_MIN(spans->ledger->threads_used, LB_LISTED_THREADS);
    for (uint32_t i = 0, examined = 0; i < threads && examined < EXAMINED_THREADS; i++) {
        const uint32_t number = spans->next_examined++ % threads;
        struct lb_thread_notes *notes = &spans->threads[number];
        if (notes->has_ended || !notes->lost_ns)
            continue;
        const pid_t process = spans->ledger->threads[number].process;
        const struct lb_thread_notes fresh = {
            .id = notes->id,
            .read_at = now,
            .times = lb_read_task_times(process, notes->id),
            .system_seconds = lb_read_status(process, notes->id).system_seconds};
        if (notes->times.running_ns && fresh.times.running_ns >= notes->times.running_ns &&
            fresh.system_seconds >= notes->system_seconds)
            examine(notes, &fresh, &totals->groups[notes->group].examined);
        *notes = fresh;
        examined++;
    }
}
