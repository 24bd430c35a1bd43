#include "preload/profile/log.h"

#include "preload/profile/stacks.h"
#include "support/seam.h"

/* With more waits than this between two ticks, reading the clock for each slows the program. */
enum { MOST_TIMED_WAITS = 32 };

static void log_span(struct lb_span span)
{
    span.process = lb_self.process;
    span.thread = lb_self.number;
    if (!span.use.lock)
        return;
    if (span.phase == LB_HOLDING)
        *lb_suspect(span.use.origin) = true;
    if (!span.use.stack && span.phase != LB_ON_CONDITION)
        span.use.stack = lb_stack_of(span.use.origin, true);
    const uint64_t turn = lb_add(&lb_ledger->spans_logged, UINT64_C(1), RELAXED);
    struct lb_span *entry = &lb_ledger->log[turn % LB_LOGGED_SPANS];
    *entry = span;
    lb_store(&entry->turn, turn + 1, RELEASE); /* Pairs with lockbench's reading of the log. */
}

uint64_t lb_log_until(uint64_t to)
{
    struct lb_activity *activity = lb_self.activity;
    const uint64_t from = activity->since;
    if (to <= from)
        return 0;
    for (uint32_t place = 0; place < lb_uses_in(activity); place++)
        log_span(lb_span_of(activity, place, to));
    lb_store(&activity->since, to, RELEASE); /* Whoever sees this finds the spans in the log. */
    /*
     * This changes only at a tick, since the next tick is counted for all the time since the last.
     */
    lb_self.samples_waits = lb_self.waits > MOST_TIMED_WAITS;
    lb_self.waits = 0;
    return to - from;
}

uint64_t lb_catch_up(void)
{
    const uint64_t tick = lb_sees_ticks() ? lb_tick() : 0;
    const uint64_t ns = lb_log_until(lb_coarse_now());
    lb_self.tick = tick;
    return ns;
}
