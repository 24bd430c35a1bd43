/* Waiting for a user's program, while heeding interrupts. */
#ifndef LB_PROGRAM_WAITING_H
#define LB_PROGRAM_WAITING_H

#include <signal.h>

#include "measuring/process/tree.h"

struct lb_waiting {
    sigset_t held, usual;
    uint32_t interrupts; /* that have come since it began */
    bool was_suspended;  /* lockbench was, as by Ctrl-Z */
};

/* Blocks the signals that are waited for. Call before starting a program. */
struct lb_waiting lb_begin_waiting(void);
/* Sleeps until a time, unless a program ends or another of those signals comes first. */
void lb_wait_until(struct lb_waiting *waiting, uint64_t until);
/* Unblocks the signals. */
void lb_end_waiting(struct lb_waiting *waiting);

/* The gap between looks at a tree. Each reads all of /proc, so they grow rarer with its age. */
uint64_t lb_gap_for(const struct lb_tree *tree, uint64_t least_ns);

/* How long a tree has been idle. All zeros will do to begin with. */
struct lb_idleness {
    uint64_t looked_at, idle_ns;
    double cpu_seconds;
};

/* Returns for how long the tree has used next to no CPU. It looks at most once in `gap_ns`. */
uint64_t lb_idle_ns(struct lb_idleness *idleness, const struct lb_tree *tree, uint64_t gap_ns);

#endif
