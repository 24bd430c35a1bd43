/* One visit to a thread: where it sleeps, and what its counters say. */
#ifndef LB_OUTSIDE_VISIT_H
#define LB_OUTSIDE_VISIT_H

#include "measuring/outside/glances.h"
#include "measuring/outside/threads.h"

/* What the visits of a look share. */
struct lb_look {
    struct lb_stacks *stacks;
    struct lb_sleep_tally *tally;
    uint64_t previous_at; /* 0 in the first look */
    double stolen_share;  /* what the host has lately taken, for each second that a thread ran */
    bool saw_stopped;
    struct lb_glances glances;
    struct lb_snapshot snapshot;
};

/* Books a thread's time, and sees where it sleeps. Returns 0, or why we may not see that. */
int lb_visit(struct lb_look *look, struct lb_member member);
/*
 * If a thread sleeps often, but always too briefly to be seen, has the kernel catch it at that. Its
 * time goes there unless a visit does better. Returns whether it was such a thread.
 */
bool lb_catch_brief_sleep(struct lb_look *look, struct lb_member member);

#endif
