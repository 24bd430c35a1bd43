/* Numbers the call stacks of snapshots. One that was seen lately is known again without libdw. */
#ifndef LB_OUTSIDE_STACKS_H
#define LB_OUTSIDE_STACKS_H

#include "measuring/outside/unwinder.h"

enum { LB_WATCHED_STACKS = 4096, LB_REMEMBERED_STACKS = 512 };

/* Stack 0 stands for any that is unknown. */
struct lb_stacks {
    struct lb_unwinder *unwinder;
    uint32_t count;
    struct lb_stack all[LB_WATCHED_STACKS];
    bool is_in_preload[LB_WATCHED_STACKS];
    size_t remembered;
    struct lb_remembered_stack {
        uint64_t map_hash, program_counter;
        uint32_t number;
        struct lb_unwound unwound;
    } latest[LB_REMEMBERED_STACKS];
};

/* When a process's map was last read. All zeros will do to begin with. */
struct lb_map_reading {
    uint64_t hash, at, cost_ns;
};

/* Makes an empty table. */
struct lb_stacks *lb_new_stacks(void);
/* The number of a snapshot's stack, or 0. It is unwound only if the copy `is_whole`. */
uint32_t lb_stack_of(struct lb_stacks *stacks, struct lb_map_reading *map,
                     const struct lb_snapshot *snapshot, bool is_whole);

#endif
