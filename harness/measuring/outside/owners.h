/* The stacks of those who hold glibc's mutexes and write-held rwlocks, which name their owner. */
#ifndef LB_OUTSIDE_OWNERS_H
#define LB_OUTSIDE_OWNERS_H

#include "measuring/outside/visit.h"

enum { LB_OWNERS_PER_LOOK = 4 };

struct lb_owners {
    int sampling_error; /* why running threads cannot be sampled, or 0 */
    size_t count;       /* The caller sets this to 0 for each look. */
    uint64_t sampled_at, last_lock;
    struct lb_holder_weight last_runner;
    struct lb_seen_owner {
        const struct lb_watched_thread *thread;
        uint64_t lock;
        struct lb_holder_weight holder;
    } seen[LB_OWNERS_PER_LOOK];
};

/* Books the holder of a waiter that has just been visited, if it has one and the look has room. */
void lb_blame_owner(struct lb_owners *owners, struct lb_look *look, lb_watched_processes processes,
                    struct lb_member waiter, double weight);

#endif
