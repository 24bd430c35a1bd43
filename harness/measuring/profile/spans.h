/* Collecting the spans that the program's threads have logged, and those that they are still in. */
#ifndef LB_PROFILE_SPANS_H
#define LB_PROFILE_SPANS_H

#include "measuring/process/procfs.h"
#include "measuring/profile/totals.h"

typedef LB_LIST(struct lb_span) lb_span_list;

/* What we keep about an entry of the ledger's threads. */
struct lb_thread_notes {
    pid_t id;
    bool has_ended;
    uint32_t group;              /* of its latest loss */
    uint64_t lost_ns, waited_ns; /* since its times were read */
    uint64_t read_at;
    struct lb_task_times times;
    double system_seconds;
};

struct lb_spans {
    const struct lb_ledger *ledger;
    uint64_t next_turn, stuck_turn; /* in the log; the second was incomplete at the last look */
    uint64_t dropped;
    uint64_t start, charged_until; /* on the coarse clock */
    uint32_t next_examined;
    lb_span_list ended; /* but not yet charged in full */
    struct lb_thread_notes threads[LB_LISTED_THREADS];
};

/* Begins at a tick. Whatever the threads did before it is left out. */
void lb_begin_spans(struct lb_spans *spans, const struct lb_ledger *ledger, uint64_t start);
/*
 * Takes in the log, and the last spans of threads that have ended by the tick at `now`. With
 * `is_last`, all count as ended. Every number in a span is then safe as an index.
 */
void lb_collect_spans(struct lb_spans *spans, struct lb_span_totals *totals, uint64_t now,
                      bool is_last);
/* Fills `found` with the spans that began before `until`, and forgets those that ended by then. */
void lb_take_spans(struct lb_spans *spans, uint64_t until, uint64_t now, lb_span_list *found);
/* For a few threads, learns how much of the time that they lost was CPU time. */
void lb_examine_losses(struct lb_spans *spans, struct lb_span_totals *totals, uint64_t now);

#endif
