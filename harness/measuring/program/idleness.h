/* Whether a user's program has come to rest. */
#ifndef LB_PROGRAM_IDLENESS_H
#define LB_PROGRAM_IDLENESS_H

#include "measuring/process/tree.h"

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
