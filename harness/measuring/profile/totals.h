/* What the spans add up to, by group and by stack. Its memory is bounded, however long the run. */
#ifndef LB_PROFILE_TOTALS_H
#define LB_PROFILE_TOTALS_H

#include "base/json.h"
#include "format/profile.h"

/* When the periods are used up, each two become one. */
enum { LB_PERIODS = 256, LB_SLICE_MS = 64 };

/* Time lost by threads whose CPU time is known. All are seconds. */
struct lb_examined {
    double lost;
    double cpu_in_calls, cpu_in_waits;
    double system; /* those threads' CPU time in the kernel */
};

struct lb_group_totals {
    double retake_seconds, unheld_seconds, unfinished_waits, unfinished_seconds;
    double earlier_seconds;    /* of waits that were going on when we began to observe */
    double brief_hold_seconds; /* in holds that met just one tick, and so were not held up */
    struct lb_examined examined;
    struct lb_loss *losses; /* LB_PERIODS of them, or NULL */
};

struct lb_charge {
    uint32_t group;
    uint16_t stack;      /* as in a use */
    uintptr_t caller;    /* where there is no stack */
    struct lb_user user; /* Its stack is not filled in, and its means are still sums. */
};

struct lb_span_totals {
    uint64_t slices, slices_per_period; /* how many are done */
    struct lb_period periods[LB_PERIODS];
    struct lb_group_totals groups[LB_GROUPS];
    json_t *charge_numbers;
    LB_LIST(struct lb_charge) charges;
};

/* The figures of a use's stack. They may move at the next call. */
struct lb_user *lb_charge_for(struct lb_span_totals *totals, const struct lb_use *use);
/* The period of the current slice. */
struct lb_period *lb_current_period(struct lb_span_totals *totals);
/* A group's loss in that period. */
struct lb_loss *lb_current_loss(struct lb_span_totals *totals, uint32_t group);
/* Moves on to the next slice. */
void lb_end_slice(struct lb_span_totals *totals);

#endif
